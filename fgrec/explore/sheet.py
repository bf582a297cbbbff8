"""Ink on a canvas, with captions that keep clear of it and of each other."""

from collections.abc import Iterable, Sequence

import numpy as np

from fgrec.arrays import Floats
from fgrec.explore.canvas import Canvas, text_width
from fgrec.geometry import resample, typical_size
from fgrec.ink import Ink

_CELL = 3
_CAPTION_SIZE = 14


class Sheet:
    """Some strokes of an ink, scaled so that a typical one is `stroke_size` pixels, if they then fit."""

    def __init__(
        self,
        canvas: Canvas,
        ink: Ink,
        positions: Iterable[int],
        *,
        stroke_size: float = 40,
        room: tuple[float, float] = (720, 720),
        top: float = 0,
    ) -> None:
        self._canvas = canvas
        strokes = {position: ink.strokes[position] for position in positions}
        points = np.vstack(list(strokes.values()))
        low, extent = points.min(axis=0), np.ptp(points, axis=0)
        typical = typical_size(
            np.array([[*each.min(axis=0), *each.max(axis=0)] for each in strokes.values()])
        )
        pixel = max(typical / stroke_size, *(extent / room))
        self._strokes = {position: (stroke - low) / pixel + (0, top) for position, stroke in strokes.items()}
        self.width, self.height = (extent / pixel).tolist()
        paths = resample(list(self._strokes.values()), 96).reshape(-1, 2)
        self._taken = set(map(tuple, (paths // _CELL).astype(int).tolist()))

    def draw(self, positions: Iterable[int], colour: str, width: float = 2.2) -> None:
        for position in positions:
            self._canvas.line(self._strokes[position], colour, width=width)

    def join(self, first: Sequence[int], second: Sequence[int], text: str, colour: str) -> None:
        """A dashed line between two groups of strokes, with a caption."""
        ends = np.array([self._box(group).mean(axis=0) for group in (first, second)])
        self._canvas.line(ends, colour, width=1.2, dashed=True)
        self._write_beside(ends.mean(axis=0), np.zeros(2), text, colour)

    def caption(self, positions: Sequence[int], text: str, colour: str) -> None:
        low, high = self._box(positions)
        self._write_beside((low + high) / 2, (high - low) / 2, text, colour)

    def _box(self, positions: Sequence[int]) -> Floats:
        points = np.vstack([self._strokes[position] for position in positions])
        return np.array([points.min(axis=0), points.max(axis=0)])

    def _write_beside(self, centre: Floats, reach: Floats, text: str, colour: str) -> None:
        half = np.array([text_width(text, _CAPTION_SIZE), _CAPTION_SIZE]) / 2
        sides = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (1, -1), (-1, 1)])
        best: tuple[int, Floats, set[tuple[int, int]]] | None = None
        for place in np.vstack([centre + sides * (reach + half + gap) for gap in (5, 18, 32)]):
            (left, top), (right, bottom) = (
                ((place + np.outer([-1, 1], half + 1)) // _CELL).astype(int).tolist()
            )
            cells = {(x, y) for x in range(left, right + 1) for y in range(top, bottom + 1)}
            covered = len(cells & self._taken)
            if best is None or covered < best[0]:
                best = covered, place, cells
            if not covered:
                break
        assert best is not None
        self._taken |= best[2]
        self._canvas.text(best[1][0], best[1][1], text, colour, size=_CAPTION_SIZE)
