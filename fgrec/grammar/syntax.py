"""Splitting a grammar file into statements, and parsing each."""

import re
import textwrap
from collections.abc import Iterator
from functools import cache
from importlib import resources
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from fgrec.errors import GrammarError

_DESCRIPTIONS = {
    "NAME": "a name",
    "STRING": "a quoted label",
    "NUMBER": "a number",
    "$END": "the end of the line",
}


def fault(source: str, place: Token, cause: str) -> GrammarError:
    return GrammarError(f"{source}: line {place.line}, column {place.column}: {cause}")


def statements(text: str, source: str) -> Iterator[Tree[Any]]:
    """Their tokens carry the file's line numbers. An indented line continues the one before."""
    lines = re.split(r"\r\n?|\n", text)
    dedented = textwrap.dedent("\n".join(lines)).split("\n")
    written = [number for number, line in enumerate(dedented) if line.strip()[:1] not in ("", "#")]
    starts = written[:1] + [number for number in written[1:] if dedented[number][0] not in " \t|"]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        yield _parse("\n".join(lines[start:end]), start, source)


@cache
def _parser() -> Lark:
    syntax = resources.files("fgrec.grammar").joinpath("syntax.lark").read_text(encoding="utf-8")
    return Lark(syntax, start="statement", parser="lalr", lexer="basic")


def _parse(statement: str, lines_before: int, source: str) -> Tree[Any]:
    try:
        tree = _parser().parse(statement)
    except (UnexpectedCharacters, UnexpectedToken) as error:
        place = Token("", "", line=error.line + lines_before, column=error.column)
        raise fault(source, place, _describe(error)) from None
    for token in tree.scan_values(lambda value: isinstance(value, Token)):
        token.line = (token.line or 1) + lines_before
    return tree


def _describe(error: UnexpectedCharacters | UnexpectedToken) -> str:
    if isinstance(error, UnexpectedCharacters):
        if error.char == '"':
            return "a quotation that is empty or never closed"
        if error.char == "%":
            return "unknown directive; the directives are %start, %read and %relation"
        return f"unexpected {error.char!r}; labels go in double quotes"
    expected = sorted(
        _DESCRIPTIONS.get(name) or f"'{_parser().get_terminal(name).pattern.value}'" for name in error.accepts
    )
    found = _DESCRIPTIONS["$END"] if error.token.type == "$END" else f"'{error.token[:40]}'"
    return f"expected {' or '.join(expected)}, found {found}"
