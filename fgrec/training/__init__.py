"""Fitting factors and their weights. Recognition imports nothing from here."""
