"""Fitting the log-odds that two glyphs of one ink have the same label."""

import random

import numpy as np
from sklearn.linear_model import LogisticRegression

from fgrec.core.scene import Scene
from fgrec.factors.consistency import WriterConsistency, likeness
from fgrec.synthesis.drawing import Drawing
from fgrec.synthesis.haste import hurried
from fgrec.training.data import TrainingData


def train(data: TrainingData, *, inks: int = 2500) -> WriterConsistency:
    """Fit on every pair of symbols within each of `inks` real inks, or generated ones if there are none."""
    measures, is_same = [], []
    noise = np.random.default_rng(data.seed)
    drawings = data.drawings or [hurried(Drawing.from_ink(ink), noise) for ink in data.synthetic(inks)]
    for paths, layout in random.Random(data.seed).sample(drawings, min(inks, len(drawings))):
        pairs = np.triu_indices(len(layout.symbols), 1)
        labels = np.array([symbol.label for symbol in layout.symbols])
        measures.append(likeness(Scene(list(paths)), [symbol.strokes for symbol in layout.symbols])[pairs])
        is_same.append((labels[:, None] == labels)[pairs])
    fitted = LogisticRegression(fit_intercept=False, C=10).fit(
        np.concatenate(measures), np.concatenate(is_same)
    )
    return WriterConsistency({"weights": fitted.coef_[0].astype(np.float32)})
