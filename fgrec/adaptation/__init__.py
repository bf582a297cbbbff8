"""Fitting a recogniser to one writer, with NumPy alone."""
