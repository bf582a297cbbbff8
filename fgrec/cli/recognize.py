"""`fgrec recognize`: ink in, readings out."""

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fgrec.cli.batches import Batch, add_batch_arguments
from fgrec.cli.options import UsageError, add_recognizer_arguments, load_recognizer, one_line, whole_number
from fgrec.cli.output_folder import OutputFolder
from fgrec.core.geometry import typical_size
from fgrec.core.ink import Ink
from fgrec.core.layout import ABOVE, BELOW, NEXT_ROW
from fgrec.errors import FgrecError, InkError
from fgrec.formats.sources import Unread
from fgrec.recognition.pipeline import MAX_EXPRESSION_STROKES
from fgrec.recognizer import Recognizer
from fgrec.result import Parse, Result

if TYPE_CHECKING:
    from fgrec.calc import Calculation
    from fgrec.page import Page

_EXTENSIONS = {
    "latex": ".tex", "mathml": ".mml", "asciimath": ".am", "sympy": ".txt", "json": ".json", "lg": ".lg",
    "inkml": ".inkml",
}  # fmt: skip
_DOCUMENTS = ("markdown", "tex", "html")
_ONE_READING = ("lg", "inkml")
_CALCULATED = ("latex", "asciimath", "sympy", "json")
# Two lines are at least this many typical strokes high, and are seldom read as a fraction this surely.
_TWO_LINES, _SURE = 2, 0.9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-n",
        type=whole_number(1),
        help="give up to N readings with their posteriors (default: 1; for JSON, 5)",
    )
    parser.add_argument(
        "--format",
        choices=[*_EXTENSIONS, *_DOCUMENTS],
        default="latex",
        help="default: latex. markdown, tex and html read pages, and give one document for them all",
    )
    parser.add_argument("--page", action="store_true", help="the ink may hold several expressions")
    parser.add_argument(
        "--calculate", action="store_true", help='read a page, and give the value of what ends in "="'
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FOLDER", help="write a file for each ink or document here"
    )
    add_recognizer_arguments(parser)
    add_batch_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.format in (*_ONE_READING, *_DOCUMENTS) and (arguments.n or 1) > 1:
        raise UsageError(f"--format {arguments.format} holds one reading; for more, use --format json")
    if arguments.calculate and arguments.format not in _CALCULATED:
        raise UsageError(f"--calculate needs one of the formats {', '.join(_CALCULATED)}")
    if arguments.calculate or arguments.format == "sympy":
        import_module("sympy")  # Without the extra, say so once and not for each ink.
    recognizer = load_recognizer(arguments)
    if arguments.format in _DOCUMENTS:
        from fgrec.cli import documents

        return documents.run(arguments, recognizer)
    is_page = arguments.page or arguments.calculate
    task = _Task(recognizer, arguments.format, arguments.n, is_page, arguments.calculate)
    is_hinted = False
    with Batch(arguments, task, pages=is_page) as batch:
        folder = None if arguments.output is None else OutputFolder(arguments.output, batch.paths)
        for source, outcome in batch:
            texts = outcome if isinstance(outcome, Unread) else outcome.texts
            if folder is None:
                text = _for_stream(source, texts, arguments.format, is_single=batch.is_single(source))
                with batch.writing_to(sys.stdout):
                    print(text, end="", flush=True)
            elif not isinstance(texts, Unread):
                try:
                    _save(folder, source, texts, task)
                except FgrecError as error:
                    batch.fail(error)
            if not (is_hinted or isinstance(outcome, Unread)) and outcome.is_several_lines:
                batch.warn(f"{source}: this seems to be several lines; read them with --page")
                is_hinted = True
    return batch.status


class _Written(NamedTuple):
    texts: list[str]
    """One; or for a page as label graphs or InkML, one for each expression."""
    is_several_lines: bool = False
    """Whether an ink that was read as one expression is plainly not one."""


