"""Glyphs made from others: borrowed from a look-alike, turned, or put together from pieces."""

import random

import numpy as np

from fgrec.arrays import Floats
from fgrec.core.geometry import resample
from fgrec.core.symbols import SYMBOLS, describe
from fgrec.synthesis.formula_forms import add_formula_forms
from fgrec.synthesis.glyphs import MAX_STROKES, Glyph, GlyphBank

# Symbols that many people draw as another, in size or place alone or not at all: (to, from, how many).
# Borrowing leaves such a shape in doubt, as it should be, for the neighbours and the language to settle.
# Small Greek letters do not borrow from capitals, whose serifs would then tell nothing.
_BORROWED = [
    ("O", "0", 120), ("O", "o", 60), ("U", "u", 40), ("U", r"\cup", 40), ("W", "w", 100), ("Z", "z", 200),
    ("C", "c", 150), ("S", "s", 80), ("V", "v", 80), ("X", "x", 150), ("P", "p", 50), ("o", "0", 80),
    ("K", "k", 60), ("s", "S", 50), ("v", "V", 40), (r"\cup", "U", 50), (r"\vee", "V", 30),
    (r"\nu", "v", 50), (r"\upsilon", "v", 20), (r"\upsilon", "u", 12), (r"\omega", "w", 70),
    (r"\kappa", "K", 60), (r"\rho", "p", 20), (r"\chi", "X", 15), (r"\tau", "T", 8), (r"\ell", "l", 15),
    (r"\Theta", r"\theta", 40), (r"\Phi", r"\phi", 40), (r"\Psi", r"\psi", 40),
    (r"\Pi", r"\pi", 30), (r"\Lambda", r"\wedge", 40), (r"\wedge", r"\Lambda", 40),
    (r"\top", "T", 40), (r"\triangle", r"\Delta", 100), (r"\Delta", r"\triangle", 60),
    (r"\Sigma", r"\sum", 200), (r"\prod", r"\Pi", 80), (r"\circ", "o", 100), (r"\times", "X", 50),
    (r"\cup", r"\bigcup", 50), (r"\cap", r"\bigcap", 50), (r"\vee", r"\bigvee", 50),
    (r"\wedge", r"\bigwedge", 50), (r"\oplus", r"\bigoplus", 50), (r"\otimes", r"\bigotimes", 50),
    (r"\bigcup", r"\cup", 50), (r"\bigcap", r"\cap", 50), (r"\bigvee", r"\vee", 50),
    (r"\bigwedge", r"\wedge", 50), (r"\bigoplus", r"\oplus", 50), (r"\bigotimes", r"\otimes", 50),
    (r"\cdot", ".", 400), (r"\dot", ".", 300), (r"\cdots", r"\ldots", 140), (r"\ldots", r"\cdots", 30),
    (r"\bar", "-", 300), (r"\hat", r"\wedge", 100), (r"\tilde", r"\sim", 200), (r"\vec", r"\rightarrow", 250),
    (r"\check", r"\vee", 60), (r"\overline", "-", 300), (r"\underline", "-", 300), (r"\cancel", "/", 200),
    (r"\widehat", r"\wedge", 100), (r"\widetilde", r"\sim", 150), (r"\overrightarrow", r"\rightarrow", 200),
    (r"\prime", "/", 40), (r"\prime", "|", 40), (r"\times", "x", 120), (r"\sum", r"\Sigma", 100),
    (r"\pi", r"\Pi", 40), (r"\in", r"\epsilon", 20),
]  # fmt: skip

_MIRROR, _FLIP = ((-1, 0), (0, 1)), ((1, 0), (0, -1))
_CLOCKWISE, _ANTICLOCKWISE = ((0, 1), (-1, 0)), ((0, -1), (1, 0))
_POINT = ((0, 0), (0, 0))
"""Many devices give a dot as one point."""
_TURNED = [
    (r"\backslash", "/", _FLIP, 60), (r"\cancel", "/", _FLIP, 40), (r"\ni", r"\in", _MIRROR, 40),
    (r"\supset", r"\subset", _MIRROR, 40), (r"\supseteq", r"\subseteq", _MIRROR, 40),
    (r"\leftarrow", r"\rightarrow", _MIRROR, 60), (r"\Leftarrow", r"\Rightarrow", _MIRROR, 40),
    (r"\overbrace", r"\{", _CLOCKWISE, 150), (r"\underbrace", r"\{", _ANTICLOCKWISE, 150),
    (r"\vdots", r"\ldots", _CLOCKWISE, 60), (r"\cap", "U", _FLIP, 40),
    (r"\infty", "8", _CLOCKWISE, 50), (r"\infty", "8", _ANTICLOCKWISE, 50), (r"\exists", "E", _MIRROR, 40),
    (r"\int", "S", ((0.35, 0), (-0.1, 1)), 40), (r"\int", r"\int", ((-1, 0), (0, -1)), 40),
    (".", ".", _POINT, 120), (r"\cdot", ".", _POINT, 120), (r"\dot", ".", _POINT, 80),
]  # fmt: skip

