"""Rules over numbered nonterminals, labels and relations, and what follows from them alone."""

from collections.abc import Iterator, Sequence
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from operator import or_
from typing import NamedTuple, TypeAlias

import numpy as np

BASELINE = 0
"""The relation that continues a row. Every other one leaves the row's last symbol as it was."""
NONE = -1
"""No symbol, edge, rule or node; also the parent and the relation of the edge into the root."""
MAX_BROODS = 512


class Terminal(NamedTuple):
    """`head` is one symbol with any label of the bit set `labels`."""

    head: int
    labels: int


class Unary(NamedTuple):
    head: int
    child: int


class Binary(NamedTuple):
    """Adds one edge, from the last baseline symbol of `left` to the first of `right`."""

    head: int
    left: int
    relation: int
    right: int


Rule: TypeAlias = Terminal | Unary | Binary


class RuleError(ValueError):
    def __init__(self, rule: int, cause: str) -> None:
        super().__init__(cause)
        self.rule = rule


def bits(mask: int) -> Iterator[int]:
    """The members of a bit set, ascending."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def children(rule: Rule) -> tuple[int, ...]:
    if isinstance(rule, Binary):
        return rule.left, rule.right
    return (rule.child,) if isinstance(rule, Unary) else ()


def relation_bit(relation: int) -> int:
    """A relation as a member of a bit set, in which NONE has a place too."""
    return 1 << relation + 1


class RuleSet:
    """A grammar, indexed for the chart. Lists run over the nonterminals unless they say otherwise."""

    def __init__(self, rules: Sequence[Rule], start: int, label_count: int, relation_count: int) -> None:
        self.rules = tuple(rules)
        self.start, self.label_count, self.relation_count = start, label_count, relation_count
        self.size = 1 + max(start, *(max((rule.head, *children(rule))) for rule in rules))
        self.by_head: list[list[int]] = [[] for _ in range(self.size)]
        self.by_label: list[list[tuple[int, int]]] = [[] for _ in range(label_count)]
        """(rule, head)"""
        self.by_child: list[list[tuple[int, int]]] = [[] for _ in range(self.size)]
        """(rule, head)"""
        self.by_left: list[list[tuple[int, int, int, int]]] = [[] for _ in range(self.size)]
        """(rule, head, relation, right)"""
        self.by_right: list[list[tuple[int, int, int, int]]] = [[] for _ in range(self.size)]
        """(rule, head, relation, left)"""
        self._index()
        self.order = self._unary_order()
        """The nonterminals, each after those that it rewrites to by unary rules."""
        self.rank = {nonterminal: position for position, nonterminal in enumerate(self.order)}
        self.first_labels, self.last_labels, taken = self._summarise_insides()
        self.lead = self._leads()
        """The relations that can enter the first symbol."""
        for index, rule in enumerate(rules):
            if isinstance(rule, Binary) and taken[rule.left] & relation_bit(rule.relation):
                raise RuleError(index, "can give one symbol two children by the same relation")
        futures = self._futures()
        self.follow = [reduce(or_, future, 0) for future in futures]
        """The relations that can still leave the last symbol."""
        self.broods = sorted({0}.union(*futures))
        """The sets of relations by which a symbol can go on to have children."""
        self.futures = [tuple(sorted(map(self.broods.index, future))) for future in futures]
        """The positions of the broods that the last symbol can still get."""
        self.brood_relations = np.zeros((len(self.broods), relation_count + 1))
        """(broods, relations + 1) of 0 and 1."""
        for row, brood in zip(self.brood_relations, self.broods, strict=True):
            row[list(bits(brood >> 1))] = 1
        self.barred_broods = np.full((label_count, len(self.broods)), np.inf)
        """(labels, broods): 0 where a symbol with that label can have that brood, else infinite."""
        for rule in rules:
            if isinstance(rule, Terminal):
                self.barred_broods[np.ix_(list(bits(rule.labels)), self.futures[rule.head])] = 0

    def _index(self) -> None:
        for index, rule in enumerate(self.rules):
            self.by_head[rule.head].append(index)
            if isinstance(rule, Terminal):
                for label in bits(rule.labels):
                    self.by_label[label].append((index, rule.head))
            elif isinstance(rule, Unary):
                self.by_child[rule.child].append((index, rule.head))
            else:
                self.by_left[rule.left].append((index, rule.head, rule.relation, rule.right))
                self.by_right[rule.right].append((index, rule.head, rule.relation, rule.left))

    def _unary_order(self) -> list[int]:
        parents = {child: [head for _, head in uses] for child, uses in enumerate(self.by_child)}
        try:
            return list(TopologicalSorter(parents).static_order())[::-1]
        except CycleError as error:
            head, child = error.args[1][:2]
            rule = next(index for index, parent in self.by_child[child] if parent == head)
            raise RuleError(rule, "is part of a cycle that adds no symbol") from None

    def _summarise_insides(self) -> tuple[list[int], list[int], list[int]]:
        """The labels that can come first and last, and the relations that the last may have taken."""
        first, last, taken = ([0] * self.size for _ in range(3))
        before = None
        while before != first + last + taken:
            before = first + last + taken
            for rule in self.rules:
                if isinstance(rule, Terminal):
                    first[rule.head] |= rule.labels
                    last[rule.head] |= rule.labels
                elif all(first[child] for child in children(rule)):
                    first[rule.head] |= first[children(rule)[0]]
                    last[rule.head] |= last[_ending(rule)]
                    taken[rule.head] |= taken[_ending(rule)]
                    if isinstance(rule, Binary) and rule.relation != BASELINE:
                        taken[rule.head] |= relation_bit(rule.relation)
        return first, last, taken

    def _leads(self) -> list[int]:
        lead = [0] * self.size
        lead[self.start] = relation_bit(NONE)
        before = None
        while before != lead:
            before = list(lead)
            for rule in self.rules:
                if lead[rule.head] and not isinstance(rule, Terminal):
                    lead[children(rule)[0]] |= lead[rule.head]
                    if isinstance(rule, Binary):
                        lead[rule.right] |= relation_bit(rule.relation)
        return lead

    def _futures(self) -> list[set[int]]:
        futures: list[set[int]] = [set() for _ in range(self.size)]
        broods: set[int] = set()
        pending = [(self.start, 0, NONE)]
        while pending:
            head, brood, origin = pending.pop()
            if brood in futures[head]:
                continue
            futures[head].add(brood)
            broods.add(brood)
            if len(broods) > MAX_BROODS:
                raise RuleError(origin, f"makes more than {MAX_BROODS} combinations of relations")
            for index in self.by_head[head]:
                rule = self.rules[index]
                if isinstance(rule, Unary):
                    pending.append((rule.child, brood, index))
                elif isinstance(rule, Binary):
                    own, passed = (0, brood) if rule.relation == BASELINE else (brood, 0)
                    pending += [
                        (rule.left, own | relation_bit(rule.relation), index),
                        (rule.right, passed, index),
                    ]
        return futures


def _ending(rule: Unary | Binary) -> int:
    """The child whose last symbol is the head's."""
    if isinstance(rule, Unary):
        return rule.child
    return rule.right if rule.relation == BASELINE else rule.left
