"""Changes to ink that leave its reading alone: other hands, other devices, other stroke orders."""

import math
import random
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fgrec.arrays import Floats, Ints
from fgrec.core.geometry import PATH_POINTS, bounding_boxes, resample
from fgrec.core.layout import ABOVE, GRID, INSIDE, Edge, Symbol
from fgrec.core.symbols import LABELS, describe
from fgrec.synthesis.drawing import Drawing, corners_by_owner
from fgrec.synthesis.formulas import commonness
from fgrec.synthesis.glyphs import Glyph
from fgrec.synthesis.metrics import glyph_size
from fgrec.synthesis.writer import VirtualWriter

_UNSWAPPABLE = {"-", "/", "|", ":", r"\sqrt", r"\prime", r"\cdot", r"\circ", r"\backslash"}
_ALIKE: dict[tuple[str, str], list[str]] = {}
for _label in LABELS:
    _, _role, _shape = describe(_label)
    if _label not in _UNSWAPPABLE and _role in ("digit", "letter", "operator", "relation"):
        _ALIKE.setdefault(("letter", "") if _role == "letter" else (_role, _shape), []).extend(
            [_label] * commonness(_label)
        )

# One hand draws these pairs alike, so its own glyph at the other's size and height is a sample of the other.
_RESIZED = {letter: letter.swapcase() for letter in "ckopsuvwxzCPSVX"} | {"0": "O", r"\pi": r"\Pi"}
_ACCENTS = (r"\hat", r"\hat", r"\bar", r"\bar", r"\tilde", r"\vec", r"\dot", r"\ddot")


def redraw(drawing: Drawing, writer: VirtualWriter, share: float, swap: float) -> Drawing:
    """A real layout with `share` of its labels redrawn from the bank, `swap` of those as another label."""
    rng, layout = writer.rng, drawing.layout
    renamed: dict[str, str] = {}
    resized = set()
    for label in dict.fromkeys(symbol.label for symbol in layout.symbols):
        if label in writer.bank and rng.random() < share:
            _, role, shape = describe(label)
            alike = _ALIKE.get(("letter", "") if role == "letter" else (role, shape), [])
            is_common = label in ("+", "=", "d") and rng.random() < 0.7
            other = rng.choice(alike) if label in alike and not is_common and rng.random() < swap else label
            if label in _RESIZED and rng.random() < swap * (0.05 if label in "x0" else 0.3):
                other = _RESIZED[label]
                resized.add(label)
            renamed[label] = other if other in writer.bank else label
    changed = {at: renamed[label] for at, (label, _) in enumerate(layout.symbols) if label in renamed}
    return replace_glyphs(drawing, writer, changed, own=resized)


def replace_glyphs(
    drawing: Drawing, writer: VirtualWriter, labels: dict[int, str], *, own: Collection[str] = ()
) -> Drawing:
    """Put a glyph of the given label in the place of each of these symbols, at the size that suits it there.

    A symbol whose old label is in `own` keeps its shape.
    """
    layout = drawing.layout
    glyphs, symbols, times = [], [], []
    for index, (box, (label, strokes)) in enumerate(
        zip(drawing.symbol_boxes().tolist(), layout.symbols, strict=True)
    ):
        left, top, right, bottom = box
        children = layout.children[index]
        is_tall = describe(label).shape == "full" and bottom - top > 3
        is_stretched = (
            INSIDE in children or GRID in children or is_tall or (label == "-" and ABOVE in children)
        )
        paths = drawing.paths[list(strokes)]
        if index in labels and not is_stretched:
            size, y, new = glyph_size(label, right - left, bottom - top), (top + bottom) / 2, labels[index]
            if describe(new).role == "letter":
                (old_size, old_y), (new_size, new_y) = map(writer.metrics.symbol, (label, new))
                unit = size / math.exp(old_size.mean)
                size, y = unit * math.exp(new_size.mean), y + unit * (new_y.mean - old_y.mean)
            glyph = Glyph.from_paths(paths, "") if label in own else writer.glyph(new)
            scale = size / max(glyph_size(new, glyph.width, glyph.height), 0.1)
            width = min(glyph.width * scale, 1.15 * (right - left) + 0.3)
            label, paths = new, glyph.placed((left + right) / 2, y, width, glyph.height * scale)
            times += [strokes[0]] * len(paths)
        else:
            times += strokes
        glyphs.append(paths)
        symbols.append(Symbol(label))
    redrawn = Drawing.from_glyphs(glyphs, replace(layout, symbols=tuple(symbols)))
    return redrawn.reordered(sorted(range(len(times)), key=times.__getitem__))


