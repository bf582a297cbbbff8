"""Reading a page: set its marks aside, split it, and read each expression."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from fgrec.core.ink import Ink, InkLike, as_ink
from fgrec.errors import EvidenceError, InkError
from fgrec.evidence import Evidence, Not
from fgrec.factors.base import Group
from fgrec.page.gaps import along_line
from fgrec.page.judgement import Judge
from fgrec.page.marks import Mark
from fgrec.page.order import reading_order
from fgrec.page.page import Page
from fgrec.page.placing import check_evidence, renumbered, strokes_of
from fgrec.page.referee import refereed
from fgrec.page.scribble import erasures
from fgrec.page.splitter import splitter_of
from fgrec.recognition.blas import one_blas_thread
from fgrec.recognition.pipeline import MAX_EXPRESSION_STROKES
from fgrec.result import Result

if TYPE_CHECKING:
    from fgrec.model import Model
    from fgrec.recognizer import Recognizer

_SPARE_RESULTS = 8  # Kept past their use, so that undoing a stroke reads nothing again.


class Expression(NamedTuple):
    positions: tuple[int, ...]
    """Of its strokes on the page."""
    result: Result
    """For its strokes alone, numbered from 0."""


class PageContents(NamedTuple):
    lines: list[list[Expression]]
    marks: list[Mark]

    @property
    def expressions(self) -> list[Expression]:
        return [expression for line in self.lines for expression in line]


def recognize_page(
    recognizer: "Recognizer", ink: InkLike, *, n: int = 5, evidence: Iterable[Evidence] = ()
) -> Page:
    """The n likeliest readings of each expression of `ink`, and its marks.

    Strokes that `evidence` names are writing, and those that one fact joins are in one expression.
    Raises InkError for ink that is faulty or past a limit, and EvidenceError for impossible evidence.
    """
    ink, evidence = as_ink(ink), list(evidence)
    check_evidence(evidence, len(ink.strokes))
    reader, named = PageReader(recognizer, n), set().union(*map(strokes_of, evidence))
    with one_blas_thread():
        erased = [tuple(s for s in own if s not in named) for own in erasures(ink.strokes, reader.splitter)]
    kept = sorted(set(range(len(ink.strokes))).difference(*erased))
    places = {position: place for place, position in enumerate(kept)}
    found = reader.read(
        select(ink, kept), kept, [renumbered(f, places) for f in evidence], firm=len(evidence)
    )
    lines = [
        [Expression(tuple(kept[s] for s in own), result) for own, result in line] for line in found.lines
    ]
    marks = [Mark(kind, tuple(kept[s] for s in own)) for kind, own in found.marks]
    return assemble(ink, PageContents(lines, marks + [Mark("struck", own) for own in erased if own]))


def assemble(ink: Ink, contents: PageContents) -> Page:
    numbers = count()
    return Page(
        (result.placed(ink, positions) for positions, result in contents.expressions),
        sorted(stroke for mark in contents.marks for stroke in mark.strokes),
        marks=sorted(contents.marks, key=lambda mark: ink.strokes[mark.strokes[0]][0, 1]),
        ink=ink,
        lines=[[next(numbers) for _ in line] for line in contents.lines],
    )


def is_several_lines(ink: InkLike, model: "Model | None" = None) -> bool:
    """Whether `ink` is plainly several lines of writing, without reading it. Faulty ink raises InkError.

    It asks the page network of `model`, or the shared one.
    """
    with one_blas_thread():
        split = splitter_of(model).split(as_ink(ink).strokes)
    unsure = {doubt.strokes for doubt in split.doubts}
    plain = [own for own in split.blocks if len(own) > 2 and own not in unsure]
    return len(reading_order(plain, split.boxes)) > 1


def select(ink: Ink, positions: Sequence[int]) -> Ink:
    strokes, ids = (tuple(ink.strokes[p] for p in positions), tuple(ink.ids[p] for p in positions))
    return replace(ink, strokes=strokes, ids=ids, truth=None, latex=None)


class PageReader:
    """Remembers its results, so that of a page that has changed it reads only the changed expressions."""

    def __init__(self, recognizer: "Recognizer", n: int) -> None:
        self.recognizer, self._n = recognizer, n
        self.splitter = splitter_of(recognizer.model)
        self._used: set[object] = set()
        self._judge = Judge(self.splitter.judgement)
        self._results: OrderedDict[tuple[tuple[int, ...], tuple[Evidence, ...]], Result] = OrderedDict()

    def read(self, ink: Ink, keys: Sequence[int], evidence: Sequence[Evidence], *, firm: int) -> PageContents:
        """`keys` name the strokes for good. The last `firm` facts must hold; the others may give way."""
        required = set(evidence[len(evidence) - firm :])
        ties = [strokes_of(fact) for fact in evidence if not isinstance(fact, Not)]

        def result_of(strokes: Group, *, is_final: bool = False) -> Result | None:
            places = {position: place for place, position in enumerate(strokes)}
            if any(len({stroke in places for stroke in tie}) > 1 for tie in ties):
                return None
            if len(strokes) > MAX_EXPRESSION_STROKES and not is_final:
                return None
            # A denial about strokes of two expressions holds already.
            here = [fact for fact in evidence if places.keys() >= set(strokes_of(fact))]
            facts = tuple(renumbered(fact, places) for fact in here)
            firm_here = sum(fact in required for fact in here) if is_final else 0
            return self._recognize(ink, strokes, tuple(keys[s] for s in strokes), facts, firm_here)

        self._used.clear()
        with one_blas_thread():
            judged = self._judge(ink.strokes, keys) if ink.strokes else None
            split = self.splitter.split(ink.strokes, ties=ties, judged=judged)
        blocks, marks = refereed(split, result_of)
        if not blocks:  # A dot is a speck only beside other writing.
            blocks = [own for kind, own in marks if kind == "speck"]
            marks = [mark for mark in marks if mark.kind != "speck"]
        lines = []
        for line in reading_order(blocks, split.boxes):
            expressions = []
            for own in along_line(line, split.boxes, split.units, result_of):
                if result := result_of(own, is_final=True):
                    expressions.append(Expression(own, result))
                else:
                    marks.append(Mark("speck", own))
            lines += [expressions] if expressions else []
        while len(self._results) > len(self._used) + _SPARE_RESULTS:
            self._results.popitem(last=False)
        return PageContents(lines, marks)

    def _recognize(
        self, ink: Ink, strokes: Group, keys: tuple[int, ...], facts: tuple[Evidence, ...], firm: int
    ) -> Result | None:
        """None where the grammar has no expression of so few strokes."""
        if len(keys) > MAX_EXPRESSION_STROKES:
            raise InkError(
                f"{ink.source}: an expression is past the limit of {MAX_EXPRESSION_STROKES:,} strokes"
            )
        self._used.add((keys, facts))
        result = self._results.pop((keys, facts), None)
        if result is None or firm:
            try:
                result = self._with_newest(select(ink, strokes), facts, firm)
            except InkError:
                return None
            vars(result.analysis).pop("scene", None)  # The factors' working arrays are large.
        self._results[keys, facts] = result
        return result

    def _with_newest(self, ink: Ink, facts: Sequence[Evidence], firm: int) -> Result:
        """The result given the firm facts, and each other that is possible together with the newer ones."""
        with suppress(EvidenceError):
            return self.recognizer.recognize(ink, self._n, facts)
        optional, kept = facts[: len(facts) - firm], facts[len(facts) - firm :]
        result = self.recognizer.recognize(ink, self._n, kept)
        for fact in reversed(optional):
            with suppress(EvidenceError):
                result = self.recognizer.recognize(ink, self._n, [fact, *kept])
                kept = [fact, *kept]
        return result
