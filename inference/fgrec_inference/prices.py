"""Lagrangian prices that tighten the outside estimate."""

from typing import NamedTuple

import numpy as np

from fgrec_inference.problem import Floats, Problem


class Prices(NamedTuple):
    slot: Floats
    """(symbols + 1, relations + 1), never negative. An edge pays the price of its parent's relation, and a
    symbol is refunded all of its own. The last row and column, which NONE picks, are zero."""
    element: Floats
    """(elements,) shifts an option's cost among its elements."""


def no_prices(problem: Problem) -> Prices:
    slots = (len(problem.symbol_cost) + 1, problem.rules.relation_count + 1)
    return Prices(np.zeros(slots), np.zeros(problem.size))
