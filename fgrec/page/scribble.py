"""Scribbles: strokes that go to and fro over earlier ones in order to erase them."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from fgrec.arrays import Bools, Floats
from fgrec.core.geometry import resample
from fgrec.page.network import ROLES
from fgrec.page.splitter import Splitter, shipped_splitter

# Set by eye.
_POINTS = 128
_LEAST_LENGTH = 2.6  # In diagonals of its own box. Few letters are as long.
_LEAST_SWEEPS = 5
_UNMISTAKABLE_SWEEPS = 9  # Erases even a dot, which it cannot cross.
_LEAST_COVER = 0.7
_LEAST_CROSSINGS = 4
_CONTEXT = 60  # Strokes that the network is shown around a scribble.
_SURELY_NO_SCRIBBLE = 0.6
_ANGLES = np.linspace(0, np.pi, 8, endpoint=False)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def erasures(strokes: Sequence[Floats], splitter: Splitter, start: int = 0) -> list[tuple[int, ...]]:
    """For each scribble from position `start` on: the positions of what it erases, and last its own."""
    winding = [position for position in range(start, len(strokes)) if _winds(strokes[position])]
    if len(strokes) < 2 or not winding:
        return []
    points, starts = np.concatenate(list(strokes)), np.cumsum([0, *map(len, strokes[:-1])])
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    centres, sizes = (low + high) / 2, np.hypot(*(high - low).T)
    stands, found = np.ones(len(strokes), dtype=bool), []
    for position in winding:
        stroke, size = strokes[position], sizes[position]
        earlier = np.flatnonzero(stands[:position])
        distances = np.hypot(*(centres[earlier] - centres[position]).T)
        near = earlier[distances <= 0.7 * size]
        erased = near[_covered(stroke, [strokes[other] for other in near], size)] if len(near) else near
        if not len(erased):
            continue
        # A spring, hatching and a joined-up word go to and fro as well.
        around = np.sort(earlier[np.argsort(distances, kind="stable")[:_CONTEXT]])
        roles = splitter.judge([*(strokes[other] for other in around), stroke])[1][-1]
        if roles[ROLES.index("sketch")] + roles[ROLES.index("word")] < _SURELY_NO_SCRIBBLE:
            found.append((*erased.tolist(), position))
            stands[list(found[-1])] = False
    return found


def without_scribbles(strokes: Sequence[Floats], splitter: Splitter | None = None) -> list[int]:
    """Positions of the strokes that remain once each scribble has erased itself and what it covers."""
    return sorted(set(range(len(strokes))).difference(*erasures(strokes, splitter or shipped_splitter())))


def _winds(stroke: Floats) -> bool:
    length = np.hypot(*np.diff(stroke, axis=0).T).sum()
    return bool(length > _LEAST_LENGTH * np.hypot(*np.ptp(stroke, axis=0)))


def _covered(stroke: Floats, near: Sequence[Floats], size: float) -> Bools:
    """Which of the strokes `near` it would erase: none, unless it has the form of a scribble."""
    path = resample([(stroke - stroke[0]) / size], _POINTS)[0]
    extents = path @ _DIRECTIONS
    if (sweeps := max(map(_sweeps, extents.T))) < _LEAST_SWEEPS:
        return np.zeros(len(near), dtype=bool)
    others = resample([((other - stroke[0]) / size).clip(-1e6, 1e6) for other in near])
    # The scribble's outline is the polygon of its extents in each direction, with a margin.
    along, margin = others @ _DIRECTIONS, 0.15 * np.ptp(extents, axis=0).min()
    inside = ((along >= extents.min(axis=0) - margin) & (along <= extents.max(axis=0) + margin)).all(axis=2)
    covered = inside.mean(axis=1) >= _LEAST_COVER
    crossings = accumulate(_crossings(path, other) for other in others[covered])
    return covered & (sweeps >= _UNMISTAKABLE_SWEEPS or any(total >= _LEAST_CROSSINGS for total in crossings))


def _sweeps(positions: Floats) -> int:
    """How many times the pen crosses a good part of its whole range, turning back each time."""
    least = 0.35 * np.ptp(positions)
    count, heading = 0, 0
    lowest = highest = float(positions[0])
    for position in positions.tolist():
        lowest, highest = min(lowest, position), max(highest, position)
        if heading <= 0 and position - lowest > least:
            count, heading, highest = count + 1, 1, position
        elif heading >= 0 and highest - position > least:
            count, heading, lowest = count + 1, -1, position
    return count


def _crossings(first: Floats, second: Floats) -> int:
    def straddles(line: Floats, other: Floats) -> Floats:
        steps, offsets = np.diff(line, axis=0)[:, None], other - line[:-1, None]
        return np.diff(steps[..., 0] * offsets[..., 1] > steps[..., 1] * offsets[..., 0], axis=1)

    return int(np.count_nonzero(straddles(first, second) * straddles(second, first).T))
