"""Splitting a page into blocks of writing and marks, by what the page network says of strokes and links."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fgrec.arrays import Bools, Floats, Ints
from fgrec.core.geometry import enclosing_boxes, resample
from fgrec.factors.base import Group
from fgrec.factors.shared.layers import softmax
from fgrec.model import Model
from fgrec.page.doubts import Doubt, doubts_of
from fgrec.page.judgement import Judgement
from fgrec.page.linkage import components, grown, members, with_held_rows
from fgrec.page.marks import MARK_KINDS, Mark
from fgrec.page.neighbours import Graph, page_graph
from fgrec.page.network import ROLES, WRITING_ROLES, forward
from fgrec.storage.shipped import shipped_network

NETWORK = "page_splitter"
"""The name of its arrays in a model."""

_SUREST = 7.0  # Log-odds. No one link may outvote many.
_SURE, _FEW_STROKES = 0.9, 2
# Set by eye: what lies so near a sketch, and is so short, is its label.
_SKETCH_REACH, _LABEL_STROKES = 1.0, 4
_STRUCK, _HOLDERS = MARK_KINDS.index("struck"), [ROLES.index("fence"), ROLES.index("bar")]


class Split(NamedTuple):
    blocks: list[Group]
    """The strokes of each expression, by ascending position."""
    marks: list[Mark]
    doubts: list[Doubt]
    boxes: Floats
    """(strokes, 4): left, top, right and bottom, in the page's typical stroke height."""
    units: Floats
    """(strokes,) the typical stroke height around each, likewise."""


class Splitter:
    def __init__(self, arrays: Mapping[str, Floats]) -> None:
        self.arrays = {name: np.asarray(array, dtype=np.float32) for name, array in arrays.items()}

    def judge(self, strokes: Sequence[Floats]) -> tuple[Graph, Floats, Floats]:
        """The page's graph, each stroke's probability of each of ROLES, and each link's log-odds."""
        points = np.concatenate(list(strokes), dtype=np.float64)
        points -= points[0]
        points /= np.abs(points).max() or 1.0  # Single precision must do for any unit and offset.
        ends = np.cumsum([0, *map(len, strokes)]).tolist()
        graph = page_graph(resample([points[start:end] for start, end in pairwise(ends)]))
        logits, odds = forward(np, self.arrays, graph.stroke_features, graph.link_features, graph.neighbours)
        return graph, softmax(np, logits), odds.clip(-_SUREST, _SUREST)

    def judgement(self, strokes: Sequence[Floats]) -> Judgement:
        graph, roles, odds = self.judge(strokes)
        is_near = graph.link_features[..., :2].max(axis=2) < 1
        return Judgement(graph.boxes, graph.units, graph.neighbours, is_near, roles, odds)

    def split(
        self,
        strokes: Sequence[Floats],
        *,
        ties: Iterable[Sequence[int]] = (),
        judged: Judgement | None = None,
    ) -> Split:
        """Every stroke in one block or mark. The strokes of each of `ties` are writing, and stay together.

        `judged` is the strokes' judgement, if it is at hand.
        """
        if not len(strokes):
            return Split([], [], [], np.zeros((0, 4)), np.zeros(0))
        ties = list(ties)
        boxes, units, neighbours, is_near, roles, odds = judged or self.judgement(strokes)
        links = np.column_stack([np.repeat(np.arange(len(odds)), odds.shape[1]), neighbours.ravel()])
        drawn, odds = roles[:, len(WRITING_ROLES) :].copy(), odds.ravel()
        is_named = np.zeros(len(strokes), dtype=bool)
        is_named[[stroke for tie in ties for stroke in tie]] = True
        # What the user says is writing, against the network, goes with the writing beside it.
        is_overruled = is_named & (drawn.sum(axis=1) > 0.5)
        if is_overruled.any():
            odds = np.where(is_overruled[links].any(axis=1) & is_near.ravel(), 0.5, odds)
        drawn[is_named] = 0

        tied = np.array([pair for tie in ties for pair in pairwise(tie)], dtype=np.intp).reshape(-1, 2)
        pieces, groups = grown(components(len(strokes), tied), links, odds)
        groups = with_held_rows(groups, links, odds, roles[:, _HOLDERS].sum(axis=1) > 0.5)
        marks = _drawings(groups, drawn, is_named)
        marks = [m for m in marks if m.kind != "sketch" or not _is_one_line(boxes[list(m.strokes)])]
        marks += _struck_out(
            links[odds > 0], np.where(_is_left(marks, len(strokes)), drawn[:, _STRUCK], 0), boxes
        )
        blocks = members(groups, _is_left(marks, len(strokes)))
        blocks, marks = _with_whole_sketches(blocks, marks, boxes, is_named)
        blocks = _with_enclosed(blocks, boxes)
        doubts = doubts_of(blocks, marks, pieces, links, odds, drawn)
        return Split(blocks, marks, doubts, boxes, units)


