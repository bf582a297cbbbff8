"""Read handwritten mathematics from pen strokes."""

from fgrec.errors import FgrecError
from fgrec.ink import Ink

__all__ = ["FgrecError", "Ink"]
