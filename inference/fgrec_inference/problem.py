"""What the search is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fgrec_inference.rules import RuleSet

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]


@dataclass(frozen=True, eq=False)
class Problem:
    """A reading is a tree of symbols whose groups partition the elements, with a derivation by the rules.

    It costs the sum of its symbols, its edges (the one into the root too) and its rules.
    """

    rules: RuleSet
    rule_cost: Floats
    size: int
    """The number of elements."""
    groups: Sequence[int]
    """Distinct bit sets of elements."""
    symbol_group: Ints
    symbol_label: Ints
    symbol_cost: Floats
    edge_parent: Ints
    """Positions among the symbols, or NONE."""
    edge_child: Ints
    edge_relation: Ints
    edge_cost: Floats
