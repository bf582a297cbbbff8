"""The factor that a profile adds: how each candidate compares with the writer's own glyphs.

It compares raw pictures, pen directions and sizes. The glyph network's embedding does worse here, as
it has learnt to ignore just what tells one writer's look-alikes apart.
"""

from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from fgrec.arrays import Floats, Ints
from fgrec.factors.base import Candidates, Factor, Group, Part
from fgrec.geometry import bounding_boxes, resample
from fgrec.model import Model
from fgrec.networks.glyph import PICTURE_FEATURES, glyph_features
from fgrec.networks.layers import log_softmax
from fgrec.profile import Sample
from fgrec.scene import Scene

# All fitted by the likelihood of the true labels of CROHME's validation writers, with and without
# simulated habits. A kernel is exp(first number - the others times the distances). Those are the five of
# `_Looks.distances`, then the group's cost for the label that the sample was taken for.
_LIKENESS = 11.44, np.array([7.79, 5.34, 0.79, 1.11, 0.84, 0.23])
_HABIT = -7.35, np.array([2.74, 0.37, 0.0, 0.0, 0.0, 1.42])
_HABIT_BY_SURPRISE, _FULL_SURPRISE, _FULL_COST = 2.0, 5.8, 7.3
_REWARD, _DOUBT, _DOUBT_GROWTH, _REFUND = 0.33, 0.7, 0.55, 1.1
_SHORTLIST_BOOST = 2.0
"""Pruning averages the factors' opinions, and this one must outvote the others on a habit."""
_COURSE_STEPS = 24
_LEAST_SIDE = 0.15


class _Looks(NamedTuple):
    picture: Floats
    """(glyphs, features) of length 1."""
    course: Floats
    """(glyphs, features): the pen's directions, in the order of writing."""
    log_sides: Floats
    """(glyphs, 2)"""
    strokes: Ints

    @classmethod
    def of(cls, glyphs: Sequence[Floats]) -> "_Looks":
        """Each glyph is (strokes, points, 2)."""
        counts = np.array([len(glyph) for glyph in glyphs])
        picture = glyph_features(np.concatenate(list(glyphs)), counts)[:, :PICTURE_FEATURES]
        joined = resample([glyph.reshape(-1, 2) for glyph in glyphs], _COURSE_STEPS + 1)
        steps = np.diff(joined, axis=1)
        directions = steps / (np.linalg.norm(steps, axis=2, keepdims=True) + 1e-4)
        boxes = bounding_boxes(joined)
        return cls(
            picture / (np.linalg.norm(picture, axis=1, keepdims=True) + 1e-9),
            directions.reshape(len(glyphs), -1) / _COURSE_STEPS**0.5,
            np.log(boxes[:, 2:] - boxes[:, :2] + _LEAST_SIDE),
            counts,
        )

    def distances(self, other: "_Looks") -> Floats:
        """(glyphs, other's glyphs, 5): of picture, course, width, height and stroke count."""
        cosines = self.picture @ other.picture.T, self.course @ other.course.T
        return np.stack(
            [
                *(np.sqrt(np.maximum(1 - cosine, 0)) for cosine in cosines),
                *np.abs(self.log_sides.T[:, :, None] - other.log_sides.T[:, None]),
                self.strokes[:, None] != other.strokes,
            ],
            axis=-1,
        )


def unadapted_costs(model: Model, scene: Scene, groups: Sequence[Group]) -> Floats:
    """(groups, labels) of -log P(label | group), by the model's classifiers under their weights.

    Weights that sum to less than 1 are scaled up to it: other factors then hold the rest of the case
    against a habit, and the refund has to cover theirs too.
    """
    total, weights = np.zeros((len(groups), len(model.labels))), 0.0
    for factor in model.factors.values():
        weight = sum(model.weights[term] for term, part in factor.terms.items() if part == "symbol")
        if weight and (costs := factor.label_costs(scene, groups, model.labels)) is not None:
            total += weight * np.fmin(costs, 1e3)
            weights += weight
    return -log_softmax(np, -total / min(weights or 1, 1))


class WriterFactor(Factor):
    """Moves probability between the labels of a group, and leaves the group's total as it was.

    A label gains where its samples look like the group, and loses where it has samples and they do not.
    Where a group is misread just as a sample was, the sample's label has its cost refunded, which cures
    a habit however odd.
    """

    kind = "writer"
    terms: ClassVar[Mapping[str, Part]] = {"writer": "symbol"}

    def __init__(self, model: Model, samples: Sequence[Sample]) -> None:
        """There is at least one sample, and the model has the label of each."""
        super().__init__()
        self._model = model
        self._looks = _Looks.of([sample.paths for sample in samples])
        self._owners = np.eye(len(model.labels), dtype=np.float32)[
            [model.labels.index(sample.label) for sample in samples]
        ]
        self._taken_for = [
            model.labels.index(sample.taken_for if sample.taken_for in model.labels else sample.label)
            for sample in samples
        ]
        surprises = np.minimum([sample.surprise for sample in samples], _FULL_SURPRISE)
        self._oddness = np.exp(_HABIT_BY_SURPRISE * surprises)
        counts = self._owners.sum(axis=0)
        self._doubt = _DOUBT * (counts > 0) + _DOUBT_GROWTH * np.log1p(counts)

    def measure(self, scene: Scene, candidates: Candidates) -> dict[str, Floats]:
        before, gains = self._opinions(scene, candidates.groups)
        changes = -log_softmax(np, gains - before) - before
        costs = changes[candidates.symbol_group, candidates.symbol_label]
        # The same amount for every stroke lifts the costs above zero and favours no reading.
        sizes = np.array([len(group) for group in candidates.groups])[candidates.symbol_group]
        return {"writer": np.maximum(costs - sizes * (costs / sizes).min(initial=0), 0)}

    def label_costs(self, scene: Scene, groups: Sequence[Group], labels: Sequence[str]) -> Floats:
        before, gains = self._opinions(scene, groups)
        return -log_softmax(np, _SHORTLIST_BOOST * gains - before)

    def _opinions(self, scene: Scene, groups: Sequence[Group]) -> tuple[Floats, Floats]:
        """(groups, labels) each: the model's own costs, and what each label gains."""

        def compute() -> tuple[Floats, Floats]:
            distances = _Looks.of([scene.paths[list(group)] for group in groups]).distances(self._looks)
            before = unadapted_costs(self._model, scene, groups)
            excess = before - before.min(axis=1, keepdims=True)
            distances = np.dstack([distances, np.minimum(excess[:, self._taken_for], _FULL_COST)])
            likeness, habit = (np.exp(peak - distances @ rates) for peak, rates in (_LIKENESS, _HABIT))
            habit *= self._oddness
            refunded = habit @ self._owners / (1 + habit.sum(axis=1, keepdims=True))
            return before, _REWARD * np.log1p(
                likeness @ self._owners
            ) - self._doubt + _REFUND * refunded * excess

        return scene.shared((self, tuple(groups)), compute)
