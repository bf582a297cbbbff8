"""Grammar files: their syntax, their checks, and their rules as the search takes them."""

from fgrec.grammar.compiler import Rule
from fgrec.grammar.grammar import Grammar

__all__ = ["Grammar", "Rule"]
