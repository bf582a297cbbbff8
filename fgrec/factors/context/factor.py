"""The context network as a factor, and as the proposer of groups and edges."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from fgrec.arrays import Floats
from fgrec.core.geometry import membership
from fgrec.core.scene import Scene
from fgrec.core.symbols import WORD
from fgrec.factors.base import ROOT, Candidates, Factor, Group, Part, relations_of
from fgrec.factors.context import network
from fgrec.factors.shared.layers import log_softmax, softmax
from fgrec.factors.shared.vocabulary import NEUTRAL_COST, costs_by_label, positions_in

_MAX_GROUP, _MAX_WORD = 8, 48
"""Strokes. A long word in capitals has three to a letter."""
_WORD_COST = 3.0
"""Strokes that cost less than this as part of a word may form a group of a word's size."""
_TALL = 2.5
"""In typical strokes: a bracket so tall may hold a grid, and is the parent of the one that closes it."""
# Log-odds of "same symbol" at which the strokes are cut into connected sets.
_CUTS = (0.0, -2.0, 2.0, -4.5, 4.5)
_MOST_REGRET = 14.0
"""Log-odds: over twice the search's usual margin, so a group past it is not worth spelling or scoring."""
# The network is quadratic in the strokes, so long inks are read in overlapping windows.
_WINDOW, _OVERLAP = 96, 20
_FAR = 30.0


class _Beliefs(NamedTuple):
    label: Floats
    """(strokes, labels) costs."""
    same: Floats
    """(strokes, strokes) log-odds."""
    parent: Floats
    """(parent stroke, child stroke, relations) probabilities."""
    root: Floats
    """(strokes,) costs."""


class ContextNetwork(Factor):
    """Scores each stroke in the light of the others. The `_strokes` terms are sums over a symbol's strokes
    and the others means: sums weigh rival groupings fairly, and means do not count evidence twice."""

    kind = "context"
    terms: ClassVar[Mapping[str, Part]] = {
        "context_group": "group",
        "context_label": "symbol",
        "context_label_strokes": "symbol",
        "context_edge": "edge",
        "context_edge_strokes": "edge",
    }

    def measure(self, scene: Scene, candidates: Candidates) -> dict[str, Floats]:
        groups = candidates.groups
        members = membership(groups, len(scene)).astype(np.float32)
        sizes = members.sum(axis=1)
        same = self._beliefs(scene).same
        joined, apart = (np.logaddexp(0, sign * same) * (1 - np.eye(len(scene))) for sign in (-1, 1))
        grouping = ((members @ joined) * members + (members @ apart) * (1 - members)).sum(axis=1) / 2

        label = self.label_costs(scene, groups, candidates.labels)[
            candidates.symbol_group, candidates.symbol_label
        ]

        links, roots = self.link_costs(scene, groups, ())
        child = candidates.symbol_group[candidates.edge_child]
        known = relations_of(self)
        relation = positions_in(known, candidates.relations)[candidates.edge_relation]
        edge = links[candidates.symbol_group[candidates.edge_parent], child, relation % len(known)]
        edge = np.where(relation == len(known), NEUTRAL_COST, edge)
        edge = np.where(candidates.edge_parent == ROOT, roots[child], edge)
        return {
            "context_group": grouping,
            "context_label": label,
            "context_label_strokes": label * sizes[candidates.symbol_group],
            "context_edge": edge,
            "context_edge_strokes": edge * sizes[child],
        }

    def label_costs(self, scene: Scene, groups: Sequence[Group], labels: Sequence[str]) -> Floats:
        costs = _means(scene, groups) @ self._beliefs(scene).label
        return costs_by_label(costs, self.settings["labels"], labels)

    def propose_groups(self, scene: Scene) -> list[Group]:
        label, same, *_ = self._beliefs(scene)
        most = [_MAX_GROUP] * len(scene)
        if WORD in (labels := self.settings["labels"]):
            most = np.where(label[:, labels.index(WORD)] < _WORD_COST, _MAX_WORD, _MAX_GROUP).tolist()
        partitions = [_connected_sets(same, cut, most) for cut in _CUTS]
        groups = {group for partition in partitions for group in partition}
        # Connected sets miss the choice of which of two neighbours a doubtful stroke belongs to.
        for group in list(groups):
            for stroke in group if 1 < len(group) <= _MAX_GROUP else ():
                rest = tuple(other for other in group if other != stroke)
                if same[stroke, rest].mean() < _CUTS[-1]:
                    groups |= {rest, (stroke,)}
        return _plausible(sorted(groups), partitions[0], same)

    def link_costs(
        self, scene: Scene, groups: Sequence[Group], labels: Sequence[str]
    ) -> tuple[Floats, Floats]:
        def compute() -> tuple[Floats, Floats]:
            beliefs, means = self._beliefs(scene), _means(scene, groups)
            by_parent = membership(groups, len(scene)).astype(np.float32) @ beliefs.parent.reshape(
                len(scene), -1
            )
            costs = -np.log(np.clip(by_parent, np.exp(-_FAR), 1)).reshape(len(groups), len(scene), -1)
            return means @ costs, means @ beliefs.root

        return scene.shared((self, "links", tuple(groups)), compute)

    def _beliefs(self, scene: Scene) -> _Beliefs:
        return scene.shared(
            self, lambda: self._read(scene.paths) if len(scene) <= _WINDOW else self._read_long(scene)
        )

    def _read(self, paths: Floats) -> _Beliefs:
        count = len(paths)
        logits = network.forward(np, self.arrays, paths[None], np.ones((1, count, count), dtype=bool))
        parent = softmax(np, logits.parent[0])
        edges = parent[:, :-1].reshape(count, count, -1).swapaxes(0, 1)
        return _Beliefs(
            -log_softmax(np, logits.label[0]), logits.same[0], edges, np.minimum(-np.log(parent[:, -1]), _FAR)
        )

    def _read_long(self, scene: Scene) -> _Beliefs:
        """Each stroke's beliefs come from a window, left to right, that has it well inside."""
        count = len(scene)
        whole = _Beliefs(
            np.zeros((count, len(self.settings["labels"])), np.float32),
            np.full((count, count), -_FAR, np.float32),
            np.zeros((count, count, len(relations_of(self))), np.float32),
            np.full(count, _FAR, np.float32),
        )
        by_left = np.argsort(scene.boxes[:, 0], kind="stable")
        stride = _WINDOW - 3 * _OVERLAP
        for start in range(0, count, stride):
            own = by_left[start : start + stride]
            # Parents lie mostly to the left, and a long bar may begin far away.
            first = max(start - 2 * _OVERLAP, 0)
            earlier = by_left[:first]
            reaching = earlier[scene.boxes[earlier, 2] >= scene.boxes[by_left[first], 0]][-_OVERLAP:]
            tall = earlier[scene.boxes[earlier, 3] - scene.boxes[earlier, 1] > _TALL][-2:]
            window = np.unique(np.concatenate([reaching, tall, by_left[first : start + stride + _OVERLAP]]))
            part, at = self._read(scene.paths[window]), np.searchsorted(window, own)
            whole.label[own] = part.label[at]
            whole.same[np.ix_(own, window)] = part.same[at]
            whole.parent[np.ix_(window, own)] = part.parent[:, at]
            if start == 0:
                whole.root[own] = part.root[at]
        return whole._replace(same=(whole.same + whole.same.T) / 2)


