"""Building a whole model from a recipe: which data, which factors with which settings, and how to tune."""

import importlib.util
import inspect
import json
import logging
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fgrec.arrays import Array
from fgrec.core.ink import Ink
from fgrec.errors import FgrecError
from fgrec.factors.base import Factor
from fgrec.formats import iter_inks
from fgrec.model import Model
from fgrec.notation.latex import to_latex
from fgrec.recognizer import Recognizer
from fgrec.storage.archive import read_archive
from fgrec.storage.model_store import MANIFEST
from fgrec.synthesis.symbol_files import SymbolFile, is_among
from fgrec.training.data import TrainingData, require_files
from fgrec.training.latex_only import AlignedInks, Spread, align_inks
from fgrec.training.standalone import save
from fgrec.training.tuning_plan import TuningPlan

_log = logging.getLogger(__name__)

_NETWORK_TRAINERS = {"page_splitter": "page_splitter", "writer_embedding": "hand"}


@dataclass(frozen=True)
class Recipe:
    """The tables of a recipe file. Paths are relative to the data folder."""

    inks: list[str]
    factors: dict[str, Any]
    """By kind, the keyword arguments of `fgrec.training.<kind>.train`, or a list of them: its stages."""
    seed: int = 0
    start_from: str | None = None
    """A model whose networks are trained further: a name, a path, or a folder beside the recipe."""
    symbols: list[str | dict[str, Any]] = field(default_factory=list)
    """Paths, or tables with the fields of `SymbolFile`."""
    words: list[str] = field(default_factory=list)
    held_out: list[str] = field(default_factory=list)
    """Writers and contributors that nothing is trained on."""
    formulas: list[str] = field(default_factory=list)
    weights: dict[str, float] = field(default_factory=dict)
    """Where tuning starts from; the final weights if there is no tuning."""
    parameters: dict[str, float] = field(default_factory=dict)
    settings: dict[str, float] = field(default_factory=dict)
    tuning: dict[str, Any] = field(default_factory=dict)
    """The fields of `TuningPlan`."""
    latex_only: list[str] = field(default_factory=list)
    """Inks whose truth is LaTeX alone. Those that can be aligned with it are trained on like `inks`."""
    align_with: str = "default"
    """The model that aligns them, given as `start_from` is."""
    networks: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By name, the settings of the networks that are no factors, where the model is to bring its own."""
    sources: dict[str, dict[str, str]] = field(default_factory=dict)
    """By path, a file's `terms` and the `credit` that it is owed. A recipe states them for all or none."""

    @classmethod
    def read(cls, path: Path) -> "Recipe":
        try:
            recipe = cls(**{"inks": [], **tomllib.loads(path.read_text("utf-8-sig"))})
            for key in ("inks", "latex_only"):
                if not isinstance(names := getattr(recipe, key), list) or {*map(type, names)} - {str}:
                    raise ValueError(f'{key} must be a list of paths, such as ["my-inks"]')
            if not (recipe.inks or recipe.latex_only or recipe.symbols):
                raise ValueError("it has neither inks nor latex_only nor symbols")
            for kind in recipe.factors:
                for settings in recipe.stages(kind):
                    inspect.signature(_trainer(kind)).bind(None, **settings)
            for name, settings in recipe.networks.items():
                inspect.signature(_network_trainer(name)).bind(None, **settings)
            for name in recipe.paths():
                if recipe.sources and not recipe.sources.get(name, {}).get("terms"):
                    raise ValueError(f"[sources] does not give the terms of {name}")
            start_from = recipe.start_from and _beside(path, recipe.start_from)
            recipe = replace(recipe, start_from=start_from, align_with=_beside(path, recipe.align_with))
        except (OSError, ValueError, TypeError, AttributeError) as error:
            raise FgrecError(f"{path}: not a recipe: {error}") from error
        return recipe

    def stages(self, kind: str) -> list[dict[str, Any]]:
        """The settings of each stage of a factor's training. Raises ValueError if there is none."""
        if (stages := self.factors[kind]) == []:
            raise ValueError(f"the factor '{kind}' has no stage")
        return stages if isinstance(stages, list) else [stages]

    def symbol_files(self, folder: Path) -> list[SymbolFile]:
        tables = [{"path": entry} if isinstance(entry, str) else entry for entry in self.symbols]
        return [SymbolFile(**{**table, "path": folder / table.get("path", "")}) for table in tables]

    def paths(self, *, tuning: bool = True) -> list[str]:
        """Every file or folder that the model is made from; without `tuning`, that its factors are."""
        sets = TuningPlan.of(self.tuning).sets if tuning and self.tuning else ()
        symbols = (file.path.as_posix() for file in self.symbol_files(Path()))
        tuned_on = (name for own in sets for name in own.inks)
        return [*self.inks, *self.latex_only, *self.formulas, *self.words, *symbols, *tuned_on]

    def data(self, folder: Path, checkpoints: Path, spread: Spread = map) -> TrainingData:
        """What the factors are trained on, with the recipe's paths starting from `folder`.

        `spread` runs the alignment. Raises FgrecError for a missing file, before any ink is aligned.
        """
        require_files(folder, self.paths(tuning=False))
        start = Model.load(self.start_from) if self.start_from else None
        data = TrainingData(
            _labelled_inks([folder / name for name in self.inks]),
            symbols=self.symbol_files(folder),
            formulas=[folder / name for name in self.formulas],
            words=[folder / name for name in self.words],
            held_out=self.held_out,
            aligned=self._aligned(folder, checkpoints / "aligned", spread) if self.latex_only else None,
            checkpoints=checkpoints,
            seed=self.seed,
            needs_inks=bool(self.inks or self.latex_only),
        )
        data.start = start
        return data

    def _aligned(self, folder: Path, kept: Path, spread: Spread) -> AlignedInks:
        recognizer = Recognizer(self.align_with)
        _claim(kept, [self.latex_only, Path(self.align_with).name, self.held_out, bool(self.words)], "it")
        inks = _readable([folder / name for name in self.latex_only])
        wanted = (_with_latex_alone(ink) for ink in inks if not is_among(ink.writer, self.held_out))
        return align_inks(wanted, recognizer, kept / "inks.sqlite", spread, words=bool(self.words))


