"""Plots and graphical models of a result."""
