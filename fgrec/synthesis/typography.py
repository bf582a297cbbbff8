"""Metrics from the rules of typesetting, for a generator that has no ink to learn them from.

Computer Modern gives the middle of each range: capitals 1.6 small letters high, descenders 0.45 deep,
scripts at 0.7 of the size, operators centred on one axis. No range was measured on handwriting. Each is
made far wider than type allows, so that a real hand falls within it.
"""

import math
import random

from fgrec.core.layout import SUB, SUP
from fgrec.synthesis.metrics import Key, Metrics, Spread

_BASELINE = 0.5
_SIGNS = {
    "+": 1.15, "-": 1.05, "=": 1.05, r"\times": 0.9, r"\div": 1.25, r"\pm": 1.5, r"\lt": 1.15, r"\gt": 1.15,
    r"\leq": 1.5, r"\geq": 1.5, r"\neq": 1.65, r"\in": 1.25, r"\approx": 1.25, r"\sim": 1.2, r"\equiv": 1.2,
    "centred": 1.25, "flat": 1.3,
}  # fmt: skip
"""The longer side of the signs that stand on the axis."""
_NUMBERS = "0123456789"


def typographic_metrics(rng: random.Random) -> Metrics:
    """One hand's proportions, as a typeface has its own."""
    return Metrics(_symbols(rng) | _places(rng))


def _symbols(rng: random.Random) -> dict[Key, Spread]:
    tall, depth = rng.triangular(1.15, 2.3, 1.55), rng.triangular(0.3, 1.3, 0.7)
    digit = max(tall * rng.uniform(0.72, 1.05), 1.05)
    # Type centres its signs on the small letters, and a hand as often on the digits.
    axis = (_BASELINE - digit / 2) * rng.uniform(-0.2, 1.1)
    sign, fence = math.exp(rng.gauss(0, 0.17)), tall * rng.uniform(1.0, 1.55)
    spreads: dict[Key, Spread] = {}

    def put(names: str | list[str], size: float, centre: float, loose: float = 1.0) -> None:
        for name in names.split() if isinstance(names, str) else names:
            spreads["size", name] = Spread.even(math.log(size), 0.19 * loose)
            spreads["centre", name] = Spread.even(centre, 0.17 * loose)

    def stand(names: str | list[str], height: float, below: float = 0.0, loose: float = 1.0) -> None:
        put(names, height + below, _BASELINE + (below - height) / 2, loose)

    stand("small", 1.0)
    stand(r"\pi", rng.uniform(1.0, tall))
    put(r"\infty", rng.uniform(0.7, 1.25), axis)
    stand("ascender", tall)
    stand(list(_NUMBERS), digit, loose=0.85)
    stand("0", digit * rng.uniform(0.7, 1.0))
    stand("t", tall * rng.uniform(0.85, 1.05))
    stand("i", rng.uniform(1.15, max(tall, 1.5) + 0.1))
    # Some let their descenders hang from the small letters' height, and some stand them on the line.
    lift = rng.uniform(0, 0.6) * depth if rng.random() < 0.4 else 0.0
    stand("descender", 1.0 + lift, depth - lift)
    stand("full", tall * rng.uniform(0.85, 1.05), depth * rng.uniform(0.2, 1.0))
    stand("f", tall * rng.uniform(0.95, 1.15), depth * rng.uniform(0.0, 1.1))
    stand(r"\phi \psi", tall * rng.uniform(0.8, 1.1), depth * rng.uniform(0.1, 0.8))
    middle = _BASELINE - tall / 2 + rng.uniform(-0.05, 0.3)
    put(r"( ) [ ] \{ \} | \langle \rangle \lfloor \rfloor \lceil \rceil", fence, middle)
    put("/", fence * rng.uniform(0.8, 1.15), middle, 1.2)
    for name, size in _SIGNS.items():
        put([name], size * sign, axis, 1.3 if name in "-=" else 1.1)
    put("large", rng.uniform(2.0, 3.6), axis)
    put(r"\int", rng.uniform(2.5, 4.8), axis)
    put(",", rng.uniform(0.4, 1.0), rng.uniform(0.45, 0.8))
    put(r"\ldots", rng.uniform(1.2, 2.8), 0.42, 0.8)
    put(r"\cdots", rng.uniform(1.2, 2.8), axis - 0.05, 0.8)
    return spreads


def _places(rng: random.Random) -> dict[Key, Spread]:
    script, rise, drop = math.log(0.62), rng.gauss(0, 0.1), rng.gauss(0, 0.08)
    places = {
        ("gap", "tight"): Spread(0.35, 0.25, 0.4),
        ("gap", "wide"): Spread(0.6, 0.35, 0.55),
        ("scale", "fraction"): Spread.even(-0.1, 0.18),
        ("gap", "fraction"): Spread(0.42, 0.22, 0.35),
        ("overhang", "fraction"): Spread(0.35, 0.35, 0.55),
        ("scale", "limit"): Spread.even(script, 0.22),
        ("gap", "limit"): Spread(0.42, 0.25, 0.4),
        ("gap", "radical"): Spread(0.42, 0.22, 0.35),
        ("across", SUP + "large"): Spread(0.1, 0.4, 0.35),
        ("across", SUB + "large"): Spread(0.0, 0.45, 0.35),
    }
    # From the top or the bottom of the base, to the script's axis.
    downs = {
        SUP: {"": -0.3, "ascender": -0.02, "full": 0.02, "large": 0.2},
        SUB: {"": 0.1, "descender": -0.3, "full": -0.15, "large": 0.0},
    }
    for where, shift in ((SUP, rise), (SUB, drop)):
        places["scale", where] = Spread.even(script, 0.24)
        places["across", where] = Spread(0.17, 0.22, 0.28)
        for shape, down in downs[where].items():
            deviation = 0.6 if shape == "large" else 0.33 if where == SUP else 0.25
            places["down", where + shape] = Spread.even(down + shift, deviation)
    return places
