"""Everything that factors are trained on."""

import copy
import random
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np

from fgrec.arrays import Array
from fgrec.core.ink import Ink
from fgrec.core.layout import GRID, GRID_RELATIONS, Layout
from fgrec.core.nested import flatten
from fgrec.errors import FgrecError
from fgrec.model import Model
from fgrec.synthesis.drawing import Drawing
from fgrec.synthesis.generator import InkGenerator
from fgrec.synthesis.symbol_files import SymbolFile
from fgrec.training.conventions import with_one_convention
from fgrec.training.latex_only import AlignedInks

Axes: TypeAlias = Callable[[Sequence[str], Sequence[str]], Sequence[Sequence[str]]]

# The language of what people write has less nonsense than the ink that teaches shapes.
_LANGUAGE_MIX = {"printed": 68, "school": 17, "grid": 4, "prose": 3, "written": 4, "nonsense": 4}
_REAL_SHARE = 0.04
_ALIGNED_IN_MEMORY = 10_000
"""About as many as CROHME's training set, which gives the generator and the classic factors enough."""


class TrainingData(InkGenerator):
    """Real inks with stroke-level truth, and the generator that they and the other sources feed.

    The `aligned` inks stay on disk, where `real` draws from them all. Only a sample of them joins `inks`.
    """

    start: Model | None = None
    """A model whose networks are trained further, in place of fresh ones."""

    more_relations = GRID_RELATIONS
    """What the networks learn beside `RELATIONS`."""

    def __init__(
        self,
        inks: Iterable[Ink],
        *,
        symbols: Sequence[Path | SymbolFile] = (),
        formulas: Sequence[Path] = (),
        words: Sequence[Path] = (),
        held_out: Collection[str] = (),
        aligned: AlignedInks | None = None,
        checkpoints: Path,
        seed: int = 0,
        needs_inks: bool = True,
    ) -> None:
        settled = (with_one_convention(ink) for ink in inks if ink.truth is not None)
        super().__init__(
            settled, symbols=symbols, formulas=formulas, words=words, held_out=held_out, seed=seed
        )
        self._labelled, self._aligned = len(self.inks), aligned or ()
        self.inks += aligned.sample(_ALIGNED_IN_MEMORY) if aligned else ()
        if needs_inks and not self.inks:
            raise FgrecError("no training ink has ground truth at stroke level, or could be aligned")
        self.checkpoints = checkpoints

    def real(self, rng: random.Random) -> Drawing:
        """Any real ink, labelled or aligned, each as likely as the next."""
        index = rng.randrange(self._labelled + len(self._aligned))
        return self.drawings[index] if index < self._labelled else self._aligned[index - self._labelled]

    @cached_property
    def grids(self) -> list[Drawing]:
        """The real inks that hold a grid."""
        return [own for own in self.drawings if any(edge.relation == GRID for edge in own.layout.edges)]

    def next_stage(self, trained: Model) -> "TrainingData":
        """The same data, to train the networks of `trained` further on other draws from it."""
        following = copy.copy(self)
        following.bank = self.bank  # Or it would be made anew, from the next seed.
        following.start, following.seed = trained, self.seed + 1
        following.checkpoints = self.checkpoints / "next-stage"
        return following

    def expression(self, rng: random.Random) -> Layout:
        """A tree to learn the language of mathematics from: a real one, or one of the generator's."""
        if rng.random() < _REAL_SHARE and self.inks:
            return self.real(rng).layout
        return flatten(self.formulas.draw(rng, _LANGUAGE_MIX))

    def starting_weights(
        self, kind: str, fresh: dict[str, Array], axes: Axes = lambda labels, relations: [labels]
    ) -> dict[str, Array]:
        """`fresh`, with what the starting model's network has learnt. New labels keep their fresh weights.

        `axes` names the entries of each axis that grows with the labels and the further relations.
        """
        if self.start is None or kind not in self.start.factors:
            return fresh
        learnt = self.start.factors[kind]
        before = axes(learnt.settings.get("labels", ()), learnt.settings.get("more_relations", ()))
        places = {}
        for old, new in zip(before, axes(self.labels, self.more_relations), strict=True):
            kept = [at for at, name in enumerate(old) if name in new]
            places[len(old), len(new)] = kept, [new.index(old[at]) for at in kept]
        for name, array in fresh.items():
            known = learnt.arrays.get(name)
            sizes = [] if known is None else list(zip(known.shape, array.shape, strict=True))
            if known is None or any(pair[0] != pair[1] and pair not in places for pair in sizes):
                raise FgrecError(
                    f"the starting model's {kind} network has another width or depth than the recipe's"
                )
            indices = [places.get(pair) or ([*range(pair[0])],) * 2 for pair in sizes]
            array[np.ix_(*(to for _, to in indices))] = known[np.ix_(*(source for source, _ in indices))]
        return fresh


def require_files(folder: Path, names: Iterable[str]) -> None:
    for path in (folder / name for name in names):
        if not path.exists():
            raise FgrecError(f"{path}: no such file or folder")
