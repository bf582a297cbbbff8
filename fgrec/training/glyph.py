"""Training the glyph network on distorted samples from the bank, with rare labels drawn more often."""

import random
from collections import Counter

import jax.numpy as jnp
import numpy as np
import optax

from fgrec.arrays import Array
from fgrec.core.symbols import class_of, describe
from fgrec.factors.glyph import network
from fgrec.factors.glyph.factor import GlyphClassifier
from fgrec.factors.shared.layers import Weights
from fgrec.synthesis.distort import distort_glyphs
from fgrec.synthesis.haste import hurry_glyphs
from fgrec.training.data import TrainingData
from fgrec.training.descent import descend

_FORMULAS_COUNTED = 10_000


def train(
    data: TrainingData, *, steps: int = 1000, width: int = 192, batch: int = 1024, rate: float = 4e-3
) -> GlyphClassifier:
    """`batch` is the glyphs of a step, and `rate` the highest learning rate."""
    labels = [label for label in data.labels if label in data.bank]
    # The prior of the formulas, flattened, rather than that of whichever glyphs were collected.
    source = random.Random(data.seed)
    uses = Counter(
        class_of(label) for _ in range(_FORMULAS_COUNTED) for label, _ in data.expression(source).symbols
    )
    shares = [(uses[label] + 5) ** 0.35 for label in labels]
    is_dot = np.array([describe(label).shape == "dot" or label == "." for label in labels])

    def batches(step: int) -> list[tuple[Array, Array]]:
        rng, noise = random.Random(f"{data.seed} {step}"), np.random.default_rng([data.seed, step])
        wanted = np.array(rng.choices(range(len(labels)), shares, k=batch))
        glyphs = [data.bank.sample(labels[index], rng).paths for index in wanted]
        counts = np.array([len(paths) for paths in glyphs])
        owner = np.repeat(np.arange(batch), counts)
        transforms = np.eye(2) + noise.normal(0, [[0.1, 0.07], [0.14, 0.1]], (batch, 2, 2))
        transforms *= np.exp(
            noise.normal(np.where(is_dot[wanted], -2.4, 0), np.where(is_dot[wanted], 0.8, 0.4))
        )[:, None, None]
        paths = hurry_glyphs(np.concatenate(glyphs) @ transforms[owner].astype(np.float32), owner, noise, 0.6)
        paths = distort_glyphs(paths, owner, noise, 0.9)
        return [(network.glyph_features(paths, counts), wanted)]

    def loss(weights: Weights, batch: tuple[Array, Array]) -> Array:
        features, wanted = batch
        logits = network.classify(weights, network.embed(jnp, weights, features))
        return optax.softmax_cross_entropy(
            logits, optax.smooth_labels(jnp.eye(len(labels))[wanted], 0.01)
        ).mean()

    weights = descend(
        data.starting_weights("glyph", network.initialize(len(labels), width=width, seed=data.seed)),
        loss,
        batches,
        steps=steps,
        rate=rate,
        decay=0.1,
        checkpoint=data.checkpoints / "glyph.npz",
    )
    return GlyphClassifier(weights, {"labels": labels})
