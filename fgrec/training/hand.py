"""Training the writer embedding to pick, among many glyphs, the one of the same writer and label.

python -m fgrec.training.hand train.zip models/shared/writer_embedding.npz --symbols ... --formulas ...
"""

import random
from collections import defaultdict

import jax
import jax.numpy as jnp
import numpy as np

from fgrec.adaptation import embedding
from fgrec.arrays import Array, Floats
from fgrec.core.symbols import WORD
from fgrec.factors.shared.layers import Weights
from fgrec.synthesis.distort import distort_glyphs
from fgrec.synthesis.drawing import Drawing
from fgrec.synthesis.generator import writer_of
from fgrec.training.data import TrainingData
from fgrec.training.descent import descend
from fgrec.training.standalone import train_from_arguments

_INKS_OF_A_LABEL = 14
_VARIANTS = 6
_PAIRS = 768
_SHARPNESS = 7.0
_DROPPED = 0.15
_CROWD, _LEAST_CROWD = 128, 32


def train(
    data: TrainingData, *, steps: int = 2500, width: int = 192, dimensions: int = 32, synthetic: int = 12_000
) -> dict[str, Array]:
    """The network's weights, and under `crowd LABEL` the places of many writers' glyphs of each label."""
    writers = _glyphs_by_writer(data)
    noise = np.random.default_rng(data.seed)
    features = [[_variants(glyphs, noise) for glyphs in labels] for labels in writers]

    def batches(step: int) -> list[Floats]:
        rng, pairs = random.Random(f"{data.seed} {step}"), []
        # Whole writers, so that their other labels are among the wrong answers, with other writers' same.
        for labels in rng.sample(features, len(features)):
            variant = rng.randrange(_VARIANTS)
            pairs += [own[variant, rng.sample(range(own.shape[1]), 2)] for own in labels]
            if len(pairs) >= _PAIRS:
                break
        batch = np.array(pairs[:_PAIRS], dtype=np.float32)
        kept = np.random.default_rng([data.seed, step]).random(batch.shape, dtype=np.float32) > _DROPPED
        return [batch * kept / (1 - _DROPPED)]

    def loss(weights: Weights, batch: Floats) -> Array:
        one, other = embedding.embed(jnp, weights, batch).swapaxes(0, 1)
        logits = _SHARPNESS * one @ other.T
        return -jnp.diag(jax.nn.log_softmax(logits, axis=0) + jax.nn.log_softmax(logits, axis=1)).mean() / 2

    weights = descend(
        embedding.initialize(width=width, dimensions=dimensions, seed=data.seed),
        loss,
        batches,
        steps=steps,
        rate=4e-3,
        decay=0.1,
        checkpoint=data.checkpoints / f"{embedding.NAME}.npz",
    )
    return weights | {
        f"crowd {label}": embedding.embed(np, weights, embedding.features(glyphs))
        for label, glyphs in _crowds(data, synthetic).items()
    }


def _glyphs_by_writer(data: TrainingData) -> list[list[list[Floats]]]:
    """By writer and label, one glyph from each of several inks: those of one ink are too alike.

    Without real inks, they are the bank's.
    """
    found: dict[str, dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for ink, (paths, layout) in zip(data.inks, data.drawings, strict=True):
        for label, strokes in dict(layout.symbols).items():
            found[writer_of(ink)][label].append(paths[list(strokes)])
    found.pop("Unknown", None)
    if not data.inks:
        for label in (label for label in data.bank.labels if label != WORD):
            for glyph in data.bank[label]:
                found[glyph.writer][label].append(glyph.paths)
    return [
        [glyphs[:_INKS_OF_A_LABEL] for glyphs in labels.values() if len(glyphs) > 1]
        for labels in found.values()
    ]


def _variants(glyphs: list[Floats], noise: np.random.Generator) -> Floats:
    """(variants, glyphs, features). A variant bends all the glyphs alike, as if it were another writer."""
    centred = [paths - (paths.min(axis=(0, 1)) + paths.max(axis=(0, 1))) / 2 for paths in glyphs]
    paths, ends = np.concatenate(centred), np.cumsum([len(paths) for paths in glyphs])[:-1]
    variants = list(glyphs)
    for _ in range(_VARIANTS - 1):
        slanted = paths @ (np.eye(2) + noise.normal(0, [[0.1, 0.03], [0.13, 0.1]])).astype(np.float32)
        variants += np.split(distort_glyphs(slanted, np.zeros(len(paths), dtype=np.intp), noise, 0.5), ends)
    return embedding.features(variants).reshape(_VARIANTS, len(glyphs), -1).astype(np.float16)


def _crowds(data: TrainingData, synthetic: int) -> dict[str, list[Floats]]:
    """Real glyphs of each label, made up with generated ones where they are few."""
    rng = random.Random(data.seed)
    real = rng.sample(data.drawings, len(data.drawings))
    generated = map(Drawing.from_ink, data.synthetic(synthetic))
    crowds: dict[str, list[Floats]] = defaultdict(list)
    for drawings, enough in ((real, _CROWD), (generated, _LEAST_CROWD if real else _CROWD // 2)):
        for paths, layout in drawings:
            for label, strokes in dict(layout.symbols).items():
                if len(crowds[label]) < enough:
                    crowds[label].append(paths[list(strokes)])
    return crowds


if __name__ == "__main__":
    train_from_arguments("Train the writer embedding.", train)