@dataclass(frozen=True)
class _Task:
    """Turns an ink into text where it is recognised, so that only the text has to travel."""

    recognizer: Recognizer
    format: str
    n: int | None
    page: bool
    calculate: bool

    def __call__(self, ink: Ink) -> _Written:
        n = self.n or (5 if self.format == "json" else 1)
        if self.page:
            return _Written(self._page(self.recognizer.recognize_page(ink, n=n), ink.source))
        if len(ink.strokes) > MAX_EXPRESSION_STROKES:
            raise InkError(
                f"{ink.source}: more than the limit of {MAX_EXPRESSION_STROKES:,} strokes in one expression;"
                " read it as a page, with --page"
            )
        result = self.recognizer.recognize(ink, n=n)
        text = json.dumps(result.to_dict()) + "\n" if self.format == "json" else self._text(result)
        return _Written([text], _is_several_lines(ink, result[0], self.recognizer))

    def _page(self, page: "Page", source: str) -> list[str]:
        values: Sequence[Calculation | None] = [None] * len(page)
        if self.calculate:
            from fgrec.calc import calculate

            values = calculate(page)
        if self.format != "json":
            texts = [self._text(result, f"{at + 1}\t", values[at]) for at, result in enumerate(page)]
            return texts if self.format in _ONE_READING else ["".join(texts)]
        expressions = [result.to_dict() for result in page]
        for expression, value in zip(expressions, values, strict=True):
            del expression["source"]
            if self.calculate:
                expression["value"] = value and value.to_dict()
        document = {
            "source": source,
            "expressions": expressions,
            "stray": [int(stroke) for stroke in page.stray],
            "marks": [{"kind": kind, "strokes": [*map(int, strokes)]} for kind, strokes in page.marks],
        }
        return [json.dumps(document) + "\n"]

    def _text(self, result: Result, prefix: str = "", value: "Calculation | None" = None) -> str:
        if self.format in _ONE_READING:
            return result[0].to_lg() if self.format == "lg" else result[0].to_inkml()
        lines = [self._reading(parse, value if parse is result[0] else None) for parse in result]
        if self.n is None:
            return f"{lines[0]}\n"
        return "".join(
            f"{prefix}{parse.posterior:.4f}\t{line}\n" for parse, line in zip(result, lines, strict=True)
        )

    def _reading(self, parse: Parse, value: "Calculation | None") -> str:
        if self.format != "sympy":
            text: str = getattr(parse, self.format)
            if value is None:
                return text
            if value.error:
                return f"{text}\t% {one_line(value.error)}"
            return text + (
                str(value.latex) if self.format == "latex" else str(value.sympy).replace("**", "^")
            )
        if value is not None:
            return f"# {one_line(value.error)}" if value.error else str(value.sympy)
        try:
            return str(parse.to_sympy())
        except FgrecError as error:
            if self.n is None and not self.page:
                raise
            return f"# {one_line(str(error))}"


def _is_several_lines(ink: Ink, best: Parse, recognizer: Recognizer) -> bool:
    """Most inks are ruled out first, as loading the page splitter would slow the command's start."""
    boxes = np.array([[*stroke.min(axis=0), *stroke.max(axis=0)] for stroke in ink.strokes])
    is_low = boxes[:, 3].max() - boxes[:, 1].min() < _TWO_LINES * typical_size(boxes)
    is_stacked = any(edge.relation in (ABOVE, BELOW, NEXT_ROW) for edge in best.layout.edges)
    if is_low or (is_stacked and best.posterior > _SURE):
        return False
    from fgrec.page import is_several_lines

    return is_several_lines(ink, recognizer.model)


def _for_stream(source: str, texts: list[str] | Unread, format: str, *, is_single: bool) -> str:
    if isinstance(texts, Unread):
        # In JSON Lines a failure keeps its place, so that each ink has its line.
        is_listed = format == "json" and not is_single
        return json.dumps({"source": source, "error": texts.cause}) + "\n" if is_listed else ""
    if format == "json" or (is_single and len(texts) == 1):
        return texts[0]
    if format == "inkml":
        raise UsageError("several InkML documents cannot share standard output; name a folder with --output")
    if format == "lg":
        return "".join(f"# IUD, {one_line(source)}\n{document}\n" for document in texts)
    return "".join(f"{one_line(source)}\t{line}\n" for line in texts[0].splitlines())


def _save(folder: OutputFolder, source: str, texts: list[str], task: _Task) -> None:
    is_numbered = task.page and task.format in _ONE_READING
    for number, document in enumerate(texts, 1):
        folder.write(source, (f".{number}" if is_numbered else "") + _EXTENSIONS[task.format], document)
