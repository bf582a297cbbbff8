"""The request and the answer of Mathpix's `POST /v3/strokes`."""

import secrets
from math import prod
from typing import Any

from fgrec.formats.json_ink import ink_from_json
from fgrec.pad.session import RequestError, check_size
from fgrec.pad.view import Json
from fgrec.recognizer import Recognizer


def answer_strokes(recognizer: Recognizer, request: Any) -> Json:
    if not isinstance(request, dict) or "strokes" not in request:
        raise RequestError('the request needs "strokes": {"strokes": {"x": [[...]], "y": [[...]]}}')
    delimiters = request.get("math_inline_delimiters") or ["\\( ", " \\)"]
    if not (isinstance(delimiters, list) and len(delimiters) == 2 and all(map(_is_delimiter, delimiters))):
        raise RequestError('"math_inline_delimiters" must be a list of two short strings')
    ink = ink_from_json({"strokes": request["strokes"]}, "request")
    check_size(ink)
    lines = [result[0] for result in recognizer.recognize_page(ink, n=1)]
    latex = r" \\ ".join(line.latex for line in lines)
    confidence = prod((line.posterior for line in lines), start=1.0)
    symbols = sum(len(line.layout.symbols) for line in lines)
    return {
        "request_id": secrets.token_hex(16),
        "is_printed": False,
        "is_handwritten": True,
        "text": "\n".join(line.latex.join(delimiters) for line in lines),
        "latex_styled": rf"\begin{{array}}{{l}} {latex} \end{{array}}" if len(lines) > 1 else latex,
        "confidence": confidence,
        "confidence_rate": confidence ** (1 / max(symbols, 1)),
    }


def _is_delimiter(text: Any) -> bool:
    return isinstance(text, str) and len(text) <= 100
