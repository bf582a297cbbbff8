"""What the page network says of a page, in a way that is quick to repeat after another stroke."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from fgrec.arrays import Bools, Floats, Ints

# Set by eye, so that the window stays near the size of a page that is judged whole.
_WHOLE_STROKES, _STEP = 192, 12
_LEAST_RENEWED, _REACH, _CONTEXT = 48, 2.0, 3


class Judgement(NamedTuple):
    """Each array has a row for each stroke."""

    boxes: Floats
    units: Floats
    neighbours: Ints
    """These three are as in `Graph`."""
    is_near: Bools
    """Whether each neighbour is within a stroke's height."""
    roles: Floats
    """The probability of each of ROLES."""
    odds: Floats
    """The log-odds of being in one expression or mark with each neighbour."""


_JudgeWhole: TypeAlias = Callable[[Sequence[Floats]], Judgement]


class Judge:
    """Judges a long page up to a round number of strokes, and then the surroundings of the few after them.

    The first part is remembered. The result depends on the page alone, not on what was asked before.
    """

    def __init__(self, judge_whole: _JudgeWhole) -> None:
        self._judge_whole = judge_whole
        self._first: tuple[list[int], Judgement] | None = None

    def __call__(self, strokes: Sequence[Floats], keys: Sequence[int]) -> Judgement:
        """`keys` name the strokes for good."""
        count = len(strokes) - len(strokes) % _STEP
        if count < _WHOLE_STROKES:
            return self._judge_whole(strokes)
        if self._first is None or self._first[0] != list(keys[:count]):
            self._first = list(keys[:count]), self._judge_whole(strokes[:count])
        return _extended(self._first[1], strokes, self._judge_whole)


def _extended(old: Judgement, strokes: Sequence[Floats], judge: _JudgeWhole) -> Judgement:
    known, count = len(old.boxes), len(strokes)
    if known == count:
        return old
    extremes = [strokes[at] for at in {*old.boxes[:, :2].argmin(axis=0), *old.boxes[:, 2:].argmax(axis=0)}]
    low, high = _box(np.concatenate(extremes)).reshape(2, 2)
    span = old.boxes[:, 2:].max(axis=0) - old.boxes[:, :2].min(axis=0)
    if not span.max() > 0:
        return judge(strokes)
    added = (np.array([_box(stroke) for stroke in strokes[known:]]) - np.tile(low, 2)) / (high - low).max()
    added = (added * span.max()).clip(-1e6, 1e6) + np.tile(old.boxes[:, :2].min(axis=0), 2)
    boxes = np.vstack([old.boxes, added], dtype=np.float32)

    inner, window = _surroundings(boxes, old)
    if 2 * len(window) > count + _WHOLE_STROKES:
        return judge(strokes)
    part = judge([strokes[at] for at in window])
    scale = np.ptp(boxes[window].reshape(-1, 2), axis=0).max() / (part.boxes.max() or 1.0)
    part = part._replace(boxes=boxes[window], units=part.units * scale, neighbours=window[part.neighbours])
    whole = Judgement._make(np.resize(array, (count, *array.shape[1:])) for array in old)
    for array, own in zip(whole, part, strict=True):
        array[inner] = own[np.searchsorted(window, inner)]
    return whole


def _box(points: Floats) -> Floats:
    return np.concatenate([points.min(axis=0), points.max(axis=0)])


def _surroundings(boxes: Floats, old: Judgement) -> tuple[Ints, Ints]:
    """The strokes that are judged again, and with them, in writing order, those that the network is shown."""
    known = len(old.boxes)
    low, high = boxes[known:, :2].min(axis=0), boxes[known:, 2:].max(axis=0)
    gaps = np.maximum(np.maximum(boxes[:, :2] - high, low - boxes[:, 2:]), 0)
    distances = np.hypot(gaps[:, 0], 2 * gaps[:, 1])  # Further along lines than across.
    count = max(_LEAST_RENEWED, int(np.count_nonzero(distances < _REACH)))
    nearest = np.argsort(distances, kind="stable")
    inner = np.union1d(nearest[:count], [known - 1])
    linked = old.neighbours[inner[inner < known]].ravel()
    return inner, np.unique(np.concatenate([inner, nearest[: _CONTEXT * count], linked]))
