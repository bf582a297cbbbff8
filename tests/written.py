"""Synthetic handwriting for the tests of pages and of the pad."""

from functools import cache

import numpy as np

from fgrec import Recognizer
from fgrec.synthesis.pen_font import write
from fgrec.training.stacking import stack


@cache
def default_recognizer():
    return Recognizer()


def page_of(*formulas, seed=0, **spacing):
    inks = [write(latex, seed=seed).strokes for latex in formulas]
    return stack(inks, np.random.default_rng(seed), **{"line_gap": (1.0, 1.4), **spacing})


def own_strokes(page):
    return [np.flatnonzero(page.owners == ink).tolist() for ink in range(page.owners.max() + 1)]


def strokes_read(results):
    return [sorted(stroke for symbol in result[0].symbols for stroke in symbol.strokes) for result in results]


def scribble_over(strokes, sweeps=8):
    points = np.vstack(strokes)
    low, high = points.min(axis=0), points.max(axis=0)
    zigzag = np.column_stack([np.arange(sweeps + 1) % 2, np.linspace(0, 1, sweeps + 1)])
    return low + (1.1 * zigzag - 0.05) * (high - low)