_Piece = tuple[str, float, float, float, float]
"""A label, and the centre, width and height of its box."""


def _dots(*places: tuple[float, float]) -> list[_Piece]:
    return [(".", x, y, 0.08, 0.08) for x, y in places]


def _in_a_circle(label: str, width: float, height: float) -> list[_Piece]:
    return [("O", 0, 0, 1, 1), (label, 0, 0, width, height)]


_ASSEMBLED: dict[str, list[_Piece]] = {
    ":": _dots((0, -0.45), (0, 0.45)),
    ";": [(".", 0.05, -0.5, 0.08, 0.08), (",", 0, 0.25, 0.18, 0.5)],
    "Q": [("0", 0, 0, 0.8, 1), (r"\backslash", 0.28, 0.38, 0.42, 0.4)],
    r"\ddot": _dots((-0.3, 0), (0.3, 0)),
    r"\ddots": _dots((-0.5, -0.4), (0, 0), (0.5, 0.4)),
    r"\therefore": _dots((0, -0.4), (-0.45, 0.4), (0.45, 0.4)),
    r"\because": _dots((-0.45, -0.4), (0.45, -0.4), (0, 0.4)),
    r"\equiv": [("-", 0, -0.35, 1, 0.06), ("-", 0, 0, 1, 0.06), ("-", 0, 0.35, 1, 0.06)],
    r"\approx": [(r"\sim", 0, -0.22, 1, 0.25), (r"\sim", 0, 0.22, 1, 0.25)],
    r"\simeq": [(r"\sim", 0, -0.22, 1, 0.25), ("-", 0, 0.22, 1, 0.06)],
    r"\cong": [(r"\sim", 0, -0.4, 1, 0.25), ("=", 0, 0.2, 1, 0.4)],
    r"\triangleq": [(r"\Delta", 0, -0.5, 0.55, 0.5), ("=", 0, 0.2, 1, 0.4)],
    r"\subseteq": [(r"\subset", 0, -0.15, 1, 0.7), ("-", 0, 0.45, 1, 0.06)],
    r"\Rightarrow": [("=", -0.1, 0, 1, 0.3), (r"\gt", 0.45, 0, 0.45, 0.75)],
    r"\Leftrightarrow": [(r"\lt", -0.6, 0, 0.4, 0.7), ("=", 0, 0, 1.2, 0.28), (r"\gt", 0.6, 0, 0.4, 0.7)],
    r"\mapsto": [("|", -0.7, 0, 0.04, 0.5), (r"\rightarrow", 0, 0, 1.4, 0.5)],
    r"\parallel": [("|", -0.15, 0, 0.05, 1), ("|", 0.15, 0, 0.05, 1)],
    r"\ll": [(r"\lt", -0.25, 0, 0.7, 0.8), (r"\lt", 0.25, 0, 0.7, 0.8)],
    r"\gg": [(r"\gt", -0.25, 0, 0.7, 0.8), (r"\gt", 0.25, 0, 0.7, 0.8)],
    r"\mp": [("-", 0, -0.55, 0.9, 0.06), ("+", 0, 0.1, 0.9, 0.9)],
    r"\oint": [(r"\int", 0, 0, 0.4, 1), ("o", 0, 0, 0.3, 0.28)],
    r"\iint": [(r"\int", -0.15, 0, 0.3, 1), (r"\int", 0.15, 0, 0.3, 1)],
    r"\oplus": _in_a_circle("+", 0.9, 0.9),
    r"\otimes": _in_a_circle(r"\times", 0.7, 0.7),
    r"\ominus": _in_a_circle("-", 0.8, 0.05),
    r"\odot": _in_a_circle(".", 0.1, 0.1),
    r"\Theta": _in_a_circle("H", 0.55, 0.3),
    r"\Phi": [("I", 0, 0, 0.5, 1), ("o", 0, 0, 0.75, 0.5)],
    r"\emptyset": [("0", 0, 0, 0.7, 0.85), ("/", 0, 0, 0.7, 1.15)],
    r"\hbar": [("h", 0, 0, 0.6, 1), ("-", -0.2, -0.25, 0.55, 0.1)],
    r"\%": [("o", -0.28, -0.3, 0.26, 0.28), ("/", 0, 0, 0.6, 1), ("o", 0.28, 0.3, 0.26, 0.28)],
}
_ASSEMBLED |= {
    struck: [(plain, 0, 0, 0.7, 0.65), ("/", 0, 0, 0.4, 1.1)]
    for struck, plain in (
        (r"\notin", r"\in"), (r"\not\equiv", r"\equiv"), (r"\not\subset", r"\subset"), (r"\nless", r"\lt"),
        (r"\ngtr", r"\gt"), (r"\nleq", r"\leq"), (r"\ngeq", r"\geq"), (r"\nsubseteq", r"\subseteq"),
        (r"\nexists", r"\exists"),
    )
}  # fmt: skip
# By hand, a blackboard letter is mostly the plain one with one more stem.
_ASSEMBLED |= {
    rf"\mathbb{{{letter}}}": [("|", stem, 0.0, 0.04, height), (letter, 0.0, 0.0, 0.75, 1.0)]
    for letters, stem, height in (
        ("RNEFPHDK", -0.5, 1.0),
        ("CQ", -0.14, 0.85),
        ("IT", 0.13, 0.95),
        ("AS", -0.05, 0.8),
    )
    for letter in letters
} | {r"\mathbb{Z}": [("Z", 0.0, 0.0, 0.8, 1.0), ("/", 0.12, 0.0, 0.65, 0.95)]}
_COPIES = 60

