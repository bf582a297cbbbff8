"""The forms that common symbols take in formulas, which collections of characters have too few of.

Each is put together from real strokes, so it keeps the tremor and the hooks of real pens.
"""

import random
from collections.abc import Callable

import numpy as np

from fgrec.arrays import Floats
from fgrec.core.geometry import resample
from fgrec.synthesis.glyphs import Glyph, GlyphBank

_NEEDED = ("|", ".", "c", "o", "0", "L", "(", ")", r"\lt", r"\gt", r"\sim")
_LEAST_SAMPLES = 20
_Strokes = list[Floats]


class _Pen:
    """Sets one-stroke glyphs from the bank where they are asked for, a little off."""

    def __init__(self, strokes: dict[str, list[Glyph]], rng: random.Random) -> None:
        self._strokes, self.rng = strokes, rng
        self.between, self.off = rng.uniform, lambda deviation: rng.gauss(0, deviation)

    def box(self, label: str, x: float, y: float, width: float, height: float) -> Floats:
        """A negative width mirrors it."""
        glyph = self.rng.choice(self._strokes[label])
        stroke: Floats = glyph.placed(x + self.off(0.03), y + self.off(0.03), width, height)[0]
        return stroke

    def line(self, start: complex, end: complex, label: str = "|") -> Floats:
        """A stroke that begins and ends at these points, each x + iy."""
        points = self.rng.choice(self._strokes[label]).paths[0] @ np.array([1, 1j])
        start, end = (point + complex(self.off(0.04), self.off(0.04)) for point in (start, end))
        moved = start + (points - points[0]) * (end - start) / (points[-1] - points[0])
        return np.stack([moved.real, moved.imag], axis=-1)

    def dot(self, x: float, y: float, size: float) -> Floats:
        return self.box(".", x, y, size * self.between(0.4, 1.3), size * self.between(0.4, 1.3))

    def joined(self, chance: float, *strokes: Floats) -> _Strokes:
        return [np.concatenate(strokes)] if self.rng.random() < chance else list(strokes)


def _x(pen: _Pen) -> _Strokes:
    """Two arcs back to back, or a wave crossed by a slash: either tells it from a times sign."""
    if pen.rng.random() < 0.25:
        wave = pen.box(r"\sim", 0, 0, 1.1, 0.35) @ np.array([[0.75, 0.75], [-0.7, 0.7]])
        return [wave, pen.line(0.4 - 0.5j, -0.4 + 0.5j)][:: pen.rng.choice([1, 1, -1])]
    left, right, gap = pen.between(0.3, 0.7), pen.between(0.35, 0.75), pen.between(-0.14, 0.08)
    is_round, height = pen.rng.random() < 0.6, pen.between(0.8, 1.1)
    first = pen.box(*(("c", -left / 2, 0, -left) if is_round else (")", -left / 2, 0, left)), height)
    second = pen.box(pen.rng.choice("ccc("), right / 2 + gap, 0, right, 1)
    lean = np.array([[1, 0], [pen.between(-0.4, 0.1), 1]])
    return [stroke @ lean for stroke in pen.joined(0.3, first, second)]


def _root(pen: _Pen) -> _Strokes:
    foot, corner = pen.between(0.1, 0.35), pen.between(0.3, 0.55)
    start, top = pen.between(-0.25, 0.3) * 1j, corner - 0.5j
    lead = [pen.line(start - 0.15 + pen.between(0, 0.15) * 1j, start)] * (pen.rng.random() < 0.35)
    tick = np.concatenate([*lead, pen.line(start, foot + 0.5j), pen.line(foot + 0.5j, top)])
    roof = np.linspace([top.real, top.imag], [2, top.imag + pen.off(0.06)], 8)
    roof[:, 1] += pen.off(0.03) * np.sin(np.linspace(0, pen.between(2, 6), 8))
    tail = [roof[-1:] + np.array([pen.off(0.02), pen.between(0.05, 0.3)])] * (pen.rng.random() < 0.25)
    return pen.joined(0.8, tick, np.concatenate([roof, *tail]))


def _sum(pen: _Pen) -> _Strokes:
    half = pen.between(0.3, 0.55)
    top, middle, bottom = -half - 0.5j, complex(pen.between(-0.15, 0.2), pen.off(0.06)), -half + 0.5j
    body = np.concatenate([pen.line(top, middle), pen.line(middle, bottom), pen.line(bottom, half + 0.5j)])
    roof = pen.line(top, half - 0.5j)
    return pen.rng.choice([[roof, body], [body, roof], [np.concatenate([roof[::-1], body])]])


def _pi(pen: _Pen) -> _Strokes:
    half, apart = pen.between(0.45, 0.7), pen.between(0.13, 0.28)
    roof = pen.line(-half - 0.45j, half - 0.5j, pen.rng.choice(["|", "|", r"\sim"]))
    left = pen.line(-apart - 0.45j, -apart - pen.between(0, 0.2) + 0.5j, pen.rng.choice("||)"))
    is_hooked = pen.rng.random() < 0.35
    right = pen.box("L", apart + 0.12, 0, 0.28, 0.95) if is_hooked else pen.line(apart - 0.45j, apart + 0.5j)
    return pen.rng.choice([[roof, left, right], [left, right, roof], [left, roof, right]])


