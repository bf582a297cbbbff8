"""Training the context network on real ink, redrawn ink and generated ink."""

import random
from collections.abc import Iterator
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from fgrec.arrays import Array
from fgrec.core.geometry import PATH_POINTS, bounding_boxes, typical_size
from fgrec.core.layout import RELATIONS
from fgrec.core.symbols import class_of
from fgrec.factors.context import network
from fgrec.factors.context.factor import ContextNetwork
from fgrec.factors.shared.layers import MASKED, Weights
from fgrec.synthesis.distort import add_accent, distort_glyphs, lift_pen, redraw, reorder, slant
from fgrec.synthesis.drawing import Drawing
from fgrec.synthesis.haste import hurried
from fgrec.synthesis.typeset import typeset
from fgrec.training.data import TrainingData
from fgrec.training.descent import descend

# Inks are packed side by side into rows of these lengths, so that JAX compiles few shapes and pads little.
_ROW_LENGTHS = (16, 25, 42, 76)
_BATCH_STROKES = 384
_STEPS_PER_SHUFFLE = 50
_ECHOES = 2
"""Each ink is used this often, distorted anew, since drawing one takes about as long as learning from it."""
_SMOOTHING = 0.01
_OWN_LABEL_WEIGHT = 0.1
_GRID_SHARE = 0.05
"""Of the real inks drawn: more than their share of the data, since they are the only real grids."""
_TYPOGRAPHIC_SHARE = 0.4
"""Of the generated inks, those not laid out like the real ones: other hands have other proportions."""


class StrokeBatch(NamedTuple):
    """(rows, strokes) arrays."""

    paths: Array
    ink: Array
    """Which ink of its row the stroke belongs to; -1 for padding."""
    symbol: Array
    label: Array
    parent: Array
    """The parent's symbol; -1 for the root."""
    relation: Array


def train(
    data: TrainingData,
    *,
    steps: int = 2000,
    width: int = 144,
    layers: int = 4,
    batches_per_step: int = 4,
    generated: float = 0.5,
    rate: float = 3e-3,
) -> ContextNetwork:
    """`generated` is the share of inks that the generator writes, where there are real ones too."""
    pool: dict[int, list[StrokeBatch]] = {}

    def batches(step: int) -> list[StrokeBatch]:
        block, at = divmod(step, _STEPS_PER_SHUFFLE)
        if block not in pool:
            pool.clear()
            pool[block] = _draw_batches(data, block, _STEPS_PER_SHUFFLE * batches_per_step, generated)
        return pool[block][at * batches_per_step : (at + 1) * batches_per_step]

    relations = len(RELATIONS) + len(data.more_relations)
    fresh = network.initialize(len(data.labels), relations, width=width, layers=layers, seed=data.seed)
    weights = descend(
        data.starting_weights("context", fresh, lambda labels, more: [labels, (*RELATIONS, *more, "same")]),
        lambda weights, batch: loss(weights, batch) / batches_per_step,
        batches,
        steps=steps,
        rate=rate,
        decay=0.06,
        checkpoint=data.checkpoints / "context.npz",
    )
    return ContextNetwork(weights, {"labels": list(data.labels), "more_relations": list(data.more_relations)})


