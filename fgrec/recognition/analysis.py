"""All that one recognition found, enough to explain it, export it or tune on it without recognising again.

The distribution over derivations is the forest's, exp(-cost) / normaliser, with one change: the
pool's total mass is shared out again within the pool, by the costs with those of whole readings added.
The setting `beyond_pool` first moves mass into the pool, since those costs would rule out most of the rest.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import exp
from typing import Any

import numpy as np
from fgrec_inference import (
    NONE,
    Derivation,
    Hyperedge,
    Outcome,
    derivations,
    hyperedge_posteriors,
    inside_costs,
)

from fgrec.arrays import Bools, Floats, Ints
from fgrec.core.grids import with_empty_cells
from fgrec.core.ink import Ink
from fgrec.core.layout import GRID, Edge, Layout, Symbol
from fgrec.core.scene import Scene
from fgrec.core.settings import SearchSettings
from fgrec.factors.base import ROOT, Part
from fgrec.factors.rules import RuleCandidates
from fgrec.grammar import Grammar
from fgrec.recognition.scoring import Scorer, Scores, count_of


class Analysis:
    """The candidates, costs and forest of one ink. `Pipeline.analyse` makes it, and calls `rescore`."""

    def __init__(
        self,
        ink: Ink,
        scene: Scene,
        grammar: Grammar,
        scorer: Scorer,
        candidates: RuleCandidates,
        scores: Scores,
        outcome: Outcome,
        settings: SearchSettings,
    ) -> None:
        assert outcome.forest is not None
        self.ink, self.grammar, self.candidates, self.settings = ink, grammar, candidates, settings
        self.__dict__["scene"] = scene
        self.forest = outcome.forest
        """A hyperedge's `rule`, `symbol` and `edge` are positions among the candidates."""
        self.exact, self.work = outcome.exact, outcome.work
        self.measurements, self.costs = scores
        """By factor, then term, as measured; and by term, unweighted."""
        self.terms, self.weights, self.parameters = scorer.terms, scorer.weights, scorer.parameters
        self.log_normaliser = -inside_costs(self.forest)[-1]
        self.pool: list[Derivation] = []
        """The forest's best derivations, in its order. `candidates.readings` has their trees."""
        self.pool_posteriors: Floats = np.zeros(0)
        self.discount = 1.0
        """What the forest's probability of a derivation beyond the pool is multiplied by."""
        self.pool_is_full = False
        """If not, it holds every derivation of the forest."""

    def rescore(self, scorer: Scorer, size: int, *, measure_all: bool) -> None:
        """Fill the pool, and let the factors of whole readings score it."""
        for derivation in derivations(self.forest):
            is_far = self.pool and derivation.cost > self.pool[0].cost + self.settings.pool_beam
            if is_far or len(self.pool) == size:
                self.pool_is_full = True
                break
            self.pool.append(derivation)
        readings = [self._layout(derivation, self._symbols) for derivation in self.pool]
        self.candidates = replace(self.candidates, readings=readings)
        scores = scorer.score(self.scene, self.candidates, readings=True, measure_all=measure_all)
        self.measurements.update(scores.measurements)
        self.costs.update(scores.costs)
        costs = np.array([derivation.cost for derivation in self.pool])
        mass = min(np.exp(-costs - self.log_normaliser).sum(), 1.0)
        odds = exp(-self.settings.beyond_pool)
        total = mass + (1 - mass) * odds
        mass, self.discount = mass / total, odds / total
        costs += scorer.total(scores, "reading", self.candidates)
        shares = np.exp(costs.min() - costs)
        self.pool_posteriors = mass * shares / shares.sum()

    @cached_property
    def scene(self) -> Scene:
        return Scene(self.ink.strokes)

    def __getstate__(self) -> dict[str, Any]:
        """Without the scene, which holds the factors' working arrays and can be made again."""
        return {name: value for name, value in self.__dict__.items() if name != "scene"}

    def forest_probability(self, derivation: Derivation) -> float:
        """Its probability if it lies beyond the pool, where whole readings are not scored."""
        return float(self.discount) * exp(-derivation.cost - self.log_normaliser)

    @cached_property
    def table(self) -> Ints:
        """(hyperedges, 6): head, left, right, rule, symbol and edge, or -1. Children come before parents."""
        return np.array([step[:6] for step in self.forest.hyperedges], dtype=np.intp)

    def column(self, part: Part) -> Ints:
        """(hyperedges,) the group, symbol, edge or rule that each uses, or -1."""
        if part == "group":
            return np.append(self.candidates.symbol_group, NONE)[self.column("symbol")]
        return self.table[:, Hyperedge._fields.index(part)]

    @cached_property
    def hyperedge_marginals(self) -> Floats:
        """Inside-outside's, corrected for the mass that rescoring moved within the pool."""
        marginals = self.discount * np.array(hyperedge_posteriors(self.forest))
        for derivation, posterior in zip(self.pool, self.pool_posteriors, strict=True):
            marginals[derivation.hyperedges] += posterior - self.forest_probability(derivation)
        return marginals.clip(0, 1)

    def expected_counts(self, part: Part) -> Floats:
        """For each candidate group, symbol, edge or rule. Only a rule can occur twice in a reading."""
        count = count_of(part, self.candidates)
        return np.bincount(self.column(part) + 1, self.hyperedge_marginals, count + 1)[1:].astype(float)

    def term_costs(self, derivation: Derivation) -> dict[str, float]:
        """Unweighted. Those of whole readings are left out for a derivation outside the pool."""
        totals = {}
        for term, costs in self.costs.items():
            if self.terms[term] != "reading":
                used = self.column(self.terms[term])[derivation.hyperedges]
                totals[term] = float(costs[used[used != NONE]].sum())
            elif derivation in self.pool:
                totals[term] = float(costs[self.pool.index(derivation)])
        return totals

    def layout(self, derivation: Derivation) -> Layout:
        """The derivation's tree, with the labels as the grammar reads them."""
        return self._layout(derivation, self.read_symbols)

    def pool_layout(self, position: int) -> Layout:
        """`layout` of the pool's derivation at that position."""
        layout, read_as = self.candidates.readings[position], self.grammar.read_as
        if self.candidates.words or any(label in read_as for label, _ in layout.symbols):
            return self.layout(self.pool[position])
        return layout

    def parts_of(self, layout: Layout) -> tuple[Bools, Bools]:
        """Which candidate symbols and edges belong to a tree with strokes, read as the grammar reads it."""
        read_as = self.grammar.read_as
        symbols = [Symbol(read_as.get(label, label), strokes) for label, strokes in layout.symbols]
        edges: set[tuple[Symbol | None, Symbol, str | None]] = {(None, symbols[layout.root], None)}
        edges |= {(symbols[parent], symbols[child], relation) for parent, child, relation in layout.edges}
        known, names = [*self.read_symbols, None], [*self.candidates.relations, None]
        wanted = set(symbols)
        return (
            np.array([symbol in wanted for symbol in self.read_symbols]),
            np.array(
                [(known[parent], known[child], names[name]) in edges for parent, child, name in self.edges]
            ),
        )

    def derivations_of(self, layout: Layout) -> Iterator[Derivation]:
        """The forest's derivations of a tree, best first; none if it lies outside the forest."""
        symbols, edges = self.parts_of(layout)
        return derivations(self.forest.restricted(symbols.tolist(), edges.tolist()))

    @cached_property
    def _symbols(self) -> list[Symbol]:
        candidates = self.candidates
        pairs = zip(candidates.symbol_label.tolist(), candidates.symbol_group.tolist(), strict=True)
        return [Symbol(candidates.labels[label], candidates.groups[group]) for label, group in pairs]

    @cached_property
    def read_symbols(self) -> list[Symbol]:
        """The candidate symbols, with the labels as the grammar reads them, and the words spelled."""
        read_as, words = self.grammar.read_as, self.candidates.words
        return [
            Symbol(words.get(position) or read_as.get(label, label), strokes)
            for position, (label, strokes) in enumerate(self._symbols)
        ]

    @cached_property
    def edges(self) -> list[tuple[int, int, int]]:
        """The parent, child and relation of each candidate edge."""
        columns = self.candidates.edge_parent, self.candidates.edge_child, self.candidates.edge_relation
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def _layout(self, derivation: Derivation, symbols: list[Symbol]) -> Layout:
        hyperedges, edges, names = self.forest.hyperedges, self.edges, self.candidates.relations
        position: dict[int, int] = {}
        links = []
        for index in derivation.hyperedges:
            step = hyperedges[index]
            if step.symbol != NONE:
                position[step.symbol] = len(position)
            elif step.edge != NONE:
                links.append(edges[step.edge])
        way_in = {child: (parent, relation) for parent, child, relation in links if parent != ROOT}
        layout = Layout(
            tuple([symbols[symbol] for symbol in position]),
            tuple(
                [
                    Edge(position[way_in[symbol][0]], place, names[way_in[symbol][1]])
                    for symbol, place in position.items()
                    if place
                ]
            ),
        )
        # An analysis that was pickled has to measure its scene again, which only a grid is worth.
        if any(edge.relation == GRID for edge in layout.edges):
            return with_empty_cells(layout, self.scene.boxes)
        return layout