def build(recipe: Recipe, data_folder: Path, checkpoints: Path, spread: Spread = map) -> Model:
    """Align, train every factor, then tune. What `checkpoints` holds of an earlier run is not done again."""
    plan = TuningPlan.of(recipe.tuning) if recipe.tuning else None
    if plan:
        plan.check(data_folder)
    data = recipe.data(data_folder, checkpoints, spread)
    factors = {kind: _trained(kind, recipe, data) for kind in recipe.factors}
    networks = {name: _trained_network(name, recipe, data) for name in recipe.networks}
    model = Model(data.labels, factors, recipe.weights, recipe.parameters, recipe.settings, networks)
    return plan.tuned(model, data, data_folder) if plan else model


def train_factors(
    recipe: Recipe, data_folder: Path, checkpoints: Path, kinds: Sequence[str], spread: Spread = map
) -> None:
    """Train only these factors or networks into `checkpoints`, so that processes can share the work."""
    known = [*recipe.factors, *recipe.networks]
    if unknown := set(kinds).difference(known):
        raise FgrecError(f"the recipe has no factor '{min(unknown)}', only {', '.join(known)}")
    data = recipe.data(data_folder, checkpoints, spread)
    for kind in kinds:
        (_trained if kind in recipe.factors else _trained_network)(kind, recipe, data)


def _beside(recipe: Path, model: str) -> str:
    return str(recipe.parent / model) if (recipe.parent / model / MANIFEST).is_file() else model


def _trainer(kind: str) -> Any:
    name = f"fgrec.training.{kind}"
    if not kind.isidentifier() or importlib.util.find_spec(name) is None:
        raise ValueError(f"there is no trainer for a factor '{kind}'")
    return importlib.import_module(name).train


def _network_trainer(name: str) -> Any:
    if name not in _NETWORK_TRAINERS:
        raise ValueError(f"there is no network '{name}', only {', '.join(_NETWORK_TRAINERS)}")
    return _trainer(_NETWORK_TRAINERS[name])


def _trained(kind: str, recipe: Recipe, data: TrainingData) -> Factor:
    stages = recipe.stages(kind)
    for number, settings in enumerate(stages, 1):
        folder = _claimed(kind, stages[:number], recipe, data)
        if not (folder / MANIFEST).exists():
            _log.info("training %s", kind)
            Model(data.labels, {kind: _trainer(kind)(data, **settings)}).save(folder)
        trained = Model.load(folder)
        data = data.next_stage(trained)
    return trained.factors[kind]


def _trained_network(name: str, recipe: Recipe, data: TrainingData) -> Mapping[str, Array]:
    path = _claimed(name, [recipe.networks[name]], recipe, data) / "network.npz"
    if not path.exists():
        _log.info("training %s", name)
        trained = _network_trainer(name)(data, **recipe.networks[name])
        save(getattr(trained, "arrays", trained), path)
    return read_archive(path)


def _claimed(name: str, stages: list[dict[str, Any]], recipe: Recipe, data: TrainingData) -> Path:
    """The checkpoint folder of a factor or a network."""
    sources = [recipe.seed, recipe.inks, recipe.symbols, recipe.formulas, len(data.inks)]
    aligned = [recipe.latex_only, Path(recipe.align_with).name] if recipe.latex_only else []
    made_from = [*sources, *stages, *recipe.words, *recipe.held_out, *aligned]
    _claim(data.checkpoints / name, made_from, f"it and {name}.npz beside it, if any")
    return data.checkpoints / name


def _claim(folder: Path, made_from: list[Any], to_delete: str) -> None:
    """Note what a checkpoint folder is made from, or raise if it was begun from something else."""
    stamp = folder / "made-from.json"
    if not stamp.exists():
        folder.mkdir(parents=True, exist_ok=True)
        stamp.write_text(json.dumps(made_from))
    if stamp.read_text() != json.dumps(made_from):
        raise FgrecError(f"{folder}: begun with other data or settings; delete {to_delete}")


def _readable(paths: Sequence[Path]) -> Iterator[Ink]:
    for ink in iter_inks(paths):
        if isinstance(ink, Ink):
            yield ink
        else:
            _log.warning("skipped %s", ink)


def _labelled_inks(paths: Sequence[Path]) -> Iterator[Ink]:
    for ink in _readable(paths):
        if ink.truth is None:
            hint = "; list it under latex_only to learn from its LaTeX" if ink.latex else ""
            _log.warning("skipped %s: no ground truth at stroke level%s", ink.source, hint)
        else:
            yield ink


def _with_latex_alone(ink: Ink) -> Ink:
    """A tree is surer than the LaTeX that was typed beside it."""
    return replace(ink, truth=None, latex=to_latex(ink.truth)) if ink.truth else ink
