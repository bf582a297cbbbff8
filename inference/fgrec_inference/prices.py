"""Lagrangian prices that tighten the outside estimate.

Each element picks its cheapest option by itself, so the picks can break what holds in every reading:
an edge needs its parent's label, a parent has one child by each relation, an element is in one symbol,
and there is one root. Prices charge for that. They cancel in a true reading, or leave it cheaper, so
any prices keep the estimate admissible; good ones are found by ascent on a smoothed bound.
"""

from typing import NamedTuple

import numpy as np

from fgrec_inference.problem import Floats, Problem
from fgrec_inference.rule_bounds import part_bounds
from fgrec_inference.rules import bits

_TEMPERATURES = np.geomspace(1.0, 0.15, 30)
_STEP = 0.5
_TINY = 1e-30


class Prices(NamedTuple):
    slot: Floats
    """(symbols + 1, relations + 1), never negative. An edge pays the price of its parent and relation, and
    each symbol is refunded all of its own. NONE picks the last of each axis: the price of being the root."""
    element: Floats
    """(elements,) shifts an option's cost among its elements."""


def no_prices(problem: Problem) -> Prices:
    slots = (len(problem.symbol_cost) + 1, problem.rules.relation_count + 1)
    return Prices(np.zeros(slots), np.zeros(problem.size))


def fitted_prices(problem: Problem) -> Prices:
    """Raises the price of whatever is asked for more than it is there, by the logarithm of the ratio."""
    slot, element = no_prices(problem)
    symbol_bound, edge_bound = part_bounds(problem)
    values = edge_bound + symbol_bound[problem.edge_child]
    usable = np.isfinite(values)
    values, child = values[usable], problem.edge_child[usable]
    slot_of = np.arange(slot.size).reshape(slot.shape)[problem.edge_parent, problem.edge_relation][usable]
    members = np.zeros((len(problem.groups), problem.size))
    for row, group in zip(members, problem.groups, strict=True):
        row[list(bits(group))] = 1
    members = members[problem.symbol_group]
    sizes = members.sum(axis=1)
    for temperature in _TEMPERATURES:
        refunds = slot[:-1].sum(axis=1) + members @ element
        shares = (values + slot.ravel()[slot_of] - refunds[child]) / sizes[child] / temperature
        weights = np.exp(-np.clip(shares - shares.min(), 0, 600))
        totals = np.bincount(child, weights, len(sizes)) @ members
        picks = weights * (members @ (1 / np.maximum(totals, 1e-300)) / sizes)[child]
        present = np.bincount(child, picks, len(sizes))
        asked = np.bincount(slot_of, picks, slot.size).reshape(slot.shape)
        shortage = np.log((asked + _TINY) / (np.append(present, 1)[:, None] + _TINY))
        slot = np.maximum(slot + _STEP * temperature * shortage, 0)
        element = element - _STEP * temperature * np.log(present @ members + _TINY)
    return Prices(slot, element)