def loss(weights: Weights, batch: StrokeBatch) -> Array:
    present = batch.ink >= 0
    together = batch.ink[:, :, None] == batch.ink[:, None]
    logits = network.forward(jnp, weights, batch.paths, together)
    wanted = (
        jax.nn.one_hot(batch.label, logits.label.shape[-1]) * (1 - _SMOOTHING)
        + _SMOOTHING / logits.label.shape[-1]
    )
    alone = jax.nn.log_softmax(network.own_label(jnp, weights, logits.alone))
    label = -(wanted * (jax.nn.log_softmax(logits.label) + _OWN_LABEL_WEIGHT * alone)).sum(axis=-1)

    is_same = batch.symbol[:, :, None] == batch.symbol[:, None]
    others = together & ~jnp.eye(present.shape[1], dtype=bool)
    same = (jax.nn.softplus(jnp.where(is_same, -logits.same, logits.same)) * others).sum(axis=-1)

    # Any stroke of the true parent counts as right.
    is_parent = batch.parent[:, :, None] == batch.symbol[:, None]
    relations = jnp.arange(logits.parent.shape[-1] // present.shape[1])
    is_edge = is_parent[..., None] & (batch.relation[..., None, None] == relations)
    is_right = jnp.concatenate([is_edge.reshape(*present.shape, -1), batch.parent[..., None] < 0], axis=-1)
    parent = jax.nn.logsumexp(logits.parent, axis=-1) - jax.nn.logsumexp(
        jnp.where(is_right, logits.parent, MASKED), axis=-1
    )
    return ((label + 0.5 * same + 0.8 * parent) * present).sum() / _BATCH_STROKES


def _draw_ink(data: TrainingData, rng: random.Random, generated: float) -> Drawing:
    if rng.random() < generated or not data.inks:
        typographic = not data.inks or rng.random() < _TYPOGRAPHIC_SHARE
        drawing = typeset(data.formulas.draw(rng), data.writer(rng, typographic=typographic))
        drawing = hurried(drawing, np.random.default_rng(rng.getrandbits(32)))
    else:
        drawing = rng.choice(data.grids) if data.grids and rng.random() < _GRID_SHARE else data.real(rng)
        writer = data.writer(rng)
        if rng.random() < 0.7:
            drawing = redraw(drawing, writer, share=rng.uniform(0.2, 0.9), swap=0.65)
        if rng.random() < 0.35:
            drawing = add_accent(drawing, writer)
    while rng.random() < 0.25:
        drawing = lift_pen(drawing, rng)
    return slant(reorder(drawing, rng), rng)


def _rows(data: TrainingData, rng: random.Random, generated: float) -> Iterator[tuple[int, list[Drawing]]]:
    """Rows that are nearly full, each with its length."""
    unfilled: list[tuple[int, int, list[Drawing]]] = []
    while True:
        drawing = _draw_ink(data, rng, generated)
        size = len(drawing.paths)
        if size > _ROW_LENGTHS[-1]:
            continue
        fitting = [row for row in unfilled if row[0] >= size]
        if fitting:
            row = min(fitting, key=lambda row: row[0])
            unfilled = [other for other in unfilled if other is not row]
        else:
            length = next(length for length in _ROW_LENGTHS if length >= size)
            row = (length, length, [])
        unfilled.append((row[0] - size, row[1], [*row[2], drawing]))
        if unfilled[-1][0] < 2:
            yield unfilled.pop()[1:]
        elif len(unfilled) > 40:
            yield unfilled.pop(0)[1:]


def _draw_batches(data: TrainingData, block: int, count: int, generated: float) -> list[StrokeBatch]:
    rng, noise = random.Random(f"{data.seed} {block}"), np.random.default_rng([data.seed, block])
    label_ids = {label: index for index, label in enumerate(data.labels)}
    relations = (*RELATIONS, *data.more_relations)
    waiting: dict[int, list[list[Drawing]]] = {length: [] for length in _ROW_LENGTHS}
    batches: list[StrokeBatch] = []
    rows = _rows(data, rng, generated)
    while len(batches) < count:
        length, row = next(rows)
        waiting[length].append(row)
        if len(waiting[length]) == _BATCH_STROKES // length:
            batches += [_pack(waiting[length], length, label_ids, relations, noise) for _ in range(_ECHOES)]
            waiting[length] = []
    rng.shuffle(batches)
    return batches[:count]


def _pack(
    rows: list[list[Drawing]],
    length: int,
    label_ids: dict[str, int],
    relations: tuple[str, ...],
    noise: np.random.Generator,
) -> StrokeBatch:
    facts = [[-1, 0, 0, -1, 0] for _ in range(len(rows) * length)]
    spans, symbols = [], 0
    for row_number, row in enumerate(rows):
        start = row_number * length
        for ink, (paths, layout) in enumerate(row):
            incoming = {
                child: (symbols + parent, relations.index(name)) for parent, child, name in layout.edges
            }
            for index, (label, strokes) in enumerate(layout.symbols):
                for stroke in strokes:
                    facts[start + stroke] = [
                        ink,
                        symbols + index,
                        label_ids[class_of(label)],
                        *incoming.get(index, (-1, 0)),
                    ]
            spans.append(slice(start, start + len(paths)))
            start, symbols = start + len(paths), symbols + len(layout.symbols)
    table = np.array(facts, dtype=np.int32)
    present = table[:, 0] >= 0
    table[~present, 1] = -2
    packed = np.zeros((len(table), PATH_POINTS, 2), dtype=np.float32)
    clean = np.concatenate([drawing.paths for row in rows for drawing in row])
    packed[present] = distort_glyphs(clean, table[present, 1], noise)
    boxes = bounding_boxes(packed)
    for span in spans:
        packed[span] *= np.exp(noise.normal(0, 0.1)) / typical_size(boxes[span])
    return StrokeBatch(
        packed.reshape(len(rows), length, PATH_POINTS, 2), *table.T.reshape(5, len(rows), length)
    )
