"""What writing at speed does to ink. The glyphs of the collections were drawn one at a time, with care."""

import numpy as np

from fgrec.arrays import Floats, Ints
from fgrec.core.geometry import PATH_POINTS, bounding_boxes, resample
from fgrec.synthesis.drawing import Drawing, corners_by_owner

_ALONG = np.linspace(0, 1, PATH_POINTS, dtype=np.float32)
_KERNEL = np.exp(-0.5 * ((_ALONG[:, None] - _ALONG) / 0.05) ** 2)
_ROUNDING = _KERNEL / _KERNEL.sum(axis=1, keepdims=True)
"""Blurs a path along its length, which rounds its corners and shrinks its loops."""


def hurried(drawing: Drawing, rng: np.random.Generator) -> Drawing:
    """The ink in a hand that is anything from careful to hasty, on a line that wanders."""
    haste = float(rng.uniform(0, 1.3))
    paths = hurry_glyphs(drawing.paths, drawing.symbol_of_stroke(), rng, haste)
    return drawing._replace(paths=_wander(paths, rng))


def hurry_glyphs(paths: Floats, owner: Ints, rng: np.random.Generator, haste: float) -> Floats:
    """`owner` numbers the symbol of each path from 0."""
    boxes = bounding_boxes(paths)
    low, high = corners_by_owner(boxes, owner)
    # A bar, a root or a tall bracket must go on covering what it holds.
    freedom = np.minimum(2.0 / ((high - low).max(axis=1) + 1e-3), 1)[:, None, None] ** 2
    leans = np.eye(2) + rng.normal(0, [[0.13, 0.07], [0.1, 0.04]], (len(low), 2, 2)) * freedom * haste
    centres = ((low + high) / 2)[owner, None]
    paths = (paths - centres) @ leans[owner].astype(np.float32) + centres

    sides = (boxes[:, 2:] - boxes[:, :2]).max(axis=1)
    sizes, is_small = np.minimum(sides, 1.5)[:, None], sides < 3
    rounded = is_small * np.clip(haste * rng.uniform(-0.6, 1.2, len(paths)), 0, 1)
    paths += rounded[:, None, None] * (_ROUNDING @ paths - paths)

    # The pen leaves towards the next stroke, and lands coming from the last.
    flights = np.diff(paths[:, [0, -1]].reshape(-1, 2), axis=0)[1::2]
    distances = np.hypot(*flights.T)[:, None] + 1e-3
    ends = np.stack([paths[:, 0], paths[:, -1]])
    for end, strokes, direction in ((0, slice(1, None), -1), (1, slice(None, -1), 1)):
        reach = rng.exponential(0.09, distances.shape) * (rng.random(distances.shape) < 0.22 * haste)
        ends[end, strokes] += (
            direction * flights / distances * np.minimum(np.minimum(reach, 0.3) * sizes[strokes], distances)
        )
    return resample(np.concatenate([ends[0, :, None], paths, ends[1, :, None]], axis=1))


def _wander(paths: Floats, rng: np.random.Generator) -> Floats:
    """A line that slopes and waves, and writing that shrinks or grows along it."""
    points = paths - paths.mean(axis=(0, 1))
    x, y = points[..., 0], points[..., 1]
    growth = rng.normal(-0.05, 0.2) / max(float(np.ptp(x)), 6.0)
    slope = rng.normal(0, 0.06) if rng.random() < 0.25 else 0.0
    wave = rng.normal(0, 0.14) * np.sin(x * rng.uniform(0.15, 0.6) + rng.uniform(0, 2 * np.pi))
    moved = [x * (1 + growth * x / 2) - slope * y, y * (1 + growth * x) + wave + slope * x]
    return np.stack(moved, axis=-1).astype(np.float32)
