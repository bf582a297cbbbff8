"""Labelled ink as one array, which is quick to distort and to batch."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fgrec.arrays import Floats, Ints
from fgrec.core.geometry import bounding_boxes, enclosing_boxes, resample, typical_size
from fgrec.core.ink import Ink
from fgrec.core.layout import Layout, Symbol


class Drawing(NamedTuple):
    paths: Floats
    """(strokes, PATH_POINTS, 2)"""
    layout: Layout

    @classmethod
    def from_ink(cls, ink: Ink) -> "Drawing":
        """The strokes of `ink` that belong to a symbol of its truth."""
        if ink.truth is None:
            raise ValueError(f"{ink.source} has no stroke-level truth")
        origin = ink.strokes[0][0]
        paths = resample([stroke - origin for stroke in ink.strokes])
        used = sorted({stroke for symbol in ink.truth.symbols for stroke in symbol.strokes})
        return cls(paths / typical_size(bounding_boxes(paths)), ink.truth).reordered(used)

    @classmethod
    def from_glyphs(cls, glyphs: list[Floats], layout: Layout) -> "Drawing":
        """`glyphs` has the paths of each symbol of `layout`."""
        symbols, start = [], 0
        for glyph, symbol in zip(glyphs, layout.symbols, strict=True):
            symbols.append(Symbol(symbol.label, tuple(range(start, start + len(glyph)))))
            start += len(glyph)
        return cls(np.concatenate(glyphs, dtype=np.float32), replace(layout, symbols=tuple(symbols)))

    def to_ink(self, source: str = "synthetic") -> Ink:
        ids = tuple(str(index) for index in range(len(self.paths)))
        return Ink(tuple(self.paths.astype(np.float64)), ids, truth=self.layout, source=source)

    def reordered(self, order: list[int]) -> "Drawing":
        """The strokes at the positions `order`, in that order."""
        position = {old: new for new, old in enumerate(order)}
        symbols = tuple(
            Symbol(label, tuple(sorted([position[stroke] for stroke in strokes])))
            for label, strokes in self.layout.symbols
        )
        return Drawing(self.paths[order], replace(self.layout, symbols=symbols))

    def symbol_of_stroke(self) -> Ints:
        owners = [0] * len(self.paths)
        for index, symbol in enumerate(self.layout.symbols):
            for stroke in symbol.strokes:
                owners[stroke] = index
        return np.array(owners)

    def symbol_boxes(self) -> Floats:
        return enclosing_boxes(bounding_boxes(self.paths), [symbol.strokes for symbol in self.layout.symbols])


def corners_by_owner(boxes: Floats, owner: Ints) -> tuple[Floats, Floats]:
    """(symbols, 2) top left and bottom right corners. `owner` numbers the symbol of each box from 0."""
    count = int(owner.max()) + 1
    low, high = np.full((count, 2), np.inf, np.float32), np.full((count, 2), -np.inf, np.float32)
    np.minimum.at(low, owner, boxes[:, :2])
    np.maximum.at(high, owner, boxes[:, 2:])
    return low, high
