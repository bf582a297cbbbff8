"""Strokes in, ranked readings out."""

import os
import sys
from collections.abc import Iterable, Iterator
from functools import lru_cache
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fgrec import model_store
from fgrec.errors import FgrecError, ModelError
from fgrec.evidence import Evidence
from fgrec.grammar import Grammar
from fgrec.ink import InkLike, as_ink
from fgrec.model import Model
from fgrec.recognition.analysis import Analysis
from fgrec.recognition.blas import one_blas_thread
from fgrec.recognition.pipeline import Pipeline
from fgrec.result import Result

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from fgrec.live import Live
    from fgrec.page import Page


class Recognizer:
    """A model and a grammar, each given by a shipped name, a path or the object.

    It never changes, so threads can share it. It pickles with the name or path of its model, if it
    was given one, and each process then loads that once.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] | Model = "default",
        grammar: str | os.PathLike[str] | Grammar = "math",
    ) -> None:
        self._grammar = grammar if isinstance(grammar, Grammar) else Grammar.load(grammar)
        self._stored = None if isinstance(model, Model) else model_store.identify(model)
        self._model = model if isinstance(model, Model) else Model.load(model)
        self._pipeline = Pipeline(self._model, self._grammar)

    @property
    def model(self) -> Model:
        return self._model

    @property
    def grammar(self) -> Grammar:
        return self._grammar

    def recognize(self, ink: InkLike, n: int = 5, evidence: Iterable[Evidence] = ()) -> Result:
        """The n likeliest readings of one expression, given the evidence."""
        if not isinstance(n, Integral) or n < 1:
            raise FgrecError(f"n must be a whole number from 1, not {n!r}")
        return Result(self._analyse(ink, evidence), min(int(n), sys.maxsize))

    def _analyse(
        self, ink: InkLike, evidence: Iterable[Evidence] = (), *, measure_all: bool = False
    ) -> Analysis:
        """`measure_all` takes in the factors of no weight, as tuning needs."""
        with one_blas_thread():
            return self._pipeline.analyse(as_ink(ink), evidence, measure_all=measure_all)

    def recognize_page(self, ink: InkLike, n: int = 5) -> "Page":
        """A result for each expression on a page, in reading order."""
        from fgrec.page import recognize_page

        return recognize_page(self, ink, n=n)

    def live(self, n: int = 5) -> "Live":
        """An empty page that is read again as strokes come and go."""
        from fgrec.live import Live

        return Live(self, n=n)

    def recognize_batch(
        self, inks: Iterable[InkLike], n: int = 5, executor: "Executor | None" = None
    ) -> Iterator[Result]:
        """The results of many inks, lazily and in their order."""
        from fgrec.batch import recognize_batch

        return recognize_batch(self, inks, n=n, executor=executor)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._stored is None:
            return Recognizer, (self._model, self._grammar)
        return _loaded_once, (*self._stored, self._grammar)

    def __repr__(self) -> str:
        model = self._model if self._stored is None else self._stored[0]
        return f"<Recognizer: model {model}, grammar {self._grammar.source}>"


@lru_cache(maxsize=8)
def _loaded_once(model: str | Path, checksum: str, grammar: Grammar) -> Recognizer:
    recognizer = Recognizer(model, grammar)
    if recognizer._stored != (model, checksum):
        raise ModelError(f"{model}: not the model that this recogniser was made with; it has changed since")
    return recognizer