def add_accent(drawing: Drawing, writer: VirtualWriter) -> Drawing:
    """An accent over one of the letters, if it has room for one: no real training ink has any."""
    rng, layout = writer.rng, drawing.layout
    base, accent = rng.randrange(len(layout.symbols)), rng.choice(_ACCENTS)
    label, strokes = layout.symbols[base]
    if describe(label).role != "letter" or ABOVE in layout.children[base] or accent not in writer.bank:
        return drawing
    left, top, right, bottom = drawing.symbol_boxes()[base].tolist()
    unit, glyph = (bottom - top) / math.exp(writer.metrics.symbol(label)[0].mean), writer.glyph(accent)
    width = 0.12 * unit if accent == r"\dot" else max(right - left, 0.8 * unit) * rng.uniform(0.6, 1.25)
    height = min(width * glyph.height / max(glyph.width, 0.3), 0.7 * unit)
    x, y = (left + right) / 2 + rng.gauss(0.08, 0.15) * unit, top - rng.uniform(0.1, 0.55) * unit - height / 2
    points = drawing.paths.reshape(-1, 2)
    if ((np.abs(points[:, 0] - x) < width / 2) & (points[:, 1] > y - height) & (points[:, 1] < top)).any():
        return drawing
    count, paths = len(drawing.paths), glyph.placed(x, y, width, height)
    added = list(range(count, count + len(paths)))
    marked = replace(
        layout,
        symbols=(*layout.symbols, Symbol(accent, tuple(added))),
        edges=(*layout.edges, Edge(base, len(layout.symbols), ABOVE)),
    )
    order = [*range(strokes[-1] + 1), *added, *range(strokes[-1] + 1, count)]
    return Drawing(np.concatenate([drawing.paths, paths]), marked).reordered(order)


