"""Pages of several expressions."""

from fgrec.page.reader import Page, recognize_page

__all__ = ["Page", "recognize_page"]
