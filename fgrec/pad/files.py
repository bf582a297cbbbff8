"""Ink files that are sent to the server, with the corrections that the pad saves in them."""

import io
from contextlib import suppress
from typing import Any, NamedTuple

from fgrec.core.ink import Ink
from fgrec.core.limits import MAX_POINTS as MAX_FILE_POINTS
from fgrec.errors import InkError
from fgrec.evidence import Evidence
from fgrec.formats import iter_inks, read_ink
from fgrec.formats.json_text import parse_json
from fgrec.formats.streams import decode
from fgrec.pad.corrections import check_count, command_of, evidence_of, positions_of
from fgrec.pad.fields import Json, RequestError, field
from fgrec.page.placing import strokes_of
from fgrec.page.scribble import without_scribbles
from fgrec.page.splitter import Splitter

MAX_STROKES = 5_000
MAX_POINTS = 400_000
MAX_PAGES = 500


class SavedPage(NamedTuple):
    ink: Ink
    evidence: list[Evidence]
    choices: list[tuple[int, str]]
    """Alternatives that were chosen while the server was away: a stroke of the expression, and LaTeX."""

    def to_dict(self, splitter: Splitter | None = None) -> Json:
        """Without scribbles and what they cover. Corrections name strokes by their place in the list."""
        unerased = without_scribbles(self.ink.strokes, splitter)
        kept = sorted(set(unerased).union(*map(strokes_of, self.evidence)))
        names = {position: place for place, position in enumerate(kept)}
        choices = [(names[at], latex) for at, latex in self.choices if at in names]
        return {
            "strokes": [self.ink.strokes[position].tolist() for position in kept],
            "corrections": [command_of(fact, names) for fact in self.evidence]
            + [{"action": "choose", "strokes": [place], "latex": latex} for place, latex in choices],
        }


def read_bytes(data: bytes, name: str) -> Ink:
    """The one ink in a file of any supported format. Raises InkError, also past the pad's limits."""
    return checked(read_ink(_file(data, name)))


def read_pages(data: bytes, name: str) -> tuple[list[SavedPage], list[str]]:
    """The pages of a file, and why any others could not be read. Raises InkError if none can."""
    saved, pages, faults, points = _saved_pages(data, name), list[SavedPage](), list[str](), 0
    for number, ink in enumerate(iter_inks([_file(data, name)])):
        if number >= MAX_PAGES:
            raise InkError(f"{name}: more than the pad's limit of {MAX_PAGES} pages")
        if isinstance(ink, InkError):
            faults.append(str(ink))
            continue
        if (points := points + sum(map(len, ink.strokes))) > MAX_FILE_POINTS:
            raise InkError(f"{name}: more than the pad's limit of {MAX_FILE_POINTS:,} points in all pages")
        pages.append(_corrected(checked(ink), saved[number] if number < len(saved) else None))
    if not pages:
        raise InkError(faults[0])
    return pages, faults


def checked(ink: Ink) -> Ink:
    """`ink`, or InkError if it is past the pad's limits."""
    if len(ink.strokes) > MAX_STROKES:
        raise InkError(f"{ink.source}: more than the pad's limit of {MAX_STROKES:,} strokes")
    if sum(map(len, ink.strokes)) > MAX_POINTS:
        raise InkError(f"{ink.source}: more than the pad's limit of {MAX_POINTS:,} points")
    return ink


def _file(data: bytes, name: str) -> io.BytesIO:
    file = io.BytesIO(data)
    file.name = name
    return file


def _saved_pages(data: bytes, name: str) -> list[Any]:
    """The JSON of each page, if the file may hold corrections."""
    if '"corrections"' in (text := decode(data)):
        with suppress(InkError):
            document = parse_json(text, name)
            return document if isinstance(document, list) else [document]
    return []


def _corrected(ink: Ink, page: Any) -> SavedPage:
    saved = SavedPage(ink, [], [])
    if not (isinstance(page, dict) and "fgrec_pad" in page):
        return saved
    if page["fgrec_pad"] != 1:
        raise InkError(f"{ink.source}: saved by a newer pad than this one; upgrade fgrec")
    places = {int(name): position for position, name in enumerate(ink.ids) if name.isdecimal()}
    try:
        corrections = field(page, "corrections", list)
        check_count(len(corrections))
        for each in corrections:
            if field(each, "action", str) == "choose":
                saved.choices.append((positions_of(each, places)[0], field(each, "latex", str)))
            else:
                saved.evidence.append(evidence_of(each, places))
    except RequestError as error:
        raise InkError(f"{ink.source}: a saved correction is damaged: {error}") from None
    return saved
