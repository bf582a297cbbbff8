"""Setting an expression in a virtual writer's hand."""

import math

import numpy as np

from fgrec.core.layout import ABOVE, BELOW, GRID, INSIDE, NEXT_ROW, SUB, SUP
from fgrec.core.nested import Atom, Row, cells_of, flatten, walk
from fgrec.core.symbols import describe
from fgrec.notation.latex_reader import takes_limits
from fgrec.synthesis.blocks import Block, table
from fgrec.synthesis.drawing import Drawing
from fgrec.synthesis.glyphs import Glyph
from fgrec.synthesis.metrics import Spread, gap_kind
from fgrec.synthesis.writer import VirtualWriter

# The least and most height of each mark that covers a row, in row units.
_COVER_HEIGHTS = {
    r"\overline": (0.02, 0.2), r"\underline": (0.02, 0.2), r"\widehat": (0.4, 1.0),
    r"\widetilde": (0.25, 0.7), r"\overrightarrow": (0.4, 0.8),
    r"\overbrace": (0.5, 1.2), r"\underbrace": (0.5, 1.2),
}  # fmt: skip
_ARROWS = (r"\rightarrow", r"\mapsto", r"\Rightarrow", r"\hookrightarrow", r"\overrightarrow", r"\vec")


def typeset(row: Row, writer: VirtualWriter) -> Drawing:
    placed = _Typesetter(writer).row(row, 1.0).symbols
    by_node = {id(symbol.node): symbol for symbol in placed}
    in_tree_order = [by_node[id(node)] for node in walk(row)]
    glyphs = [s.glyph.placed(s.x, s.y, s.width, s.height) for s in in_tree_order]
    drawing = Drawing.from_glyphs(glyphs, flatten(row))
    strokes = {id(s): symbol.strokes for s, symbol in zip(in_tree_order, drawing.layout.symbols, strict=True)}
    return drawing.reordered([stroke for symbol in placed for stroke in strokes[id(symbol)]])