def _bars(pen: _Pen) -> _Strokes:
    apart = pen.between(0.13, 0.36)
    return [pen.line(-0.5 + y * 1j + pen.off(0.07), 0.5 + y * 1j + pen.off(0.1)) for y in (-apart, apart)]


def _plus(pen: _Pen) -> _Strokes:
    half, y = pen.between(0.35, 0.65), pen.off(0.07) * 1j
    return [pen.line(y - half, y + half), pen.line(-0.5j, 0.5j)][:: pen.rng.choice([1, -1])]


def _or_equal(pen: _Pen, label: str) -> _Strokes:
    fall = pen.rng.choice([0, 0.3]) * (1j if label == r"\lt" else -1j)
    y = pen.between(0.35, 0.55) * 1j
    return [
        pen.box(label, 0, -0.15, 0.9, pen.between(0.6, 0.85)),
        pen.line(y - 0.45 - fall / 2, y + 0.45 + fall / 2),
    ]


def _ellipsis(pen: _Pen) -> _Strokes:
    size = pen.rng.choice([0, 0.03, 0.06, 0.1])
    return [pen.dot(x + pen.off(0.04), 0, size) for x in (-0.5, 0, 0.5)]


def _divide(pen: _Pen) -> _Strokes:
    size, apart = pen.rng.choice([0, 0.05, 0.12]), pen.between(0.25, 0.5)
    bar, above, below = pen.line(-0.5, 0.5), pen.dot(0, -apart, size), pen.dot(0, apart, size)
    return pen.rng.choice([[bar, above, below], [above, bar, below]])


def _arrow(pen: _Pen) -> _Strokes:
    head = pen.between(0.2, 0.45)
    tip = pen.box(pen.rng.choice([r"\gt", r"\gt", ")"]), 0.55 - head / 2, 0, head, pen.between(0.3, 0.7))
    return pen.joined(0.25, pen.line(-0.5, 0.5), tip)


def _theta(pen: _Pen) -> _Strokes:
    half = pen.between(0.28, 0.42)
    reach = half * pen.between(0.75, 1.4)
    return pen.joined(0.3, pen.box("0", 0, 0, 2 * half, 1), pen.line(-reach, reach))


def _phi(pen: _Pen) -> _Strokes:
    lean = pen.between(-0.03, 0.2)
    ring = pen.box("o", 0, 0, pen.between(0.45, 0.75), pen.between(0.35, 0.6))
    return [ring, pen.line(lean - 0.5j, 0.5j - lean)]


# Each label's maker, and how many it makes: about as many as the collections hold, or more of the commonest.
_FORMS: dict[str, tuple[Callable[[_Pen], _Strokes], int]] = {
    "x": (_x, 500),
    r"\sqrt": (_root, 200),
    r"\sum": (_sum, 120),
    r"\pi": (_pi, 150),
    r"\theta": (_theta, 80),
    r"\phi": (_phi, 60),
    "=": (_bars, 200),
    "+": (_plus, 150),
    r"\div": (_divide, 60),
    r"\ldots": (_ellipsis, 150),
    r"\cdots": (_ellipsis, 150),
    r"\rightarrow": (_arrow, 120),
    r"\leq": (lambda pen: _or_equal(pen, r"\lt"), 80),
    r"\geq": (lambda pen: _or_equal(pen, r"\gt"), 80),
    r"\neq": (lambda pen: [*_bars(pen), pen.line(0.25 - 0.65j, -0.25 + 0.65j)], 60),
    r"\pm": (lambda pen: [*_plus(pen), pen.line(-0.5 + 0.7j, 0.5 + pen.between(0.55, 0.85) * 1j)], 80),
    r"\in": (lambda pen: [pen.box("c", 0, 0, 0.85, 1), pen.line(-0.4, pen.between(0.2, 0.5))], 60),
}


def add_formula_forms(bank: GlyphBank, rng: random.Random) -> None:
    """Add them, if the bank has enough of the strokes that they are made of."""
    strokes = {
        label: [glyph for glyph in bank[label] if _is_plain(label, glyph)]
        for label in _NEEDED
        if label in bank
    }
    if any(len(strokes.get(label, ())) < _LEAST_SAMPLES for label in _NEEDED):
        return
    pen = _Pen(strokes, rng)
    for label, (form, count) in _FORMS.items():
        for number in range(count):
            bank.add_glyph(label, Glyph.from_paths(resample(form(pen)), f"formed:{label}:{number}"))


def _is_plain(label: str, glyph: Glyph) -> bool:
    """One stroke, and for a line one whose ends are its extremes."""
    span = float(np.hypot(*(glyph.paths[0, -1] - glyph.paths[0, 0])))
    return len(glyph.paths) == 1 and (label not in ("|", ")", r"\sim") or span > 0.9)
