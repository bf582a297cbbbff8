"""A virtual writer: one set of habits, kept for the length of an ink."""

import math
import random
from collections.abc import Hashable

from fgrec.symbols import describe
from fgrec.synthesis.glyphs import Glyph, GlyphBank
from fgrec.synthesis.metrics import Metrics, Spread, glyph_size


class VirtualWriter:
    def __init__(self, bank: GlyphBank, metrics: Metrics, rng: random.Random) -> None:
        self.bank, self.metrics, self.rng = bank, metrics, rng
        self._hands: dict[str, list[Glyph]] = {}
        self._habits: dict[Hashable, float] = {}
        self._model = bank.versatile_writer(rng)
        self._loyalty = 0.5 if self._model is None else 0.95
        self._looseness = rng.uniform(0.55, 1.15)
        # Some write their tall letters hardly taller than their small ones.
        self._contrast = rng.uniform(0.6, 1.0) if rng.random() < 0.3 else 1.0

    def glyph(self, label: str) -> Glyph:
        """A sample of `label`, from the same real hand each time."""
        if label not in self._hands:
            prefer = self._model if self.rng.random() < self._loyalty else None
            self._hands[label] = self.bank.hand(label, self.rng, prefer)
            self._model = self._model or self._hands[label][0].writer
        return self.rng.choice(self._hands[label])

    def vary(self, habit: Hashable, spread: Spread) -> float:
        """A draw from `spread`, of which half the variance is this writer's lasting habit."""
        if habit not in self._habits:
            self._habits[habit] = self.rng.gauss()
        score = 0.7 * (self._habits[habit] + self.rng.gauss())
        return spread.mean + (spread.above if score > 0 else spread.below) * self._looseness * max(
            -2.0, min(score, 2.4)
        )

    def place(self, quantity: str, where: str, shape: str = "") -> float:
        return self.vary((quantity, where), self.metrics.place(quantity, where, shape))

    def sized(self, label: str) -> tuple[Glyph, float, float, float]:
        """A glyph with its width, its height and the y of its centre, in row units."""
        glyph = self.glyph(label)
        log_size, centre = self.metrics.symbol(label)
        if describe(label).role in ("letter", "digit"):
            log_size = log_size._replace(mean=0.3 + self._contrast * (log_size.mean - 0.3))
            centre = centre._replace(mean=self._contrast * centre.mean)
        size = math.exp(self.vary(("size", label), log_size))
        scale = size / max(glyph_size(label, glyph.width, glyph.height), 0.1)
        width, height = glyph.width * scale, glyph.height * scale
        if describe(label).role not in ("function", "large"):
            width = min(width, 2.6)
        return glyph, width, height, self.vary(("centre", label), centre)
