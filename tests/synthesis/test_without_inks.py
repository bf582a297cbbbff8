"""The parts of the generator that stand in for labelled ink."""

import json
import random

import numpy as np
import pytest

from fgrec.core.geometry import resample
from fgrec.core.nested import flatten
from fgrec.notation.latex import to_latex
from fgrec.notation.latex_reader import read_row
from fgrec.synthesis import InkGenerator
from fgrec.synthesis.drawing import Drawing
from fgrec.synthesis.formula_forms import add_formula_forms
from fgrec.synthesis.glyphs import GlyphBank
from fgrec.synthesis.haste import hurried
from fgrec.synthesis.pen_font import write
from fgrec.synthesis.small_capitals import without_small_capitals

TILDE = [[[0, 2], [2, 0], [5, 2], [8, 4], [10, 2]]]
CORNER = [[[0, 0], [0, 9], [5, 9]]]


def bank_of(labels, writers):
    bank = GlyphBank()
    for label in labels:
        for seed in range(writers):
            bank.add(label, write(label, seed=seed).strokes, writer=str(seed))
    return bank


def generator_of(tmp_path, lines, **options):
    (tmp_path / "glyphs.jsonl").write_text("\n".join(map(json.dumps, lines)))
    return InkGenerator(symbols=[tmp_path / "glyphs.jsonl"], **options)


def lines_of(labels, writer="one", turn=1):
    return [
        {"label": label, "writer": writer, "strokes": [(turn * s).tolist() for s in write(label).strokes]}
        for label in labels
    ]


def test_typographic_layout_varies_widely_and_keeps_its_relations(tmp_path):
    generator, ratios = generator_of(tmp_path, lines_of("xb2+")), []
    for seed in range(60):
        drawing = Drawing.from_ink(generator.write("x^{2}+b_{2}", seed=seed))
        boxes, labels = drawing.symbol_boxes(), [label for label, _ in drawing.layout.symbols]
        heights, middles = boxes[:, 3] - boxes[:, 1], boxes[:, 1::2].mean(axis=1)
        ratios.append(heights[labels.index("b")] / heights[labels.index("x")])
        for parent, child, relation in drawing.layout.edges:
            assert relation == "Right" or (middles[child] < middles[parent]) == (relation == "Sup")
    low, middle, high = np.percentile(ratios, [5, 50, 95])
    assert low < 1.2 < middle < 1.8 < high


def test_the_bar_of_an_augmented_matrix_keeps_the_grid_that_it_opens(tmp_path):
    latex = r"\left[\begin{matrix}1\\2\end{matrix}\right.\left|\begin{matrix}3\\4\end{matrix}\right]"
    ink = generator_of(tmp_path, lines_of("1234[]|")).write(latex)
    assert to_latex(ink.truth) == to_latex(flatten(read_row(latex)))
    assert len(ink.truth.symbols) == 7


def test_strangers_write_only_with_the_glyphs_held_out(tmp_path):
    lines = lines_of("ax1+", "seen") + lines_of("by2=", "unseen")
    generator = generator_of(tmp_path, lines, held_out=["unseen"])

    def labels(inks):
        return {label for ink in inks for label, _ in ink.truth.symbols}

    assert labels(generator.by_strangers(40)) & set("axby") == set("by")
    assert labels(generator.synthetic(40)) & set("axby") == set("ax")


@pytest.mark.parametrize("seed", range(10))
def test_haste_leaves_a_numerator_over_its_bar(seed):
    drawing = Drawing.from_ink(write(r"\frac{a+b+c}{2}.", seed=seed))
    changed = hurried(drawing, np.random.default_rng(seed))
    assert np.isfinite(changed.paths).all()
    assert not np.allclose(changed.paths - changed.paths.mean(), drawing.paths - drawing.paths.mean())
    labels = [label for label, _ in drawing.layout.symbols]
    middles = changed.symbol_boxes()[:, 1::2].mean(axis=1)
    assert middles[labels.index("b")] < middles[labels.index("-")] < middles[labels.index("2")]


def test_a_capital_filed_as_a_small_letter_is_sifted_out():
    bank = bank_of("aA", 45)
    bank.add("a", write("A", seed=99).strokes, writer="shouts")
    sifted = without_small_capitals(bank)
    assert [glyph.writer for glyph in sifted["a"]] == [str(seed) for seed in range(45)]
    assert len(sifted["A"]) == 45


def test_formula_forms_are_made_only_from_enough_strokes():
    bank = bank_of(["|", ".", "c", "0", "(", ")", r"\lt", r"\gt"], 25)
    add_formula_forms(bank, random.Random(0))
    assert "x" not in bank
    for _ in range(25):
        for label, strokes in (("o", write("0").strokes), ("L", CORNER), (r"\sim", TILDE)):
            bank.add(label, resample([np.array(stroke, float) for stroke in strokes]))
    add_formula_forms(bank, random.Random(0))
    assert {len(glyph.paths) for glyph in bank["x"]} == {1, 2}
    assert all(np.isfinite(glyph.paths).all() for label in bank.labels for glyph in bank[label])
    assert all(glyph.width > glyph.height for glyph in bank[r"\sqrt"] + bank[r"\ldots"])
