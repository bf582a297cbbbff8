"""Synthetic ink with stroke-level truth."""
