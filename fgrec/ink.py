"""Pen strokes, with what their file says about them."""

from dataclasses import dataclass

from fgrec.arrays import Floats
from fgrec.layout import Layout


@dataclass(frozen=True, eq=False)
class Ink:
    strokes: tuple[Floats, ...]
    """(points, 2) arrays of finite x and y, never empty, y growing downward."""
    ids: tuple[str, ...]
    """Each stroke's name in the file, or its position there."""
    truth: Layout | None = None
    """Stroke-level ground truth."""
    latex: str | None = None
    """Ground truth as LaTeX alone."""
    writer: str | None = None
    source: str = "ink"
    """The name that messages give this ink."""
