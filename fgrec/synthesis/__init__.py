"""Synthetic ink with stroke-level truth."""

from fgrec.synthesis.generator import InkGenerator

__all__ = ["InkGenerator"]
