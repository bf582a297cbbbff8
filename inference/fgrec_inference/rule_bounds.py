"""Lower bounds on the rule costs that each symbol and each edge will bring.

A potential on each nonterminal moves the cost of unary rules onto terminal and binary ones, which
go with exactly one symbol or edge. The potentials cancel in a whole derivation.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fgrec_inference.problem import Floats, Problem
from fgrec_inference.rules import Binary, Rule, RuleSet, Terminal, bits, children


class RuleBounds(NamedTuple):
    """Infinite where the rules forbid the part."""

    symbol: Floats
    """(labels,)"""
    edge: Floats
    """(parent labels, relations + 1, child labels). The last relation, NONE, is into the root."""
    potentials: list[float]
    """For each nonterminal, what the rules under it cost at least, beyond the bounds of their parts."""


def rule_bounds(rules: RuleSet, rule_cost: Floats | None = None) -> RuleBounds:
    return _bounds(rules, (0.0,) * len(rules.rules) if rule_cost is None else tuple(rule_cost.tolist()))


def part_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """The costs of the symbols and of the edges, each with the least that its rule adds."""
    bounds = rule_bounds(problem.rules, problem.rule_cost)
    labels = problem.symbol_label
    edge_rules = bounds.edge[labels[problem.edge_parent], problem.edge_relation, labels[problem.edge_child]]
    return problem.symbol_cost + bounds.symbol[labels], problem.edge_cost + edge_rules


@lru_cache(maxsize=16)
def _bounds(rules: RuleSet, costs: tuple[float, ...]) -> RuleBounds:
    potentials = _potentials(rules, costs)
    symbol = np.full(rules.label_count, np.inf)
    edge = np.full((rules.label_count, rules.relation_count + 1, rules.label_count), np.inf)
    edge[:, -1, list(bits(rules.first_labels[rules.start]))] = 0.0
    for rule, cost in zip(rules.rules, costs, strict=True):
        if not rules.lead[rule.head]:
            continue
        moved = _moved(rule, cost, potentials)
        if isinstance(rule, Terminal):
            labels = list(bits(rule.labels))
            symbol[labels] = np.minimum(symbol[labels], moved)
        elif isinstance(rule, Binary):
            parents, firsts = rules.last_labels[rule.left], rules.first_labels[rule.right]
            block = np.ix_(list(bits(parents)), [rule.relation], list(bits(firsts)))
            edge[block] = np.minimum(edge[block], moved)
    return RuleBounds(symbol, edge, potentials)


def _moved(rule: Rule, cost: float, potentials: list[float]) -> float:
    return cost + sum(potentials[child] for child in children(rule)) - potentials[rule.head]


def _potentials(rules: RuleSet, costs: tuple[float, ...]) -> list[float]:
    """Any potentials are sound that leave no unary rule below zero; these keep the bounds tight."""
    potentials = [0.0] * rules.size
    for child in reversed(rules.order):
        uses = rules.by_child[child]
        potentials[child] = max((potentials[head] - costs[rule] for rule, head in uses), default=0.0)
    # A bound is the least over all rules that could bring the part. So a nonterminal that is only a
    # step within a longer rule is lifted to the level of its rivals, lest it undercut them.
    own = rules.by_head
    steps = [
        head
        for head, indices in enumerate(own)
        if len(indices) == 1
        and head != rules.start
        and not rules.by_child[head]
        and isinstance(rules.rules[indices[0]], Terminal | Binary)
    ]
    unsettled = set(steps)
    for head in sorted(steps, key=lambda step: isinstance(rules.rules[own[step][0]], Binary)):
        rule = rules.rules[own[head][0]]
        rivals = [
            _moved(rival, cost, potentials)
            for rival, cost in zip(rules.rules, costs, strict=True)
            if _compete(rules, rule, rival) and unsettled.isdisjoint((rival.head, *children(rival)))
        ]
        if rivals:
            potentials[head] = _moved(rule, costs[own[head][0]], potentials) - min(rivals)
        unsettled.remove(head)
    return potentials


def _compete(rules: RuleSet, one: Rule, other: Rule) -> bool:
    """Whether the same symbol or edge could come from either rule."""
    if isinstance(one, Terminal) and isinstance(other, Terminal):
        return bool(one.labels & other.labels)
    return bool(
        isinstance(one, Binary)
        and isinstance(other, Binary)
        and one.relation == other.relation
        and rules.last_labels[one.left] & rules.last_labels[other.left]
        and rules.first_labels[one.right] & rules.first_labels[other.right]
    )
