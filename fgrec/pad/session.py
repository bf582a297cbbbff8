"""One writer's page: commands in, views out. The served pad and the widget both talk to this."""

import base64
import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from fgrec.core.ink import Ink, as_ink
from fgrec.errors import EvidenceError, FgrecError
from fgrec.evidence import Evidence
from fgrec.pad import calculation
from fgrec.pad.corrections import (
    UnknownStrokeError,
    check_count,
    choosing,
    command_of,
    evidence_of,
    positions_of,
)
from fgrec.pad.fields import Json, RequestError, decoded, field
from fgrec.pad.files import MAX_STROKES, checked, read_pages
from fgrec.pad.learning import Learner, Lesson
from fgrec.pad.view import PageViewer, strokes_read, vocabulary_view
from fgrec.page.live import Live
from fgrec.page.placing import strokes_of
from fgrec.page.splitter import splitter_of
from fgrec.profile import Profile
from fgrec.recognizer import Recognizer
from fgrec.result import Result

_MOST_ID_CHARACTERS = 64


class Session:
    """A live page that learns from its corrections. docs/http.md lists the commands."""

    def __init__(self, recognizer: Recognizer) -> None:
        self.live: Live = recognizer.live()
        self._learner, self._viewer = Learner(recognizer), PageViewer()
        self._announced = recognizer
        # The ids that the client chose in `sync`, by those of the live page.
        self._client_ids: dict[str, str] = {}
        self._actions: dict[str, Callable[[Json], Json | None]] = {
            "show": self._show,
            "sync": self._sync,
            "add": self._add,
            "remove": self._remove,
            "undo": self._undo,
            "clear": self._clear,
            "open": self._open,
            "read": self._read,
            **dict.fromkeys(("label", "relate", "group", "ungroup", "choose"), self._correct),
            "learn": lambda _: self._use(self._learner.recognizer()),
            "teach": self._teach,
            "export": self._export,
            "import": lambda command: self._start_from(Profile.from_bytes(decoded(command))),
            "forget": lambda _: self._start_from(None),
            "markdown": lambda _: {"markdown": self.live.results().to_markdown()},
            "calculate": self._calculate,
            "check": self._check,
        }

    def handle(self, command: Any) -> Json:
        """Carry out a command and describe the page. One that raises FgrecError leaves the ink as it was."""
        action, wants_vocabulary = field(command, "action", str), field(command, "vocabulary", bool, False)
        if action not in self._actions:
            raise RequestError(f"unknown action {action[:40]!r}; use {', '.join(self._actions)}")
        answer = self._actions[action](command) or {}
        recognizer = self.live.recognizer
        if recognizer is not self._announced:
            answer["profile"], self._announced = _encoded_profile(recognizer), recognizer
        if wants_vocabulary:
            answer["vocabulary"] = self._vocabulary()
        learning = {"adapted": recognizer.profile is not None, "unlearnt": self._learner.is_behind}
        return self._viewer.view(self.live, self._ids()) | learning | answer

    def load(self, ink: Ink, evidence: Sequence[Evidence] = ()) -> None:
        """Put `ink` and its corrections on the page. Raises InkError past a limit, and changes nothing."""
        checked(ink)
        self._settle()
        if evidence:
            self.live.restore(ink.strokes, evidence)
        else:
            self.live.load(ink)
        self._undo_if_unreadable()

    def _ids(self) -> list[str]:
        return [self._client_ids.get(name, name) for name in self.live.ink.ids]

    def _places(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self._ids())}

    def _vocabulary(self) -> Json:
        return vocabulary_view(self.live.recognizer) | {"calculates": calculation.is_installed()}

    def _show(self, _: Json) -> Json:
        strokes = zip(self._ids(), self.live.ink.strokes, strict=True)
        return {
            "points": {name: stroke.tolist() for name, stroke in strokes},
            "vocabulary": self._vocabulary(),
        }

    def _sync(self, command: Json) -> Json:
        """Make the page what the client holds. Sending the same again does no harm."""
        ink, ids, evidence, before = self.live.ink, self._ids(), self.live.evidence, self._corrections()
        pending, undoing = field(command, "pending", list, []), field(command, "undoing", bool, False)
        if len(pending) > 2 * MAX_STROKES:
            raise RequestError(f"more than the limit of {2 * MAX_STROKES:,} pending commands")
        try:
            self._restore(command)
            now, on_page = self._corrections(), set(self._ids())
            # What was erased with its correction, or is on another page, stays learnt unless it was undone.
            here = {key for key, strokes in self._learner.corrections().items() if strokes <= on_page}
            self._learner.take_back((here | before.keys() if undoing else here & before.keys()) - now.keys())
            self._learner.give_back(now.keys() - before)
            refused = [cause for step in pending if (cause := self._catch_up(step))]
            checked(self.live.ink)
            self.live.results()
        except FgrecError:
            self.live.restore(ink.strokes, evidence)
            self._client_ids = dict(zip(self.live.ink.ids, ids, strict=True))
            raise
        return {"refused": refused}

    def _restore(self, command: Json) -> None:
        ids, points = field(command, "strokes", list), field(command, "points", dict, {})
        corrections = field(command, "corrections", list, [])
        if not all(map(_is_id, ids)) or len(set(ids)) < len(ids):
            raise RequestError('"strokes" must list different ids, each a short string')
        known = dict(zip(self._ids(), self.live.ink.ids, strict=True))
        if missing := [name for name in ids if name not in known and name not in points]:
            raise RequestError(f'"points" lacks the stroke {missing[0]!r}, which the session does not have')
        check_count(len(corrections))
        places = {name: position for position, name in enumerate(ids)}
        strokes = [field(points, name, list) if name in points else known[name] for name in ids]
        self.live.restore(strokes, [evidence_of(correction, places) for correction in corrections])
        self._client_ids = dict(zip(checked(self.live.ink).ids, ids, strict=True))

    def _catch_up(self, step: Any) -> str | None:
        """Carry out a pending command of `sync`. Gives the cause if a correction cannot be made."""
        if field(step, "action", str) == "add":
            if not _is_id(name := step.get("id")) or name in self._client_ids.values():
                raise RequestError('a pending stroke needs "id", a short string that no other has')
            self._client_ids[self.live.add(field(step, "stroke", list))] = name
            checked(self.live.ink)
            return None
        try:
            with suppress(UnknownStrokeError):  # A scribble has erased it since.
                self._correct(step)
        except EvidenceError as error:
            return f"That correction cannot be made: {str(error).rpartition('impossible evidence: ')[2]}"
        except FgrecError as error:
            return str(error)
        return None

    def _add(self, command: Json) -> Json:
        added = self.live.add(field(command, "stroke", list))
        self._undo_if_unreadable()
        return {"added": added}

    def _remove(self, command: Json) -> None:
        if field(command, "strokes", list):
            ids = self.live.ink.ids
            self.live.remove(*(ids[position] for position in positions_of(command, self._places())))

    def _open(self, command: Json) -> Json:
        if "ink" in command:
            self.load(as_ink(field(command, "ink", list)))
            return self._show(command)
        name = field(command, "name", str)[:200]
        pages, faults = read_pages(decoded(command), name)
        if len(pages) + len(faults) > 1:
            raise RequestError(f'{name}: holds several inks, which the action "read" gives one by one')
        self.load(pages[0].ink, pages[0].evidence)
        return self._show(command)

    def _read(self, command: Json) -> Json:
        pages, faults = read_pages(decoded(command), field(command, "name", str)[:200])
        splitter = splitter_of(self.live.recognizer.model)
        return {"pages": [page.to_dict(splitter) for page in pages], "refused": faults}

    def _undo_if_unreadable(self) -> None:
        try:
            checked(self.live.ink)
            self.live.results()
        except FgrecError:
            self.live.undo()
            raise

    def _clear(self, _: Json) -> None:
        self._settle()
        self.live.clear()

    def _undo(self, _: Json) -> None:
        before = self._corrections()
        self.live.undo()
        self._learner.take_back(before.keys() - self._corrections())

    def _correct(self, command: Json) -> None:
        if command["action"] == "choose":
            result = self._result_of(positions_of(command, self._places())[0])
            evidence = choosing(result, field(command, "latex", str))
        else:
            evidence = [evidence_of(command, self._places())]
        before = self._corrections()
        check_count(len(before) + len(evidence))
        self.live.correct(*evidence)
        new = {key: ids for key, ids in self._corrections().items() if key not in before}
        if new and (result := self._result_of(strokes_of(evidence[0])[0])):
            self._learner.add(Lesson.of(result[0], self.live.ink, self._ids(), new))

    def _result_of(self, position: int) -> Result | None:
        return next((result for result in self.live.results() if position in strokes_read(result)), None)

    def _corrections(self) -> dict[str, set[str]]:
        """The ids of the strokes of each correction, by a key that outlasts changes to the page."""
        ids = self._ids()
        return {
            json.dumps(command_of(fact, ids)): {ids[stroke] for stroke in strokes_of(fact)}
            for fact in self.live.evidence
        }

    def _calculate(self, command: Json) -> Json:
        return {"lines": calculation.lines(self.live.results(), steps=field(command, "steps", bool, False))}

    def _check(self, command: Json) -> Json:
        expected, same_form = field(command, "expected", str), field(command, "same_form", bool, False)
        return {"check": calculation.mark(self.live.results(), expected, same_form=same_form)}

    def _teach(self, command: Json) -> None:
        label, samples = field(command, "label", str), field(command, "samples", list)
        inks = [checked(as_ink(sample, source="sample")) for sample in samples]
        self._settle()
        taught = self.live.recognizer.with_symbol(label, inks, like=field(command, "like", str, "O"))
        self._start_from(taught.profile)

    def _export(self, _: Json) -> Json:
        self._use(self._learner.recognizer())
        return {"profile": _encoded_profile(self.live.recognizer)}

    def _start_from(self, profile: Profile | None) -> None:
        recognizer = self.live.recognizer.with_profile(profile)
        self._learner = Learner(recognizer)
        self._use(recognizer)

    def _settle(self) -> None:
        self._learner.settle()
        self._use(self._learner.settled)

    def _use(self, recognizer: Recognizer) -> None:
        if recognizer is not self.live.recognizer:
            self.live.recognizer = recognizer


def _is_id(name: Any) -> bool:
    return isinstance(name, str) and len(name) <= _MOST_ID_CHARACTERS


def _encoded_profile(recognizer: Recognizer) -> str | None:
    profile = recognizer.profile
    return None if profile is None else base64.b64encode(profile.to_bytes()).decode()
