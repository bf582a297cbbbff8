"""One writer draws a symbol the same way each time."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from fgrec.arrays import Floats
from fgrec.factors.base import Candidates, Factor, Group, Part
from fgrec.factors.glyph import features_of
from fgrec.geometry import enclosing_boxes
from fgrec.networks.glyph import PICTURE_FEATURES
from fgrec.scene import Scene

_MAX_ODDS = 5.0


class WriterConsistency(Factor):
    """`alike_differ` charges a symbol for a look-alike with another label, and `same_unlike` for
    resembling none of the symbols that share its label."""

    kind = "consistency"
    terms: ClassVar[Mapping[str, Part]] = {"alike_differ": "reading", "same_unlike": "reading"}

    def measure(self, scene: Scene, candidates: Candidates) -> dict[str, Floats]:
        alike_differ, same_unlike = np.zeros((2, len(candidates.readings)))
        groups = sorted({symbol.strokes for layout in candidates.readings for symbol in layout.symbols})
        if groups:
            odds = np.clip(likeness(scene, groups) @ self.arrays["weights"], -_MAX_ODDS, _MAX_ODDS)
            np.fill_diagonal(odds, -np.inf)
            position = {group: at for at, group in enumerate(groups)}
            for at, layout in enumerate(candidates.readings):
                own = np.array([position[symbol.strokes] for symbol in layout.symbols])
                labels = np.array([hash(symbol.label) for symbol in layout.symbols])
                same, pairs = labels[:, None] == labels, odds[own[:, None], own]
                alike_differ[at] = np.where(same, 0, pairs).max(axis=1).sum()
                closest = np.where(same, pairs, -np.inf).max(axis=1)
                same_unlike[at] = -closest[np.isfinite(closest) & (closest < 0)].sum()
        return {"alike_differ": alike_differ, "same_unlike": same_unlike}


def likeness(scene: Scene, groups: Sequence[Group]) -> Floats:
    """(groups, groups, 6) measures of how two glyphs differ, the last a constant."""
    features = features_of(scene, groups)
    picture, course = features[:, :PICTURE_FEATURES], features[:, PICTURE_FEATURES:]
    picture = picture / (np.linalg.norm(picture, axis=1, keepdims=True) + 1e-6)
    boxes = enclosing_boxes(scene.boxes, groups)
    width, height = np.log(boxes[:, 2:] - boxes[:, :2] + 0.15).T
    counts = np.array([len(group) for group in groups])
    measures = [
        _distances(picture),
        np.log(_distances(course) + 0.5),
        np.abs(width[:, None] - width),
        np.abs(height[:, None] - height),
        counts[:, None] != counts,
        np.ones((len(groups), len(groups))),
    ]
    return np.stack(measures, axis=-1)


def _distances(rows: Floats) -> Floats:
    squares = (rows * rows).sum(axis=1)
    return np.sqrt(np.maximum(squares[:, None] + squares - 2 * rows @ rows.T, 0))
