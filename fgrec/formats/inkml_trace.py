"""The points of an InkML trace: explicit values, first and second differences, and wildcards."""

import re
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from fgrec.arrays import Floats
from fgrec.formats.streams import excerpt

# The longest match wins, which is how values may run together: `3-5'2.5.5` is 3, -5, '2.5 and .5.
_VALUE = re.compile(
    r"""([!'"]?) ?([-+]?) ?"""
    r"((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|#[0-9A-Fa-f]+|[TF*?]|(?i:nan|inf(?:inity)?))|\S"
)
_ORDERS = {"!": 0, "'": 1, '"': 2}
_LONGEST_POINT = 2_000
# CROHME has files that give a time, or a time and a pressure, without declaring them.
_UNDECLARED_VALUES = 4


class TraceError(Exception):
    """The cause of a fault, to which the caller adds the file and the trace."""


class Columns(NamedTuple):
    """Where x and y stand among a point's values, and how many values it may have."""

    x: int = 0
    y: int = 1
    regular: int = 2
    intermittent: int = 0
    tip: int | None = None
    """The channel that says whether the pen touches the surface."""


def read_runs(text: str, columns: Columns, span: slice) -> list[Floats]:
    """Within a range of the trace's points, (points, 2) arrays of x and y for as long as the pen is down."""
    text = text.strip().rstrip(",")
    if not text:
        return []
    if len(text) > _LONGEST_POINT * (text.count(",") + 1):
        raise TraceError("its points are not separated by commas")
    table = _read_table(text) if columns.tip is None else None
    if table is None:
        return _read_coded(text, columns, span)
    _check_widths([table.shape[1]], columns, text)
    return [np.ascontiguousarray(table[span, [columns.x, columns.y]])]


def _read_table(text: str) -> Floats | None:
    """The quick way, for points that are all plain numbers and of one width."""
    if "'" in text:
        return None
    try:
        rows = text.replace("\n", " ").replace("\r", " ").split(",")
        return np.loadtxt(rows, comments=None, ndmin=2)
    except ValueError:
        return None


def _read_coded(text: str, columns: Columns, span: slice) -> list[Floats]:
    x, y = _Channel(), _Channel()
    points = []
    widths = set()
    is_down = True
    for point in text.split(","):
        values = _VALUE.findall(" ".join(point.split()))
        if not values:
            continue
        if not all(number for _, _, number in values):
            raise TraceError(f"cannot read the point {excerpt(point)}")
        if len(values) not in widths:
            widths.add(len(values))
            _check_widths(sorted(widths), columns, text)
        if columns.tip is not None and columns.tip < len(values) and values[columns.tip][2] not in "*?":
            is_down = values[columns.tip][2] not in ("F", "0")
        points.append((is_down, x.advance(*values[columns.x]), y.advance(*values[columns.y])))
    known = (point for point in points[span] if None not in point)
    return [
        np.array([point[1:] for point in run]) for is_down, run in groupby(known, itemgetter(0)) if is_down
    ]


def _check_widths(widths: list[int], columns: Columns, text: str) -> None:
    """Points may differ from the declared channels only if they all do so in the same way."""
    most = columns.regular + columns.intermittent
    may_be_split = widths[0] < columns.regular and re.search(r"\d,\d", text)
    if len(widths) == 1 and not may_be_split:
        fits = max(columns.x, columns.y) < widths[0] <= max(most, _UNDECLARED_VALUES)
    else:
        fits = columns.regular <= widths[0] and widths[-1] <= most
    if fits:
        return
    found = " or ".join(map(str, widths))
    cause = f"its points have {found} values where the format has {columns.regular}"
    if may_be_split:
        cause += f"; if {excerpt(text)} has decimal commas, write decimal points"
    raise TraceError(cause)


class _Channel:
    """A channel's state within a trace. A prefix holds until the next one."""

    def __init__(self) -> None:
        self.order = 0
        self.value: float | None = None
        self.velocity = self.acceleration = 0.0

    def advance(self, prefix: str, sign: str, number: str) -> float | None:
        if number == "?":
            return None
        self.order = _ORDERS.get(prefix, self.order)
        if self.value is None:
            if self.order or number == "*":
                raise TraceError("it does not begin with explicit values")
            self.value = _number(sign, number)
            return self.value
        if number == "*":
            given = (self.value, self.velocity, self.acceleration)[self.order]
        else:
            given = _number(sign, number)
        velocity = (given - self.value, given, self.velocity + given)[self.order]
        self.acceleration, self.velocity = velocity - self.velocity, velocity
        self.value = self.value + velocity if self.order else given
        return self.value


def _number(sign: str, number: str) -> float:
    try:
        return float.fromhex(sign + number[1:]) if number[0] == "#" else float(sign + number)
    except (ValueError, OverflowError):
        raise TraceError(f"{excerpt(number)} is not a coordinate") from None
