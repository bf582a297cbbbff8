"""A* over the chart, and the greedy search that takes over when the budget runs out."""

from math import inf
from typing import NamedTuple

from fgrec_inference.agenda import Agenda, Beam, BestFirst, Item
from fgrec_inference.chart import Chart
from fgrec_inference.forest import Forest
from fgrec_inference.heuristic import Heuristic
from fgrec_inference.problem import Problem
from fgrec_inference.rules import NONE

_BEAM_WIDTH = 12
_FRAGMENT_REWARD = 2.0
"""How much worse a fragment's priority may be for each element more that it covers."""
_ROUNDING = 1e-9


class Fragment(NamedTuple):
    """A tree that the start symbol derives over some of the elements."""

    symbols: list[int]
    """The root first."""
    edges: list[int]


class Outcome(NamedTuple):
    forest: Forest | None
    """None if no reading was found."""
    exact: bool
    """Whether the forest holds every reading within the margin; with no forest, that there is none."""
    fragments: list[Fragment]
    """With no forest: disjoint trees that cover much of the problem."""
    work: int


def search(problem: Problem, *, margin: float = inf, budget: float = inf) -> Outcome:
    """The readings that cost at most `margin` more than the best, and any others made of their items.

    The budget counts steps of work, not time, so that results repeat. The greedy finish may take as
    many steps again.
    """
    heuristic = Heuristic(problem)
    chart, exact = _fill(problem, heuristic, BestFirst(), margin, budget)
    work = chart.work
    if not exact and not chart.goals:
        chart, _ = _fill(problem, heuristic, Beam(problem.size, _BEAM_WIDTH), inf, budget)
        work += chart.work
    if chart.goals:
        return Outcome(Forest.of(chart), exact, [], work)
    return Outcome(None, exact, _fragments(chart), work)


def _fill(
    problem: Problem, heuristic: Heuristic, agenda: Agenda, margin: float, budget: float
) -> tuple[Chart, bool]:
    """The chart, and whether it was done within the budget."""
    chart = Chart(problem, heuristic, agenda)
    budget += chart.work
    while (item := agenda.pop()) is not None:
        if item.cost + item.estimate > chart.best_cost + margin + _ROUNDING:
            break
        if chart.work > budget:
            return chart, False
        chart.finish(item)
    return chart, True


def _fragments(chart: Chart) -> list[Fragment]:
    trees = [item for item in chart.finished if item.nonterminal == chart.problem.rules.start]
    trees.sort(key=lambda item: item.cost + item.estimate - _FRAGMENT_REWARD * item.mask.bit_count())
    fragments, covered = [], 0
    for item in trees:
        if not item.mask & covered:
            covered |= item.mask
            fragments.append(_best_parts(item))
    return fragments


def _best_parts(top: Item) -> Fragment:
    fragment, pending = Fragment([], []), [top]
    while pending:
        item = pending.pop()
        left, right, _, part, _ = item.ways[item.best]
        if part != NONE:
            (fragment.symbols if left is None else fragment.edges).append(part)
        pending += [child for child in (right, left) if child is not None]
    return fragment
