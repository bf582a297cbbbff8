"""Read a relation that no model was trained on: the left superscript that isotopes.grammar declares."""

from pathlib import Path

import numpy as np

import fgrec
from fgrec.arrays import Floats
from fgrec.synthesis.pen_font import write

GRAMMAR = Path(__file__).with_suffix(".grammar")

# Each piece with the height of its middle and its own height. The mass numbers are small and raised.
PIECES = [("10", -0.55, 0.5), ("B", 0, 1), ("+", 0, 0.55), ("19", -0.55, 0.5), ("F", 0, 1)]


def synthetic_ink(seed: int = 0) -> list[Floats]:
    strokes: list[Floats] = []
    left = 0.0
    for latex, middle, height in PIECES:
        piece = write(latex, seed=seed).strokes
        points = np.concatenate(piece)
        low, extent = points.min(axis=0), np.ptp(points, axis=0)
        scale = height / extent[1]
        strokes += [(stroke - low) * scale + [left, middle - height / 2] for stroke in piece]
        left += extent[0] * scale + (0.1 if middle else 0.45)
    return strokes


if __name__ == "__main__":
    print(fgrec.Recognizer(grammar=GRAMMAR).recognize(synthetic_ink())[0].latex)
