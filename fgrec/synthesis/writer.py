"""A virtual writer: one set of habits, kept for the length of an ink."""

import math
import random
from collections.abc import Hashable

from fgrec.core.geometry import resample
from fgrec.core.layout import SUB
from fgrec.core.symbols import WORD, class_of, describe, word_of
from fgrec.errors import FgrecError
from fgrec.synthesis.derived import spell
from fgrec.synthesis.glyphs import Glyph, GlyphBank
from fgrec.synthesis.metrics import Metrics, Spread, glyph_size
from fgrec.synthesis.words import WordBank

_SIZED_BY_HAND = ("letter", "digit", "operator", "relation", "large")
# A letter that grows keeps its foot on the baseline, or a descender its head.
_GROWS_DOWN = {"small": -0.5, "ascender": -0.5, "descender": 0.5}
_DOTS = (".", r"\cdot", r"\dot")
_UNLIKE_PROSE = {"x": 0.55}
"""How often a letter keeps in a formula the form that its writer gives it elsewhere."""


class VirtualWriter:
    """The ranges of its habits were set by drawing its ink beside that of CROHME and MathWriting."""

    def __init__(
        self, bank: GlyphBank, metrics: Metrics, rng: random.Random, words: WordBank | None = None
    ) -> None:
        self.bank, self.metrics, self.rng = bank, metrics, rng
        self._samples: dict[str, list[Glyph]] = {}
        self._habits: dict[Hashable, float] = {}
        self._model = bank.any_writer(rng)
        """The real writer whose glyphs it mostly copies."""
        self._loyalty = rng.uniform(0.6, 1.0)
        self.looseness = rng.uniform(0.4, 1.1)
        self._fidelity = rng.uniform(0.5, 1.0)
        """How far that writer's own sizes, where they are known, replace the usual ones."""
        # Some write their tall letters hardly taller than their small ones.
        self._contrast = _quirk(rng, 0.3, 0.3)
        self._script_size = math.exp(rng.uniform(-0.5, 0.5)) if rng.random() < 0.4 else 1.0
        self.spacing = math.exp(rng.uniform(-1.0, 0.6)) if rng.random() < 0.5 else 1.0
        self.subscript_rise = rng.uniform(0.1, 0.45) if rng.random() < 0.3 else 0.0
        self.least_gap = rng.uniform(-0.12, 0) if rng.random() < 0.15 else rng.uniform(0.03, 0.2)
        self._draws_rings = rng.random() < 0.12
        """For dots."""
        self._joining = rng.choice([0, 0, 0.15, 0.5])
        self._words = words
        self._word_writer = None if words is None else words.writer(rng)
        # Words in the glyphs of formulas too, or a network would tell the two apart by their devices.
        self._spelling = rng.choice([None] * 5 + [str.lower, str.lower, str.upper])

    def glyph(self, label: str) -> Glyph:
        """A sample of `label`, from the same real hand each time."""
        if label not in self._samples:
            prefer = self._model if self.rng.random() < self._loyalty * _UNLIKE_PROSE.get(label, 1) else None
            self._samples[label] = self.bank.samples(label, self.rng, prefer)
        return self.rng.choice(self._samples[label])

    def vary(self, habit: Hashable, spread: Spread) -> float:
        """A draw from `spread`, of which most of the variance is this writer's lasting habit."""
        if habit not in self._habits:
            self._habits[habit] = self.rng.gauss()
        score = max(-2.0, min(0.8 * self._habits[habit] + 0.6 * self.rng.gauss(), 2.4))
        return spread.mean + (spread.above if score > 0 else spread.below) * self.looseness * score

    def place(self, quantity: str, where: str, shape: str = "") -> float:
        value = self.vary((quantity, where), self.metrics.place(quantity, where, shape))
        if quantity == "scale" and where != "fraction":
            return value + math.log(self._script_size)
        if (quantity, where) == ("down", SUB):
            return value - self.subscript_rise
        if quantity in ("gap", "across") and value > 0:
            return value * (self.spacing if where in ("tight", "wide") else min(self.spacing, 1.2))
        return value

    def sized(self, label: str) -> tuple[Glyph, float, float, float]:
        """A glyph with its width, its height and the y of its centre, in row units."""
        if class_of(label) == WORD:
            return self._word(word_of(label))
        log_size, centre = self.metrics.symbol(label)
        if self._draws_rings and label in _DOTS and "o" in self.bank:
            side = self.rng.uniform(0.12, 0.33)
            return self.glyph("o"), side, side, self.vary(("centre", label), centre)
        glyph = self.glyph(label)
        _, role, shape = describe(label)
        if glyph.usual_size and glyph.writer == self._model and role in _SIZED_BY_HAND:
            growth = self._fidelity * (math.log(glyph.usual_size) - log_size.mean)
            taller = math.exp(log_size.mean) * math.expm1(growth)
            log_size = log_size._replace(mean=log_size.mean + growth)
            centre = centre._replace(mean=centre.mean + _GROWS_DOWN.get(shape, 0) * taller)
        elif role in ("letter", "digit"):
            log_size = log_size._replace(mean=0.3 + self._contrast * (log_size.mean - 0.3))
            centre = centre._replace(mean=self._contrast * centre.mean)
        size = math.exp(self.vary(("size", label), log_size))
        y = self.vary(("centre", label), centre)
        if role in ("letter", "digit"):
            # Writers hold the baseline, so a letter's chance size shows at its other end.
            y = (y + centre.mean) / 2 + _GROWS_DOWN.get(shape, 0) * 0.8 * (size - math.exp(log_size.mean))
        scale = size / max(glyph_size(label, glyph.width, glyph.height), 0.1)
        width, height = glyph.width * scale, glyph.height * scale
        if role in ("letter", "digit"):
            width = min(width, 2.2, 1.7 * height)
        elif role not in ("function", "large"):
            width = min(width, 3.2)
        return glyph, width, height, y

    def _word(self, text: str | None) -> tuple[Glyph, float, float, float]:
        """A real writer's ink of the word, or of any if None; or else one set from this writer's letters."""
        word = None
        if self._words is not None and text is None:
            word = self._words.sample(self.rng, self._word_writer)
            text = (self._spelling or str)(word.text)
        elif self._words is not None and text is not None and text in self._words:
            word = self._words.written(text, self.rng, self._word_writer)
        if word and not self._spelling:
            paths = resample(word.strokes)
        else:
            letters = [(letter, self.glyph(letter)) for letter in text or "" if letter in self.bank]
            if not letters:
                raise FgrecError(f"the glyph bank has no letter of the word {text!r}")
            paths = spell(letters, self.rng, joining=0 if self._spelling is str.upper else self._joining)
        low, high = paths.min(axis=(0, 1)), paths.max(axis=(0, 1))
        scale = math.exp(self.vary("word size", Spread.even(-0.05, 0.15)))
        width, height = (scale * (high - low)).tolist()
        return Glyph.from_paths(paths, ""), width, height, scale * float(low[1] + high[1]) / 2


def _quirk(rng: random.Random, share: float, least: float) -> float:
    """1 for most writers, and down to `least` for the rest: CROHME's writers are neater than many."""
    return rng.uniform(least, 1.0) if rng.random() < share else 1.0
