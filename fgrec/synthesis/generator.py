"""The expression generator: LaTeX and real glyphs in, ink with stroke-level truth out."""

import os
import random
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import islice, repeat
from pathlib import Path

import numpy as np

from fgrec.core.ink import Ink
from fgrec.core.nested import Row, walk
from fgrec.core.symbols import LABELS, WORD
from fgrec.notation.latex_reader import read_row
from fgrec.synthesis.derived import add_derived
from fgrec.synthesis.distort import delay, distort_glyphs, slant
from fgrec.synthesis.drawing import Drawing
from fgrec.synthesis.formulas import Formulas
from fgrec.synthesis.glyphs import GlyphBank
from fgrec.synthesis.haste import hurried
from fgrec.synthesis.metrics import Metrics
from fgrec.synthesis.small_capitals import without_small_capitals
from fgrec.synthesis.symbol_files import SymbolFile, add_isolated, is_among, read_lines
from fgrec.synthesis.typeset import typeset
from fgrec.synthesis.typography import typographic_metrics
from fgrec.synthesis.words import WordBank, read_words
from fgrec.synthesis.writer import VirtualWriter

_WORD_GLYPHS = 3000
"""So many words also stand in the glyph bank, for the factors that judge a symbol by its shape alone."""


class InkGenerator:
    """Writes synthetic ink.

    `inks` with stroke-level truth give glyphs, layout statistics and sub-expressions. `symbols` are JSON
    Lines files of more glyphs, and `formulas` text files with a LaTeX formula on each line. `words`
    are JSON Lines files of handwritten words. The writers or contributors `held_out` are left out of all.
    Without `inks`, formulas are laid out by typographic rules.
    """

    _takes_held_out = False

    def __init__(
        self,
        inks: Iterable[Ink] = (),
        *,
        symbols: Iterable[str | os.PathLike[str] | SymbolFile] = (),
        formulas: Iterable[str | os.PathLike[str]] = (),
        words: Iterable[str | os.PathLike[str]] = (),
        held_out: Collection[str] = (),
        seed: int = 0,
    ) -> None:
        self.word_files, self.held_out = [Path(path) for path in words], frozenset(held_out)
        self.inks = [ink for ink in inks if ink.truth is not None and not is_among(ink.writer, self.held_out)]
        self.seed = seed
        self._symbol_files = [
            own if isinstance(own, SymbolFile) else SymbolFile(Path(own)) for own in symbols
        ]
        self._formula_files = [Path(path) for path in formulas]

    def write(self, latex: str, *, seed: int = 0) -> Ink:
        """Ink of `latex`, with its truth. Each seed is another virtual writer."""
        row = read_row(latex, labels=self.bank.labels)
        return replace(self._write(row, random.Random(seed), np.random.default_rng(seed)), latex=latex)

    def synthetic(self, count: int) -> list[Ink]:
        """Inks of formulas from all the sources, the same ones on every call."""
        rng, noise = random.Random(self.seed), np.random.default_rng(self.seed)
        return [self._write(self.formulas.draw(rng), rng, noise) for _ in range(count)]

    def by_strangers(self, count: int) -> list[Ink]:
        """Like `synthetic`, but of other formulas, and in haste from the glyphs and words held out.

        None has a word that its truth leaves open, since no reading could be right.
        """
        strangers = InkGenerator(
            symbols=self._symbol_files,
            formulas=self._formula_files,
            words=self.word_files,
            held_out=self.held_out,
            seed=self.seed,
        )
        strangers._takes_held_out = True
        rng, noise = random.Random(f"strangers {self.seed}"), np.random.default_rng(self.seed)
        rows = (strangers.formulas.draw(rng) for _ in repeat(None))
        wordless = (row for row in rows if all(node.label != WORD for node in walk(row)))
        return [strangers._write(row, rng, noise, hastily=True) for row in islice(wordless, count)]

    def _write(self, row: Row, rng: random.Random, noise: np.random.Generator, hastily: bool = False) -> Ink:
        drawing = slant(typeset(row, self.writer(rng)), rng)
        drawing = hurried(drawing, noise) if hastily else drawing
        drawing = delay(drawing, rng) if rng.random() < 0.12 else drawing
        paths = distort_glyphs(drawing.paths, drawing.symbol_of_stroke(), noise, 0.6)
        return drawing._replace(paths=paths).to_ink()

    def writer(self, rng: random.Random, *, typographic: bool = False) -> VirtualWriter:
        """With the layout of the inks; or if there are none, or with `typographic`, with one of its own."""
        metrics = typographic_metrics(rng) if typographic or not self.inks else self.metrics
        return VirtualWriter(self.bank, metrics, rng, self.words if WORD in self.bank else None)

    @cached_property
    def drawings(self) -> list[Drawing]:
        return [Drawing.from_ink(ink) for ink in self.inks]

    @cached_property
    def words(self) -> WordBank:
        return WordBank(read_words(self.word_files, self.held_out, only_held_out=self._takes_held_out))

    @cached_property
    def bank(self) -> GlyphBank:
        bank = GlyphBank()
        for drawing, ink in zip(self.drawings, self.inks, strict=True):
            bank.add_expression(drawing, writer_of(ink))
        for file in self._symbol_files:
            add_isolated(bank, file, self.held_out, take_held_out=self._takes_held_out)
        bank = without_small_capitals(bank)
        rng = random.Random(self.seed)
        for _ in range(min(len(self.words), _WORD_GLYPHS)):
            word = self.words.sample(rng)
            bank.add(WORD, word.strokes, writer=f"words:{word.writer}")
        add_derived(bank, random.Random(self.seed))
        return bank

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Every label with a sample: the built-in ones in their order, then the user's own."""
        known = {
            *self.bank.labels,
            *(symbol.label for _, layout in self.drawings for symbol in layout.symbols),
        }
        return (*(label for label in LABELS if label in known), *sorted(known.difference(LABELS)))

    @cached_property
    def metrics(self) -> Metrics:
        return Metrics.learn(self.drawings)

    @cached_property
    def formulas(self) -> Formulas:
        drawable = [label for label in self.labels if label in self.bank]
        return Formulas(
            drawable, map(read_lines, self._formula_files), (layout for _, layout in self.drawings)
        )


def writer_of(ink: Ink) -> str:
    """The file's writer. Files that name none are numbered within a sitting, which stands for one."""
    return ink.writer or ink.source.rpartition("-")[0]