def _means(scene: Scene, groups: Sequence[Group]) -> Floats:
    members = membership(groups, len(scene)).astype(np.float32)
    return members / members.sum(axis=1, keepdims=True)


def _plausible(groups: list[Group], partition: set[Group], same: Floats) -> list[Group]:
    """Those that go against the pairs' log-odds not much more than `partition` does, which so stays whole."""
    members = membership(groups, len(same)).astype(np.float32)
    pulls, pushes = (np.maximum(sign * same, 0) * (1 - np.eye(len(same))) for sign in (1, -1))
    regrets = ((members @ pulls) * (1 - members) + (members @ pushes) * members / 2).sum(axis=1)
    unavoidable = (regrets * [group in partition for group in groups]) @ members
    is_kept = regrets - (members * unavoidable).max(axis=1) <= _MOST_REGRET
    return [group for group, kept in zip(groups, is_kept.tolist(), strict=True) if kept]


def _connected_sets(same: Floats, cut: float, most: Sequence[int]) -> set[Group]:
    """Join the surest pairs first, as long as they pass `cut` and the set stays within either's `most`."""
    firsts, seconds = np.nonzero(np.triu(same > cut, 1))
    order = np.argsort(-same[firsts, seconds], kind="stable")
    group_of: list[Group] = [(stroke,) for stroke in range(len(same))]
    for first, second in zip(firsts[order].tolist(), seconds[order].tolist(), strict=True):
        if group_of[first] is not group_of[second] and len(group_of[first]) + len(group_of[second]) <= min(
            most[first], most[second]
        ):
            merged = tuple(sorted(group_of[first] + group_of[second]))
            for stroke in merged:
                group_of[stroke] = merged
    return set(group_of)
