"""The server's sessions, bounded in number, in age and in the ink that they hold between them."""

import secrets
import time
from collections import OrderedDict
from dataclasses import dataclass, field

import anyio

from fgrec.pad.session import Session

MAX_SESSIONS = 64
MAX_HELD_STROKES = 20_000
IDLE_SECONDS = 3600


@dataclass
class Held:
    session: Session
    turn: anyio.Lock = field(default_factory=anyio.Lock)
    strokes: int = 0
    used: float = field(default_factory=time.monotonic)


class SessionStore:
    """For use from the event loop only. Past a limit, the session that has been idle longest goes."""

    def __init__(self) -> None:
        self._held: OrderedDict[str, Held] = OrderedDict()

    def add(self, session: Session) -> str:
        name = secrets.token_urlsafe(16)
        self._held[name] = Held(session)
        self.trim()
        return name

    def get(self, name: str) -> Held | None:
        self.trim()
        if held := self._held.get(name):
            self._held.move_to_end(name)
            held.used = time.monotonic()
        return held

    def discard(self, name: str) -> None:
        self._held.pop(name, None)

    def trim(self) -> None:
        while self._held and (
            len(self._held) > MAX_SESSIONS
            or sum(held.strokes for held in self._held.values()) > MAX_HELD_STROKES
            or time.monotonic() - next(iter(self._held.values())).used > IDLE_SECONDS
        ):
            self._held.popitem(last=False)
