"""The pad's page and its JSON API, as an ASGI application."""

import json
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import anyio
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from fgrec.errors import FgrecError
from fgrec.formats.json_text import parse_json
from fgrec.formats.streams import decode
from fgrec.pad.guard import OriginGuard
from fgrec.pad.mathpix import answer_strokes
from fgrec.pad.session import RequestError, Session, check_size, read_bytes
from fgrec.pad.store import Held, SessionStore
from fgrec.pad.view import Json
from fgrec.recognizer import Recognizer

__all__ = ["create_app"]

MAX_BODY_BYTES = 8 * 2**20
MAX_READINGS = 50
BODY_SECONDS = 30
_THREADS = 16
_STATIC = Path(__file__).with_name("static")


def create_app(
    recognizer: Recognizer, *, allow_origins: Collection[str] = (), allow_hosts: Collection[str] = ()
) -> Starlette:
    """Pages from `allow_origins` may call the API; `allow_hosts` are host names to answer to."""
    api = _Api(recognizer)
    origins = [origin.rstrip("/").lower() for origin in allow_origins]
    return Starlette(
        routes=[
            Route("/", lambda _: FileResponse(_STATIC / "index.html")),
            Mount("/static", StaticFiles(directory=_STATIC)),
            Route("/api/recognize", api.recognize, methods=["POST"]),
            Route("/api/sessions", api.start, methods=["POST"]),
            Route("/api/sessions/{name}", api.session, methods=["POST", "DELETE"]),
            Route("/v3/strokes", api.strokes, methods=["POST"]),
        ],
        middleware=[
            Middleware(OriginGuard, origins=origins, hosts=allow_hosts),
            Middleware(CORSMiddleware, allow_origins=origins, allow_methods=["*"], allow_headers=["*"]),
        ],
        exception_handlers={FgrecError: _refusal, HTTPException: _refusal},
    )


class _Api:
    def __init__(self, recognizer: Recognizer) -> None:
        self._recognizer = recognizer
        self._sessions = SessionStore()
        self._threads = anyio.CapacityLimiter(_THREADS)

    async def recognize(self, request: Request) -> Response:
        n, as_page = request.query_params.get("n", "5"), request.query_params.get("page", "false")
        if n not in map(str, range(1, MAX_READINGS + 1)):
            raise RequestError(f"n must be a whole number from 1 to {MAX_READINGS}")
        if as_page not in ("true", "false"):
            raise RequestError("page must be true or false")
        body = await _body(request)

        def work() -> Json:
            ink = read_bytes(body, "request")
            check_size(ink)
            if as_page == "false":
                return self._recognizer.recognize(ink, int(n)).to_dict()
            page = self._recognizer.recognize_page(ink, int(n))
            return {"expressions": [result.to_dict() for result in page], "stray": page.stray}

        return await self._in_thread(work)

    async def strokes(self, request: Request) -> Response:
        body = await _body(request)
        return await self._in_thread(lambda: answer_strokes(self._recognizer, _parsed(body)))

    async def start(self, _: Request) -> Response:
        return _json({"session": self._sessions.add(Session(self._recognizer))}, 201)

    async def session(self, request: Request) -> Response:
        body, name = await _body(request), request.path_params["name"]
        held = self._find(name)
        if request.method == "DELETE":
            self._sessions.discard(name)
            return Response(status_code=204)
        # Waiting here, not in a thread, keeps one session from taking all the threads.
        async with held.turn:
            response = await self._in_thread(lambda: held.session.handle(_parsed(body)))
            held.strokes = len(held.session.live.ink.strokes)
        self._sessions.trim()
        return response

    def _find(self, name: str) -> Held:
        if (held := self._sessions.get(name)) is None:
            raise HTTPException(404, "there is no such session; it may have expired")
        return held

    async def _in_thread(self, work: Callable[[], Json]) -> Response:
        """Keeps the event loop free, so that a slow ink shares the processor and stalls no one."""
        return await anyio.to_thread.run_sync(lambda: _json(work()), limiter=self._threads)


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, f"the body is larger than the limit of {MAX_BODY_BYTES // 2**20} MB")
    if int(request.headers.get("content-length", 0)) > MAX_BODY_BYTES:
        raise too_large
    body = bytearray()
    try:
        with anyio.fail_after(BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MAX_BODY_BYTES:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"the body did not arrive within {BODY_SECONDS} seconds") from None
    return bytes(body)


def _parsed(body: bytes) -> Any:
    return parse_json(decode(body), "request")


def _json(content: Json, status: int = 200) -> Response:
    # ASCII, since a message may quote text from the request that UTF-8 cannot encode.
    return Response(json.dumps(content, separators=(",", ":")), status, media_type="application/json")


async def _refusal(request: Request, error: Exception) -> Response:
    status, cause = (
        (error.status_code, error.detail) if isinstance(error, HTTPException) else (400, str(error))
    )
    content: Json = {"error": cause[:500]}
    if request.url.path.startswith("/v3/"):
        content["error_info"] = {"id": "bad_request", "message": content["error"]}
    response = _json(content, status)
    response.headers.update(getattr(error, "headers", None) or {})
    return response