class _Typesetter:
    def __init__(self, writer: VirtualWriter) -> None:
        self.writer = writer
        self.rng = writer.rng

    def row(self, row: Row, unit: float, squeeze: float = 1.0) -> Block:
        """`squeeze` scales the gaps along the row."""
        bases = [self.base(node, unit) for node in row]
        grids = self.stretch_fences(row, bases, unit)
        block = Block()
        drift = 0.0
        for position, (node, base) in enumerate(zip(row, bases, strict=True)):
            # Limits are centred under the whole of a spelled name, and may reach back under its letters.
            is_spelled = BELOW in node.attached and len(node.label) == 1 and position
            reach = 2.4 * unit if is_spelled and takes_limits(row[: position + 1]) else 0.0
            own_left = base.left
            self.attach(node, base, unit, reach)
            left = 0.0
            if position:
                gap = self.gap(row[position - 1], node) * squeeze
                left = block.right + gap * unit + (base.left - own_left if reach else 0)
            block.add(base, left, drift)
            drift += self.rng.gauss(0, 0.04) * unit * self.writer.looseness
        for opening, closing in grids:
            self.reorder_fences(block, opening, closing)
        return block

    def gap(self, before: Atom, after: Atom) -> float:
        roles = describe(before.label).role, describe(after.label).role
        if "word" in roles and roles[1] not in ("punctuation", "close") and roles[0] != "open":
            return max(self.writer.vary("word gap", Spread(1.5, 0.5, 0.9)), 0.8)
        if GRID in before.attached:
            return self.rng.uniform(0.0, 1.1)
        if before.label == after.label == "|":
            return self.rng.uniform(0.1, 0.5)
        gap = self.writer.place("gap", gap_kind(before.label, after.label))
        if before.label in ",;" and self.rng.random() < 0.15:
            gap += self.rng.uniform(0, 2.5)
        is_thin = "punctuation" in roles or "|" in (before.label, after.label) or before.label == after.label
        return max(gap, 0.08 if is_thin else self.writer.least_gap)

    def part(self, row: Row, unit: float, where: str, shape: str = "") -> Block:
        scale = min(math.exp(self.writer.place("scale", where, shape)), 1.15 if where == "fraction" else 0.95)
        if all(node.label in (r"\prime", r"\circ") for node in row):
            scale = self.rng.uniform(0.6, 1.15)
        return self.row(row, max(unit * scale, 0.3), 1.0 if where == "fraction" else 0.8)

    def base(self, node: Atom, unit: float) -> Block:
        if node.label == "-" and ABOVE in node.attached:
            is_sum = NEXT_ROW in node.attached[ABOVE][0].attached
            if is_sum or BELOW in node.attached:
                return self.column_sum(node, unit) if is_sum else self.fraction(node, unit)
        if GRID in node.attached:
            return self.grid(node, unit)
        if INSIDE in node.attached:
            return (
                self.cover(node, unit) if describe(node.label).role == "cover" else self.radical(node, unit)
            )
        glyph, width, height, centre = self.writer.sized(node.label)
        if node.label in _ARROWS and (node.attached or self.rng.random() < 0.25):
            label = max((len(part) for part in node.attached.values()), default=0)
            glyph, width = _lengthened(glyph, width, width * self.rng.uniform(1, 1.8) + 0.6 * label)
        return Block.of(node, glyph, width * unit, height * unit, centre * unit)

    def bar(self, node: Atom, width: float, unit: float) -> Block:
        glyph = self.writer.glyph("-")
        height = min(glyph.height * width, 0.3 * unit)
        return Block.of(node, glyph, width, height, self.rng.gauss(-0.05, 0.14) * unit)

    def fraction(self, node: Atom, unit: float) -> Block:
        above, below = (self.part(node.attached[name], unit, "fraction") for name in (ABOVE, BELOW))
        widest = max(above.width, below.width)
        width = max(widest + 2 * self.writer.place("overhang", "fraction") * unit, 0.85 * widest, unit)
        block = self.bar(node, width, unit)
        top, bottom = block.top, block.bottom
        for part in (above, below):
            gap = max(self.writer.place("gap", "fraction"), self.writer.least_gap) * unit
            slack = width - part.width
            left = slack / 2 + self.rng.gauss(0, 0.12) * (abs(slack) + unit)
            down = top - gap - part.bottom if part is above else bottom + gap - part.top
            block.add(part, left, down, first=part is above and self.rng.random() < 0.85)
        return block

    def cells(self, first: Row, unit: float, flush: float) -> Block:
        squeeze = min(self.rng.uniform(0.45, 0.9) / self.writer.spacing, 1.0)
        lines = [
            [self.row(cell, unit, squeeze) if cell else None for cell in line] for line in cells_of(first)
        ]
        return table(lines, unit, self.rng, flush=flush)

    def column_sum(self, node: Atom, unit: float) -> Block:
        addends = self.cells(node.attached[ABOVE], unit, 1.0)
        margin = self.rng.uniform(0, 1) * unit
        block = self.bar(node, addends.width + margin + self.rng.uniform(-0.3, 1.5) * unit, unit)
        right, bottom = block.right - margin, block.bottom
        lift = block.top - self.rng.uniform(0.1, 0.9) * unit - addends.bottom
        block.add(addends, right - addends.width, lift, first=True)
        if BELOW in node.attached:
            total = self.row(node.attached[BELOW], unit)
            left = right - total.width + self.rng.gauss(0, 0.2) * unit
            block.add(total, left, bottom + self.rng.uniform(0.1, 0.9) * unit - total.top)
        return block

    def grid(self, node: Atom, unit: float) -> Block:
        flush = 0.0 if node.label == r"\{" or self.rng.random() < 0.15 else 0.5
        cells = self.cells(node.attached[GRID], unit * self.rng.uniform(0.65, 1.05), flush)
        down = self.rng.gauss(0, 0.07) * cells.height
        block = self.tall_fence(node, cells.top + down, cells.bottom + down, unit)
        block.add(cells, block.right + self.rng.uniform(-0.1, 1.0) * unit, down)
        return block

    def tall_fence(self, node: Atom, top: float, bottom: float, unit: float) -> Block:
        glyph = self.writer.glyph(node.label)
        top -= self.rng.uniform(-0.3, 0.8) * unit
        bottom += self.rng.uniform(-0.3, 0.8) * unit
        height = max(bottom - top, unit)
        most = 0.5 if node.label == "|" else self.rng.uniform(0.6, 1.8)
        width = min(glyph.width / max(glyph.height, 0.1) * (2.2 * unit * height) ** 0.5, most * unit)
        return Block.of(node, glyph, width, height, (top + bottom) / 2)

    def reorder_fences(self, block: Block, opening: Atom, closing: Atom) -> None:
        """Some draw both brackets of a grid before its cells, and some after."""
        first, last = ([s.node is node for s in block.symbols].index(True) for node in (opening, closing))
        chance = self.rng.random()
        if chance < 0.3:
            block.symbols.insert(first + 1, block.symbols.pop(last))
        elif chance < 0.45:
            block.symbols.insert(last - 1, block.symbols.pop(first))

    def cover(self, node: Atom, unit: float) -> Block:
        inside = self.row(node.attached[INSIDE], unit)
        glyph = self.writer.glyph(node.label)
        width = max(inside.width + self.rng.uniform(-0.35, 0.7) * unit, 0.8 * inside.width, 0.8 * unit)
        if node.label == r"\cancel":
            height = inside.height + self.rng.uniform(0.1, 1.0) * unit
            centre = (inside.top + inside.bottom) / 2 + self.rng.gauss(0, 0.1) * unit
            width += 0.3 * unit
        else:
            height = self.rng.uniform(*_COVER_HEIGHTS[node.label]) * unit
            reach = self.rng.uniform(0.1, 0.6) * unit + height / 2
            centre = inside.bottom + reach if "under" in node.label else inside.top - reach
        if node.label in _ARROWS:
            glyph, _ = _lengthened(glyph, 1.5 * unit, width)
        block = Block.of(node, glyph, width, height, centre)
        left = (width - inside.width) / 2 + self.rng.gauss(0, 0.12) * unit
        block.add(inside, left, 0, first=self.rng.random() < 0.9)
        for name in node.attached.keys() & {ABOVE, BELOW}:
            self.stack(node.attached[name], name, block, (0, block.top, width, block.bottom), unit)
        return block

    def radical(self, node: Atom, unit: float) -> Block:
        inside = self.row(node.attached[INSIDE], unit * self.rng.uniform(0.8, 1.0))
        top = inside.top - max(self.writer.place("gap", "radical"), 0.1) * unit
        bottom = inside.bottom + self.rng.uniform(-0.15, 0.45) * unit
        hook = self.rng.uniform(0.5, 1.3) * unit + 0.1 * (bottom - top)
        indent = hook + self.rng.uniform(0.05, 0.5) * unit
        width = indent + max(inside.width + self.rng.uniform(-0.4, 0.7) * unit, 0.8 * inside.width)
        glyph = _with_hook(self.writer.glyph(node.label), hook / width)
        block = Block.of(node, glyph, width, bottom - top, (top + bottom) / 2)
        if ABOVE in node.attached:
            index = self.row(node.attached[ABOVE], unit * self.rng.uniform(0.45, 0.7))
            floor = top + (bottom - top) * self.rng.uniform(0.15, 0.45)
            left = hook * self.rng.uniform(0.4, 0.7) - index.width
            block.add(index, left, floor - index.bottom, first=self.rng.random() < 0.4)
        block.add(inside, indent, 0)
        return block

    def attach(self, node: Atom, block: Block, unit: float, reach: float) -> None:
        left, top, right, bottom = box = block.left - reach, block.top, block.right, block.bottom
        shape = describe(node.label).shape
        is_compound = len(block.symbols) > 1
        # A script is set against its base's body, which for an operator is as high as a letter.
        if bottom - top < unit:
            top, bottom = min(top, -0.5 * unit), max(bottom, 0.5 * unit)
        accent_last = self.rng.random() < 0.2
        scripts = self.rng.choice([(SUB, SUP), (SUB, SUP), (SUP, SUB)])
        for name in (BELOW, *scripts, ABOVE) if accent_last else (BELOW, ABOVE, *scripts):
            row = node.attached.get(name)
            if row is None or (is_compound and name in (ABOVE, BELOW)):
                continue
            if name in (ABOVE, BELOW):
                self.stack(row, name, block, box, unit)
                continue
            part = self.part(row, unit, name, shape)
            down = self.writer.place("down", name, shape) * unit
            if name == SUP:
                down = min(top + down, (top + bottom) / 2 - 0.15 * unit - 0.5 * part.bottom)
            else:
                down = max(bottom + down, (top + bottom) / 2 - 0.1 * unit - 0.4 * part.top, 0.3 * unit)
            across = max(self.writer.place("across", name, shape), -0.3 * (right - left) / unit)
            block.add(part, right + across * unit, down)

    def stack(self, row: Row, name: str, block: Block, box: tuple[float, ...], unit: float) -> None:
        """Set an accent, a limit or a label over or under `box`."""
        left, top, right, bottom = box
        if describe(row[0].label).role == "accent":
            part, gap = self.accent(row[0], right - left, unit), self.rng.uniform(0.08, 0.65)
        else:
            part, gap = self.part(row, unit, "limit"), self.writer.place("gap", "limit")
        gap = max(gap, 0.08) * unit
        down = top - gap - part.bottom if name == ABOVE else bottom + gap - part.top
        block.add(part, (left + right - part.width) / 2 + self.rng.gauss(0.08, 0.18) * unit, down)

    def accent(self, node: Atom, base_width: float, unit: float) -> Block:
        glyph, width, height, _ = self.writer.sized(node.label)
        width, height = width * unit, height * unit
        if node.label == r"\ddot":
            width, height = self.rng.uniform(0.4, 0.9) * unit, self.rng.uniform(0.08, 0.25) * unit
        elif node.label != r"\dot":
            grown = (max(base_width, 0.8 * unit) * self.rng.uniform(0.6, 1.4) / max(width, 0.1)) ** 0.8
            width, height = width * grown, min(height * grown**0.5 * self.rng.uniform(0.6, 1.3), 0.9 * unit)
        block = Block.of(node, glyph, width, height, 0)
        self.attach(node, block, unit, 0)
        return block

    def stretch_fences(self, row: Row, bases: list[Block], unit: float) -> list[tuple[Atom, Atom]]:
        """Make brackets as tall as what they hold. Returns the pairs that hold a grid."""
        opened: list[int] = []
        grids = []
        for position, node in enumerate(row):
            role = describe(node.label).role
            if position and GRID in row[position - 1].attached and (role == "close" or node.label == "|"):
                grids.append((row[position - 1], node))
                cells = bases[position - 1]
                is_doubled = [other.label for other in row[max(position - 2, 0) : position + 2]] == ["|"] * 4
                for index in (position - 2, position, position + 1) if is_doubled else (position,):
                    if GRID not in row[index].attached:  # As the bar of [A|B] is, which opens B.
                        bases[index] = self.tall_fence(
                            row[index], cells.top + 0.3 * unit, cells.bottom - 0.3 * unit, unit
                        )
                continue
            if node.label == "|":
                role = "close" if opened and row[opened[-1]].label == "|" else "open"
            if role == "open" and GRID not in node.attached:
                opened.append(position)
            elif role == "close" and opened and (inner := bases[(start := opened.pop()) + 1 : position]):
                top, bottom = min(block.top for block in inner), max(block.bottom for block in inner)
                for index in (start, position):
                    fence = bases[index].symbols[0]
                    height = (bottom - top) * self.rng.uniform(0.8, 1.2)
                    if height > fence.height and len(bases[index].symbols) == 1:
                        width = fence.width * (height / max(fence.height, 0.5 * unit)) ** 0.5
                        bases[index] = Block.of(fence.node, fence.glyph, width, height, (top + bottom) / 2)
        return grids


def _lengthened(arrow: Glyph, width: float, longer: float) -> tuple[Glyph, float]:
    """An arrow to the right with a longer shaft and the same head."""
    longer = max(longer, width)
    return arrow.rescaled([0.2, 0.5], [0.2 * width / longer, 1 - 0.5 * width / longer]), longer


def _with_hook(radical: Glyph, share: float) -> Glyph:
    """The radical with its hook taking `share` of its width, so that only the roof stretches."""
    x, y = radical.paths[..., 0], radical.paths[..., 1]
    roof = x[(x >= x.flat[y.argmax()]) & (y < -0.25 * radical.height)]
    corner = 0.5 + (roof.min() if roof.size else 0.0) / max(radical.width, 1e-2)
    return radical.rescaled([float(np.clip(corner, 0.025, 0.8))], [share])
