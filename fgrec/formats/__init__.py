"""Readers of ink files."""