_LETTER_EXTENT = {"small": (-0.5, 0.5), "descender": (-0.5, 1.3), "full": (-1.3, 1.0)}
_TALL = (-1.3, 0.5)


def add_derived(bank: GlyphBank, rng: random.Random) -> None:
    """Add the symbols that can be made from those in the bank. They also bring its devices to new labels."""
    plain = ((1, 0), (0, 1))
    borrowed = [(label, source, plain, count) for label, source, count in _BORROWED]
    made = [
        (label, Glyph.from_paths(glyph.paths @ np.array(turn, np.float32), f"borrowed:{source}:{number}"))
        for label, source, turn, count in [*borrowed, *_TURNED]
        if source in bank
        for number, glyph in enumerate(rng.sample(bank[source], min(count, len(bank[source]))))
    ]
    for label, glyph in made:
        bank.add_glyph(label, glyph)
    for label, pieces in _ASSEMBLED.items():
        if all(piece in bank for piece, *_ in pieces):
            for number in range(_COPIES):
                _add(bank, label, np.concatenate([_piece(bank, rng, *piece) for piece in pieces]), number)
    add_formula_forms(bank, rng)
    for label, info in SYMBOLS.items():
        if info.role == "function" and all(letter in bank for letter in info.text):
            # CROHME has these five as one symbol however they are written; the others only when joined up.
            is_whole = label in (r"\sin", r"\cos", r"\tan", r"\log", r"\lim")
            for number in range((15 if is_whole else 5) * _COPIES):
                writer = bank.sample(info.text[0], rng).writer
                letters = [(letter, rng.choice(bank.samples(letter, rng, writer))) for letter in info.text]
                tie = None if is_whole else rng.randrange(1, len(letters))
                joining = rng.choice([0.0, 0.3, 0.6, 1.0])
                _add(bank, label, spell(letters, rng, joining=joining, tie=tie), number)


def _add(bank: GlyphBank, label: str, paths: Floats, number: int) -> None:
    if len(paths) <= MAX_STROKES:
        bank.add_glyph(label, Glyph.from_paths(paths, f"assembled:{label}:{number}"))


def _piece(
    bank: GlyphBank, rng: random.Random, label: str, x: float, y: float, width: float, height: float
) -> Floats:
    scale = rng.uniform(0.85, 1.15)
    glyph = bank.sample(label, rng)
    return glyph.placed(x + rng.gauss(0, 0.04), y + rng.gauss(0, 0.04), width * scale, height * scale)


def spell(
    letters: list[tuple[str, Glyph]], rng: random.Random, *, joining: float, tie: int | None = None
) -> Floats:
    """The paths of a word, its small letters 1 high about y = 0.

    The pen stays down before the letter at `tie`, and before any other with the probability `joining`.
    """
    strokes: list[Floats] = []
    late: list[Floats] = []
    left, rise = 0.0, rng.uniform(0.75, 1.15)
    for position, (letter, glyph) in enumerate(letters):
        top, bottom = _LETTER_EXTENT.get(describe(letter).shape, _TALL)
        top *= rng.uniform(0.85, 1.1) * (rise if top < -1 else 1)
        width = min(glyph.width / max(glyph.height, 0.3) * (bottom - top), 1.7)
        first, *rest = glyph.placed(left + width / 2, (top + bottom) / 2, width, bottom - top)
        if position and (position == tie or rng.random() < joining):
            first = np.concatenate([strokes.pop(), first])
        if letter in "ij" and len(rest) == 1 and np.ptp(first) >= np.ptp(rest[0]) and rng.random() < joining:
            # A joined-up hand dots its letters afterwards, if at all.
            late, rest = late + rest * (rng.random() < 0.8), []
        strokes += [first, *rest]
        left += width + rng.uniform(-0.05, 0.35)
    return resample(strokes + late)
