"""JSON and JSON Lines, parsed within limits."""

import json
from collections.abc import Iterator
from typing import IO, Any

from fgrec.errors import InkError
from fgrec.formats.json_ink import ink_from_json
from fgrec.formats.streams import BLANK, read_limited, too_large
from fgrec.ink import Ink, check_counts
from fgrec.limits import MAX_FILE_BYTES, MAX_JSON_VALUES, MAX_NESTING

_MOST_BLANK_LINES = 100_000


def read_json_text(file: IO[str], source: str) -> Iterator[Ink | InkError]:
    """One ink, or one for each line where the first line is a whole value and others follow."""
    is_lines = _is_json_lines(file, source)
    file.seek(0)
    if not is_lines:
        yield ink_from_json(parse_json(read_limited(file, source), source), source)
        return
    for number, line in _lines(file, source):
        name = f"{source}#{number}"
        try:
            yield ink_from_json(parse_json(line, name), name)
        except InkError as error:
            yield error


def parse_json(text: str, source: str) -> Any:
    # Parsing takes many times the text's memory, so count first. Each point is a list or an object.
    check_counts(0, text.count("[") + text.count("{"), source)
    if text.count(",") > MAX_JSON_VALUES:
        raise InkError(f"{source}: more than the limit of {MAX_JSON_VALUES:,} JSON values")
    try:
        return json.loads(text.strip(BLANK))
    except RecursionError:
        raise InkError(f"{source}: nested deeper than the limit of {MAX_NESTING} levels") from None
    except ValueError as error:
        raise InkError(f"{source}: the JSON is damaged or cut off ({error})") from None


def _is_json_lines(file: IO[str], source: str) -> bool:
    lines = (line for _, line in _lines(file, source))
    first = next(lines, "")
    is_whole = first.count("[") + first.count("{") == first.count("]") + first.count("}")
    return is_whole and next(lines, "").startswith(("[", "{"))


def _lines(file: IO[str], source: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers. Blank ones count towards the next one's size."""
    number = last = size = 0
    while line := file.readline(MAX_FILE_BYTES + 1 - size):
        number += 1
        size += len(line)
        if size > MAX_FILE_BYTES:
            raise too_large(source)
        if number - last > _MOST_BLANK_LINES:
            raise InkError(f"{source}: more than {_MOST_BLANK_LINES:,} blank lines in a row")
        if line := line.strip(BLANK):
            yield number, line
            last, size = number, 0
