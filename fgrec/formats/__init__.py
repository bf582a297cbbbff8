"""Readers of ink files. Formats are recognised by content; docs/formats.md lists them."""

from fgrec.formats.sources import iter_inks, read_ink, read_inks

__all__ = ["iter_inks", "read_ink", "read_inks"]