def shipped_splitter() -> Splitter:
    return Splitter(shipped_network(NETWORK))


def splitter_of(model: Model | None) -> Splitter:
    return Splitter(model.network(NETWORK)) if model else shipped_splitter()


def _drawings(groups: Ints, drawn: Floats, is_named: Bools) -> list[Mark]:
    """The groups that are mostly drawn, and in the others the strokes that surely are."""
    # Struck-out writing is grouped with its line, so that it leaves no gap there.
    chance = drawn.sum(axis=1) - drawn[:, _STRUCK]
    is_mark = (np.bincount(groups, chance) > np.bincount(groups) / 2) & (np.bincount(groups, is_named) == 0)
    found = members(groups, is_mark[groups] | (chance > _SURE))
    return [Mark(MARK_KINDS[drawn[list(own)].sum(axis=0).argmax()], own) for own in found]


def _is_one_line(boxes: Floats) -> bool:
    """Low, wide and of short strokes: writing, even if it holds a user's own symbol that looks drawn."""
    width, height = boxes[:, 2:].max(axis=0) - boxes[:, :2].min(axis=0)
    widest, tallest = (boxes[:, 2:] - boxes[:, :2]).max(axis=0)
    return bool(width > 2 * height and widest < width / 3 and tallest > height / 2)


def _struck_out(links: Ints, chance: Floats, boxes: Floats) -> list[Mark]:
    """To lose writing is the worse error, so one stroke must run far across it, and a θ is left alone."""
    is_struck = chance > 0.5
    marks = []
    for own in members(components(len(chance), links[is_struck[links].all(axis=1)]), is_struck):
        left, _, right, _ = boxes[list(own)].T
        is_crossed = (right - left).max() > (right.max() - left.min()) / 3
        if is_crossed and (len(own) > _FEW_STROKES or chance[list(own)].max() > _SURE):
            marks.append(Mark("struck", own))
    return marks


def _with_enclosed(blocks: list[Group], boxes: Floats) -> list[Group]:
    """A stroke or two within the outline of just one expression are a script or a dot of it."""
    large = [list(own) for own in blocks if len(own) > _FEW_STROKES]
    if len(large) in (0, len(blocks)):
        return blocks
    outlines, alone = enclosing_boxes(boxes, large), []
    for own in (own for own in blocks if len(own) <= _FEW_STROKES):
        middle = boxes[list(own)].reshape(-1, 2).mean(axis=0)
        around = np.flatnonzero(((outlines[:, :2] < middle) & (middle < outlines[:, 2:])).all(axis=1))
        if len(around) == 1:
            large[around[0]] += own
        else:
            alone.append(own)
    return [tuple(sorted(own)) for own in large] + alone


def _is_left(marks: Sequence[Mark], count: int) -> Bools:
    is_left = np.ones(count, dtype=bool)
    is_left[[stroke for mark in marks for stroke in mark.strokes]] = False
    return is_left


def _with_whole_sketches(
    blocks: list[Group], marks: list[Mark], boxes: Floats, is_named: Bools
) -> tuple[list[Group], list[Mark]]:
    """Sketches that touch are one, together with the labels and the arrows within their reach."""
    sketches = [own for kind, own in marks if kind == "sketch"]
    if not sketches:
        return blocks, marks
    labels = [own for own in blocks if len(own) <= _LABEL_STROKES and not is_named[list(own)].any()]
    parts = [*sketches, *labels, *(own for kind, own in marks if kind in ("arrow", "speck", "circle"))]
    outlines = enclosing_boxes(boxes, parts)
    # Another sketch has only to touch; the rest must have its middle there.
    outlines[len(sketches) :] = np.tile(
        (outlines[len(sketches) :, :2] + outlines[len(sketches) :, 2:]) / 2, 2
    )
    links = [
        (sketch, part)
        for sketch, box in enumerate(outlines[: len(sketches)])
        for part in np.flatnonzero(
            np.maximum(box[:2] - outlines[:, 2:], outlines[:, :2] - box[2:]).max(axis=1) < _SKETCH_REACH
        )
    ]
    numbers = components(len(parts), np.array(links))
    found = members(numbers, np.isin(numbers, numbers[: len(sketches)]))
    taken = {parts[part] for own in found for part in own}
    whole = [Mark("sketch", tuple(sorted(stroke for part in own for stroke in parts[part]))) for own in found]
    return [own for own in blocks if own not in taken], [m for m in marks if m.strokes not in taken] + whole
