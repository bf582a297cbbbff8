"""Everything that factors are trained on."""

import gzip
import random
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from fgrec.errors import FgrecError
from fgrec.ink import Ink
from fgrec.layout import ABOVE, BELOW, RIGHT, SUB, SUP, Edge, Layout
from fgrec.symbols import LABELS, describe
from fgrec.synthesis.distort import distort_glyphs, slant
from fgrec.synthesis.drawing import Drawing
from fgrec.synthesis.formulas import Formulas
from fgrec.synthesis.glyphs import GlyphBank
from fgrec.synthesis.metrics import Metrics
from fgrec.synthesis.sources import add_derived, add_expressions, add_isolated
from fgrec.synthesis.typeset import typeset
from fgrec.synthesis.writer import VirtualWriter


class TrainingData:
    """Real inks with stroke-level truth, and the generator that they and the other sources feed."""

    def __init__(
        self,
        inks: Iterable[Ink],
        *,
        symbols: Sequence[Path] = (),
        formulas: Sequence[Path] = (),
        checkpoints: Path,
        seed: int = 0,
    ) -> None:
        self.inks = [with_one_convention(ink) for ink in inks if ink.truth is not None]
        if not self.inks:
            raise FgrecError("no training ink has ground truth at stroke level")
        self.checkpoints = checkpoints
        self.seed = seed
        self._symbol_files, self._formula_files = symbols, formulas

    @cached_property
    def drawings(self) -> list[Drawing]:
        return [Drawing.from_ink(ink) for ink in self.inks]

    @cached_property
    def bank(self) -> GlyphBank:
        bank = GlyphBank()
        add_expressions(bank, self.drawings, map(writer_of, self.inks))
        for path in self._symbol_files:
            add_isolated(bank, path)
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
        printed = [line for path in self._formula_files for line in _lines(path)]
        drawable = [label for label in self.labels if label in self.bank]
        return Formulas(drawable, printed, (layout for _, layout in self.drawings))

    def writer(self, rng: random.Random) -> VirtualWriter:
        return VirtualWriter(self.bank, self.metrics, rng)

    def synthetic(self, count: int) -> list[Ink]:
        """Generated inks with truth, the same ones on every call."""
        rng, noise = random.Random(self.seed), np.random.default_rng(self.seed)
        inks = []
        for number in range(count):
            drawing = slant(typeset(self.formulas.draw(rng), self.writer(rng)), rng)
            paths = distort_glyphs(drawing.paths, drawing.symbol_of_stroke(), noise, 0.6)
            inks.append(drawing._replace(paths=paths).to_ink(f"synthetic-{number}"))
        return inks


def writer_of(ink: Ink) -> str:
    """The file's writer. Files that name none are numbered within a sitting, which stands for one."""
    return ink.writer or ink.source.rpartition("-")[0]


def with_one_convention(ink: Ink) -> Ink:
    """Settle what CROHME's collections label in two ways, and tell centred dots from low ones.

    A prime becomes a superscript, and an integral's limits become scripts. The labels `\\cdot` and
    `\\cdots` that this gives are model-labelled, from the dot's height against its neighbours.
    """
    layout = ink.truth
    assert layout is not None
    symbols, edges = list(layout.symbols), list(layout.edges)
    for at, (parent, child, relation) in enumerate(edges):
        if symbols[parent].label == r"\int" and relation in (ABOVE, BELOW):
            edges[at] = Edge(parent, child, SUP if relation == ABOVE else SUB)
    for at, (parent, child, relation) in enumerate(edges):
        is_first_prime = symbols[child].label == r"\prime" != symbols[parent].label
        if (
            is_first_prime
            and relation == RIGHT
            and SUP not in layout.children[parent]
            and layout.children[child].keys() <= {RIGHT}
        ):
            edges[at] = Edge(parent, child, SUP)
            last = child
            while (after := layout.children[last].get(RIGHT)) is not None and symbols[
                after
            ].label == r"\prime":
                last = after
            edges = [
                Edge(parent, edge.child, RIGHT) if (edge.parent, edge.relation) == (last, RIGHT) else edge
                for edge in edges
            ]
    for parent, child, relation in layout.edges:
        centred = {".": r"\cdot", r"\ldots": r"\cdots"}.get(symbols[child].label)
        if centred and relation == RIGHT and _is_centred(ink, layout, parent, child):
            symbols[child] = symbols[child]._replace(label=centred)
    settled = Layout(tuple(symbols), tuple(edges))
    return replace(ink, truth=settled) if settled.is_tree() else ink


def _is_centred(ink: Ink, layout: Layout, before: int, dot: int) -> bool:
    neighbours = [before, *([layout.children[dot][RIGHT]] if RIGHT in layout.children[dot] else [])]
    labels = [layout.symbols[index].label for index in neighbours]
    if layout.symbols[dot].label == ".":
        # Between two digits CROHME's dots are decimal points, however high; elsewhere they multiply.
        if all(describe(label).role == "digit" for label in labels) or len(labels) == 1:
            return False
    elif "," in labels:
        return False

    def heights(index: int) -> tuple[float, float]:
        ys = np.concatenate([ink.strokes[stroke][:, 1] for stroke in layout.symbols[index].strokes])
        return float(ys.min()), float(ys.max())

    level = sum(heights(dot)) / 2
    reach = float(np.mean([0.27 * top + 0.73 * bottom for top, bottom in map(heights, neighbours)]))
    return level < reach


def _lines(path: Path) -> list[str]:
    try:
        data = path.read_bytes()
        return (
            (gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data).decode("utf-8-sig").splitlines()
        )
    except (OSError, EOFError, UnicodeError) as error:
        raise FgrecError(f"{path}: cannot read formulas: {error}") from error
