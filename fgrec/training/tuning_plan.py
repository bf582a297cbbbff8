"""A recipe's `[tuning]` table: which inks the weights are fitted to, and under which grammars."""

import logging
import random
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fgrec.core.ink import Ink
from fgrec.errors import FgrecError
from fgrec.formats import read_inks
from fgrec.grammar import Grammar
from fgrec.model import Model
from fgrec.recognizer import Recognizer
from fgrec.synthesis.symbol_files import is_among
from fgrec.training.conventions import with_one_convention
from fgrec.training.data import TrainingData, require_files

_log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class TuningSet:
    grammar: str = "math"
    inks: Sequence[str] = ()
    most: int | None = None
    """Take a seeded sample of so many of `inks`."""
    synthetic: int = 0
    held_out_only: bool = False
    """Take only the inks of the recipe's `held_out` writers, from a file that is also trained on."""
    strangers: int = 0
    """So many inks are generated from the glyphs and words that were held out."""

    def gathered(self, data: TrainingData, folder: Path) -> tuple[Grammar, list[Ink]]:
        inks = read_inks([folder / name for name in self.inks], on_error=_warn)
        if self.held_out_only:
            inks = [ink for ink in inks if is_among(ink.writer, data.held_out)]
        if self.most is not None and self.most < len(inks):
            inks = random.Random(data.seed).sample(inks, self.most)
        settled = [with_one_convention(ink) if ink.truth else ink for ink in inks]
        generated = [*data.synthetic(self.synthetic), *data.by_strangers(self.strangers)]
        return Grammar.load(self.grammar), settled + generated


@dataclass(frozen=True, kw_only=True)
class TuningPlan:
    """Beside `sets`, the options of `fgrec.tuning.tune`."""

    sets: Sequence[TuningSet]
    held_out: float = 0.1
    rounds: int = 2
    without: Sequence[str] = ()
    keep: Sequence[str] = ()
    rules: bool = False

    @classmethod
    def of(cls, table: Mapping[str, Any]) -> "TuningPlan":
        """Raises a TypeError or ValueError for a faulty table."""
        sets = [TuningSet(**entry) for entry in table.get("sets", ())]
        if not sets:
            raise ValueError("[tuning] needs at least one of `sets`")
        return cls(**{**table, "sets": sets})

    def check(self, folder: Path) -> None:
        """Find a missing file or grammar before the hours of training, not after them."""
        for own in self.sets:
            Grammar.load(own.grammar)
            require_files(folder, own.inks)

    def tuned(self, model: Model, data: TrainingData, folder: Path) -> Model:
        from fgrec.tuning import tune

        (grammar, inks), *others = (own.gathered(data, folder) for own in self.sets)
        tuning = tune(
            Recognizer(model, grammar),
            inks,
            also=others,
            held_out=self.held_out,
            rounds=self.rounds,
            without=self.without,
            keep=self.keep,
            rules=self.rules,
            seed=data.seed,
            progress=sys.stderr.isatty(),
            on_error=_warn,
        )
        _log.info("%s", tuning)
        return tuning.model


def _warn(error: FgrecError) -> None:
    _log.warning("skipped %s", error)
