"""Features of neighbouring blocks of strokes, from which to judge whether they are one expression."""

from typing import NamedTuple

import numpy as np

from fgrec.arrays import Bools, Floats, Ints
from fgrec.page.neighbours import Neighbours

_FAR = 8.0


class Pairs(NamedTuple):
    major: Ints
    """(pairs,) the block with more strokes."""
    minor: Ints
    stacked: Bools
    """(pairs,) whether one lies over the other, as a limit does, and also the next line."""
    barred: Bools
    """(pairs,) whether a flat stroke of one spans the other, as a fraction bar does."""
    features: Floats
    """(pairs, features)"""


def block_pairs(page: Neighbours, blocks: Ints) -> Pairs | None:
    """Every two blocks that a link joins, or None if there are none. `blocks` numbers them from 0."""
    crossing = blocks[page.links[:, 0]] != blocks[page.links[:, 1]]
    if not crossing.any():
        return None
    counts = np.bincount(blocks)
    links, gaps = page.links[crossing], page.gaps[crossing]
    rank = (counts * len(counts) + np.arange(len(counts)))[blocks[links]]
    links = np.where(rank[:, :1] > rank[:, 1:], links, links[:, ::-1])
    keys = blocks[links[:, 0]] * len(counts) + blocks[links[:, 1]]
    distances = np.hypot(*np.maximum(gaps, 0).T)
    by_pair = np.lexsort([gaps.max(axis=1), distances, keys])
    links, gaps, keys, distances = links[by_pair], gaps[by_pair], keys[by_pair], distances[by_pair]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    ends = blocks[links[starts]]
    units = np.sqrt(page.units[links[starts]].prod(axis=1, keepdims=True))

    # The nearest link, and for either block its widest stroke that lies over or under the other:
    # that is the fraction bar or the big operator, if there is one.
    widths = (page.boxes[:, 2] - page.boxes[:, 0])[links] * np.where(gaps[:, :1] < 0, 1, 0.1)
    witnesses = np.stack([starts, *(np.lexsort([-width, keys])[starts] for width in widths.T)], axis=1)
    witness_strokes = links[witnesses]

    boxes, spreads = _summarise(page, blocks, counts)
    facing = page.boxes[links]
    fronts = np.concatenate(
        [np.minimum.reduceat(facing[..., :2], starts), np.maximum.reduceat(facing[..., 2:], starts)], axis=-1
    )
    pair_boxes = boxes[ends]
    lengths = [
        spreads[ends][..., 1:],
        np.diff(spreads[ends][..., 0]),
        _offsets(pair_boxes[:, 0], pair_boxes[:, 1]),
        _offsets(fronts, pair_boxes[:, ::-1]),
        _offsets(page.boxes[witness_strokes], pair_boxes[:, None, ::-1]),
    ]
    link_counts = np.diff(starts, append=len(keys))
    scaled = [
        _flatten(lengths) / units,
        gaps[witnesses],
        np.add.reduceat(distances, starts) / link_counts,
        _rival_distances(ends, distances[starts], len(counts)),
    ]
    plain = [np.log(counts[ends]), np.log(link_counts), page.traits[witness_strokes]]
    features = np.hstack([np.arcsinh(2 * _flatten(scaled)), _flatten(plain)], dtype=np.float32)
    overlaps = pair_boxes[..., 2:].min(axis=1) - pair_boxes[..., :2].max(axis=1)
    is_speck = spreads[ends[:, 1], 3:5].max(axis=1) < 0.4 * units[:, 0]
    stacked = (overlaps[:, 0] > 0) & (overlaps[:, 1] < 0.5 * spreads[ends, 4].min(axis=1)) & ~is_speck
    widest = page.boxes[witness_strokes[:, [1, 2], [0, 1]]]
    spans = _spans(widest, pair_boxes[:, ::-1])
    return Pairs(ends[:, 0], ends[:, 1], stacked, spans[:, 0] | spans[:, 1], features)


def _spans(strokes: Floats, blocks: Floats) -> Bools:
    left, top, right, bottom = np.moveaxis(strokes, -1, 0)
    covered = np.minimum(right, blocks[..., 2]) - np.maximum(left, blocks[..., 0])
    return (bottom - top < 0.2 * (right - left)) & (covered > 0.8 * (blocks[..., 2] - blocks[..., 0]))


def _flatten(parts: list[Floats]) -> Floats:
    return np.hstack([part.reshape(len(part), -1) for part in parts])


def _offsets(first: Floats, second: Floats) -> Floats:
    """(..., 10): differences of like edges and of centres, and the gaps on four sides."""
    edges = first - second
    return np.concatenate(
        [edges, edges[..., :2] + edges[..., 2:], first - second[..., [2, 3, 0, 1]]], axis=-1
    )


def _summarise(page: Neighbours, blocks: Ints, counts: Ints) -> tuple[Floats, Floats]:
    """Each block's box; and its mean y, its extents, and its strokes' mean and greatest extents."""
    members = page.boxes[np.argsort(blocks, kind="stable")]
    starts = np.cumsum(counts) - counts
    low, high = np.minimum.reduceat(members[:, :2], starts), np.maximum.reduceat(members[:, 2:], starts)
    extents = members[:, 2:] - members[:, :2]
    means = (
        np.add.reduceat(np.column_stack([members[:, 1::2].mean(axis=1), extents]), starts) / counts[:, None]
    )
    return np.hstack([low, high]), np.hstack([means, high - low, np.maximum.reduceat(extents, starts)])


def _rival_distances(ends: Ints, distances: Floats, block_count: int) -> Floats:
    """(pairs, 2): how near each block of a pair is to any third block."""
    flat, repeated = ends.ravel(), np.repeat(distances, 2)
    order = np.lexsort([repeated, flat])
    is_nearest = np.zeros(len(flat), dtype=bool)
    is_nearest[order[np.diff(flat[order], prepend=-1) > 0]] = True
    nearest, second = np.full((2, block_count), _FAR)
    nearest[flat[is_nearest]] = repeated[is_nearest]
    np.minimum.at(second, flat[~is_nearest], repeated[~is_nearest])
    return np.where(is_nearest, second[flat], nearest[flat]).reshape(-1, 2)
