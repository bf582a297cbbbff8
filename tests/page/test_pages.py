import pickle

import numpy as np
import pytest
from written import default_recognizer, own_strokes, page_of, scribble_over, strokes_read

import fgrec
from fgrec.errors import EvidenceError
from fgrec.page import recognize_page
from fgrec.page.scribble import without_scribbles
from fgrec.page.splitter import shipped_splitter
from fgrec.synthesis.pen_font import write

LINES = ("2x+3=7", r"y=\frac{a+b}{2}", "a^{2}+b^{2}=c^{2}", r"\sqrt{x+1}=4")


def blocks_of(strokes, **options):
    return [list(block.strokes) for block in shipped_splitter().split(strokes, **options)]


@pytest.mark.parametrize("columns", [1, 2])
def test_lines_and_columns_come_in_reading_order(columns):
    page = page_of(*LINES, columns=columns, column_gap=(6, 7))
    results = default_recognizer().recognize_page(page.strokes)
    assert strokes_read(results) == own_strokes(page)
    assert results.stray == ()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "latex",
    [
        r"\frac{\frac{a+1}{b}}{\frac{c}{d+2}}",
        r"\sum_{k=1}^{n}k^{2}",
        r"\int_{0}^{1}xdx",
        r"\hat{a}+\bar{x}=1.5",
    ],
)
def test_tall_expressions_stay_whole(latex, seed):
    ink = write(latex, seed=seed)
    assert strokes_read(default_recognizer().recognize_page(ink)) == [list(range(len(ink.strokes)))]


def test_the_split_ignores_stroke_order_scale_and_offset():
    strokes = page_of(*LINES, line_gap=(0.2, 0.4)).strokes
    order = np.random.default_rng(0).permutation(len(strokes))
    moved = blocks_of([strokes[position] * 731.0 - 5e4 for position in order])
    assert [sorted(order[block]) for block in moved] == blocks_of(strokes)


def test_results_are_those_of_each_expression_with_the_page_s_positions_and_ids():
    page = page_of(*LINES[:2])
    ink = fgrec.Ink(tuple(page.strokes), tuple(f"s{position}" for position in range(len(page.strokes))))
    placed, own = default_recognizer().recognize_page(ink, n=3)[1], own_strokes(page)[1]
    alone = default_recognizer().recognize([page.strokes[position] for position in own], n=3)
    assert [(parse.latex, parse.posterior) for parse in placed] == [(p.latex, p.posterior) for p in alone]
    for symbol, local in zip(placed[0].symbols, alone[0].symbols, strict=True):
        assert symbol.strokes == tuple(own[stroke] for stroke in local.strokes)
        assert placed.probability(fgrec.Labelled(symbol.strokes, symbol.label)) == local.marginal
    assert f"s{own[-1]}" in placed[0].to_lg()
    assert placed.ink is ink
    assert pickle.loads(pickle.dumps(placed)).to_dict() == placed.to_dict()


def test_a_speck_is_left_out_unless_it_is_all_there_is_or_evidence_names_it():
    strokes = page_of("2x+3=7").strokes
    speck = np.vstack(strokes).max(axis=0) + np.array([[3.0, 4.0], [3.02, 4.01]])
    page = default_recognizer().recognize_page([*strokes, speck])
    assert (len(page), page.stray) == (1, (len(strokes),))
    assert len(default_recognizer().recognize_page([speck])) == 1
    named = recognize_page(
        default_recognizer(), [*strokes, speck], evidence=[fgrec.Labelled([len(strokes)], "1")]
    )
    assert (named[1][0].latex, named.stray) == ("1", ())


def test_a_lone_digit_is_not_stray():
    page = page_of("2x+3=7", "2", line_gap=(2, 2))
    assert strokes_read(default_recognizer().recognize_page(page.strokes)) == own_strokes(page)


def test_evidence_about_a_missing_stroke_is_refused():
    with pytest.raises(EvidenceError, match="no stroke 99"):
        recognize_page(default_recognizer(), write("x"), evidence=[fgrec.Grouped([99])])


@pytest.mark.parametrize(
    "strokes",
    [[[(0, 0)]], [[(1, 1)]] * 40, [[(0, 0)], [(1e9, 0)]], [[(0, 0), (1e-9, 1e-9)], [(5, 5), (1e90, 6)]]],
)
def test_odd_ink_accounts_for_every_stroke(strokes):
    page = default_recognizer().recognize_page(strokes)
    read = [stroke for own in strokes_read(page) for stroke in own]
    assert read
    assert sorted([*read, *page.stray]) == list(range(len(strokes)))


def test_a_page_of_five_thousand_strokes_is_split():
    inks = page_of(*LINES)
    height = np.vstack(inks.strokes)[:, 1].max() + 1.2
    copies = 5000 // len(inks.strokes) + 1
    blocks = blocks_of(
        [stroke + np.array([0, copy * height]) for copy in range(copies) for stroke in inks.strokes]
    )
    assert [len(block) for block in blocks] == [len(own) for own in own_strokes(inks)] * copies


def test_a_scribble_erases_what_it_covers_and_only_that():
    ink = write("a+3=b")
    [three] = [symbol.strokes for symbol in ink.truth.symbols if symbol.label == "3"]
    scribble = scribble_over([ink.strokes[stroke] for stroke in three])
    assert default_recognizer().recognize_page([*ink.strokes, scribble]).stray == (*three, len(ink.strokes))
    assert len(without_scribbles([scribble, *ink.strokes])) == len(ink.strokes) + 1


def test_wavy_letters_are_not_scribbles():
    for seed in range(10):
        strokes = write(r"\sum_{m}\sqrt{mn}B8\infty", seed=seed).strokes[::-1]
        assert len(without_scribbles(strokes)) == len(strokes)


def test_a_splitter_can_be_trained(tmp_path):
    from types import SimpleNamespace

    from fgrec.page.splitter import Splitter
    from fgrec.training import page_splitter, standalone

    data = SimpleNamespace(inks=[write(latex) for latex in LINES], seed=0, synthetic=lambda count: [])
    standalone.save(page_splitter.train(data, pages=(40, 60)).arrays, tmp_path / "splitter.npz")
    page = page_of(*LINES[:2], line_gap=(2, 2))
    with np.load(tmp_path / "splitter.npz") as arrays:
        assert [list(block.strokes) for block in Splitter(arrays).split(page.strokes)] == own_strokes(page)