def lift_pen(drawing: Drawing, rng: random.Random) -> Drawing:
    """Break one stroke in two, join two strokes of one symbol, or go over a stroke again."""
    layout = drawing.layout
    index = rng.randrange(len(layout.symbols))
    label, strokes = layout.symbols[index]
    if describe(label).role not in ("letter", "digit", "function", "large") and label not in ("+", r"\sqrt"):
        return drawing
    glyphs = [drawing.paths[list(symbol.strokes)] for symbol in layout.symbols]
    times = [list(symbol.strokes) for symbol in layout.symbols]
    first, *rest = glyphs[index]
    if rng.random() < 0.25:
        start = rng.randrange(PATH_POINTS // 2)
        again = first[start : start + rng.randrange(10, PATH_POINTS)] + rng.gauss(0, 0.03)
        glyphs[index] = resample([first, *rest, again[:: rng.choice([1, -1])]])
        times[index].append(strokes[-1])
    elif rest and label not in ("i", "j") and rng.random() < 0.6:
        glyphs[index], times[index] = (
            resample([np.concatenate([first, rest[0]]), *rest[1:]]),
            times[index][1:],
        )
    else:
        cut = rng.randrange(6, PATH_POINTS - 6)
        glyphs[index] = resample([first[: cut + rng.randrange(2)], first[cut:], *rest])
        times[index].append(strokes[0])
    flat = [time for own in times for time in sorted(own)]
    return Drawing.from_glyphs(glyphs, layout).reordered(sorted(range(len(flat)), key=flat.__getitem__))


def reorder(drawing: Drawing, rng: random.Random) -> Drawing:
    """Mostly the order as it is; else something delayed, or no order at all."""
    chance = rng.random()
    if chance < 0.08:
        order = list(range(len(drawing.paths)))
        rng.shuffle(order)
        return drawing.reordered(order)
    return delay(drawing, rng) if chance < 0.2 else drawing


def delay(drawing: Drawing, rng: random.Random) -> Drawing:
    """One symbol, or its last stroke, written later."""
    strokes = rng.choice(drawing.layout.symbols).strokes
    late = strokes[-1:] if rng.random() < 0.5 else strokes
    order = [stroke for stroke in range(len(drawing.paths)) if stroke not in late]
    at = rng.randint(min(late[0], len(order)), len(order))
    order[at:at] = late
    return drawing.reordered(order)


def slant(drawing: Drawing, rng: random.Random) -> Drawing:
    """The whole ink with another slant, width and slope of the line."""
    transform = [[np.exp(rng.gauss(0, 0.13)), rng.gauss(0, 0.03)], [rng.gauss(0, 0.13), 1]]
    return drawing._replace(paths=drawing.paths @ np.array(transform, dtype=np.float32))


def distort_glyphs(paths: Floats, owner: Ints, rng: np.random.Generator, strength: float = 1.0) -> Floats:
    """Bend each symbol, then roughen each stroke. `owner` numbers the symbol of each path from 0."""
    low, high = corners_by_owner(bounding_boxes(paths), owner)
    count = len(low)
    centre, sides = ((low + high) / 2)[owner, None], (high - low)[owner, None] + 1e-4
    # Long bars and tall brackets bend by their short side, or they would cross their neighbours.
    reach = np.minimum(sides.max(axis=2, keepdims=True), 1.5 * sides + 0.35)
    reach = np.minimum(reach, 1.6)
    x, y = np.moveaxis((paths - centre) / np.maximum(sides, reach) * 2, -1, 0)
    basis = np.stack(
        [np.ones_like(x), x, y, x * y, x * x - 0.4, y * y - 0.4, np.sin(3 * x), np.sin(3 * y)], axis=-1
    )
    spreads = np.array([0.03, 0.04, 0.04, 0.035, 0.04, 0.04, 0.022, 0.022], dtype=np.float32)[:, None]
    amount = strength * rng.uniform(0.2, 1.5, (count, 1, 1)).astype(np.float32)
    bends = (rng.standard_normal((count, 8, 2), dtype=np.float32) * amount)[owner]
    bends[:, :3] += strength * 0.55 * rng.standard_normal((len(paths), 3, 2), dtype=np.float32)
    return _roughen(paths + basis @ (bends * spreads) * reach, rng, strength)


def _roughen(paths: Floats, rng: np.random.Generator, strength: float) -> Floats:
    """Hooks, clipped ends, tremor, coarse sampling and reversed strokes."""
    boxes = bounding_boxes(paths)
    sizes = np.minimum((boxes[:, 2:] - boxes[:, :2]).max(axis=1), 1.2)[:, None]

    def some(share: float) -> Ints:
        return np.flatnonzero(rng.random(len(paths)) < share * strength)

    for end, inner in ((0, 1), (-1, -2)):
        hooked = some(0.08)
        paths[hooked, end] += rng.normal(0, 0.08, (len(hooked), 2)) * sizes[hooked]
        clipped = some(0.1)
        paths[clipped, end] = paths[clipped, inner] = paths[clipped, 2 * inner - end]
    shaky = some(0.15)
    paths[shaky] += rng.normal(0, 0.008, paths[shaky].shape) * sizes[shaky, None]
    for step in (2, 3):
        coarse = some(0.07)
        paths[coarse, :-1] = paths[coarse][:, np.arange(PATH_POINTS - 1) // step * step]
    backward = some(0.04)
    paths[backward] = paths[backward, ::-1]
    return resample(paths)
