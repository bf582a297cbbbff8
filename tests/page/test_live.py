import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from written import default_recognizer, own_strokes, page_of, scribble_over, strokes_read

import fgrec
from fgrec import Grouped, Labelled, Related
from fgrec.errors import EvidenceError, InkError
from fgrec.page import recognize_page
from fgrec.page.splitter import Splitter
from fgrec.synthesis.pen_font import write


def live_with(strokes):
    live = default_recognizer().live()
    return live, [live.add(stroke) for stroke in strokes]


def symbol_named(ink, label):
    return next(symbol.strokes for symbol in ink.truth.symbols if symbol.label == label)


def described(page):
    return [[parse.to_dict() for parse in result] for result in page], page.stray


@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from("aaaaarusc"), st.integers(0, 99)), min_size=8, max_size=20))
def test_live_equals_recognize_page_after_any_changes(changes):
    supply = page_of("1+a", r"\frac{2}{b}", "c-3", columns=2).strokes
    live, history = default_recognizer().live(n=3), [()]
    for kind, number in changes:
        ink = live.ink
        before = ink.ids, live.evidence
        if kind == "u":
            assert live.undo() == (len(history) > 1)
            history = history[:-1] or history
            assert live.ink.ids == history[-1]
        else:
            if kind == "a" or not ink.ids:
                live.add(supply[number % len(supply)])
            elif kind == "r":
                live.remove(ink.ids[number % len(ink.ids)])
            elif kind == "s":
                live.add(scribble_over([ink.strokes[number % len(ink.ids)]]))
            else:
                live.correct(Labelled([number % len(ink.ids)], "xyz"[number % 3]))
            history += [live.ink.ids] * (before != (live.ink.ids, live.evidence))
        expected = (
            recognize_page(live.recognizer, live.ink, n=3, evidence=live.evidence) if live.ink.ids else ()
        )
        assert described(live.results()) == (described(expected) if live.ink.ids else ([], ()))


def test_only_the_touched_expression_is_read_again(monkeypatch):
    page = page_of("2x+3=7", "a+b=c", "y=4z", line_gap=(2, 2))
    live, ids = live_with(page.strokes[:-1])
    live.results()
    read, recognize = [], fgrec.Recognizer.recognize
    monkeypatch.setattr(
        fgrec.Recognizer,
        "recognize",
        lambda self, ink, *rest: read.append(ink.ids) or recognize(self, ink, *rest),
    )
    ids.append(live.add(page.strokes[-1]))
    live.results()
    live.remove(ids[0])
    live.results()
    live.undo()
    live.results()
    first, _, last = own_strokes(page)
    assert read == [tuple(ids[at] for at in last), tuple(ids[at] for at in first[1:])]


def test_filling_the_gap_merges_two_expressions():
    strokes = write("a+b+c+d+e+2=3").strokes
    live, _ = live_with([*strokes[:4], *strokes[-4:]])
    assert len(live.results()) == 2
    for stroke in strokes[4:-4]:
        live.add(stroke)
    assert len(live.results()) == 1


def test_a_correction_holds_while_more_is_written_and_earlier_strokes_go():
    ink = write("a+9=b+c")
    nine = symbol_named(ink, "9")
    live, ids = live_with(ink.strokes[: nine[-1] + 1])
    live.correct(Labelled(nine, r"\beta"))
    for stroke in ink.strokes[nine[-1] + 1 :]:
        live.add(stroke)
    live.remove(ids[0])
    assert live.evidence == (Labelled([live.position(ids[stroke]) for stroke in nine], r"\beta"),)
    assert all(r"\beta" in parse.latex for parse in live.results()[0])
    live.remove(ids[nine[0]])
    assert live.evidence == ()
    live.undo()
    assert r"\beta" in live.results()[0][0].latex


def test_a_new_correction_replaces_those_that_it_contradicts():
    live, _ = live_with(write("abc").strokes)
    live.correct(Labelled([0], "x"), Related([0], [1], "Sup"))
    live.correct(Labelled([0], "y"))
    live.correct(Related([1], [0], "Sub"))
    assert live.evidence == (Labelled([0], "y"), Related([1], [0], "Sub"))
    live.correct(Grouped([0, 1]))
    assert live.evidence == (Grouped([0, 1]),)


def test_impossible_evidence_changes_nothing():
    live, _ = live_with(write("ab").strokes)
    before = described(live.results())
    for evidence in (Labelled([0], r"\nonsense"), Grouped([7]), "x"):
        with pytest.raises(EvidenceError):
            live.correct(evidence)
    assert (live.evidence, described(live.results())) == ((), before)


def test_a_correction_can_join_two_expressions():
    page = page_of("a", "b", line_gap=(4, 4))
    live, _ = live_with(page.strokes)
    assert strokes_read(live.results()) == own_strokes(page)
    live.correct(Related(*own_strokes(page), "Sub"))
    assert len(live.results()) == 1


def test_a_scribble_erases_and_undo_brings_back():
    strokes = write("3").strokes
    live, ids = live_with(strokes)
    live.add(scribble_over(strokes))
    assert len(live.results()) == 0
    live.undo()
    assert list(live.ink.ids) == ids


def test_a_real_scratch_out_erases(shared_data):
    live, _ = live_with(fgrec.read_ink(shared_data / "formats" / "myscript-scratch-out.json").strokes)
    assert live.ink.strokes == ()


def test_bad_strokes_and_ids_are_refused_and_the_caller_keeps_its_array():
    stroke = np.array([[0.0, 0.0], [1.0, 1.0]])
    live, ids = live_with([stroke])
    stroke[:] = np.nan
    for bad in (stroke, [], "x"):
        with pytest.raises(InkError):
            live.add(bad)
    with pytest.raises(InkError, match="no stroke has the id"):
        live.remove(ids[0], "unknown")
    assert live.ink.strokes[0].tolist() == [[0, 0], [1, 1]]


def test_strokes_too_few_for_the_grammar_wait_as_stray():
    live = fgrec.Recognizer(grammar=fgrec.Grammar('Sum -> "2" Right "+" Right "3"')).live()
    strokes = write("2+3").strokes
    live.add(strokes[0])
    assert (len(live.results()), live.results().stray) == (0, (0,))
    for stroke in strokes[1:]:
        live.add(stroke)
    assert live.results()[0][0].latex == "2+3"


def test_restoring_keeps_ids_and_order_and_can_be_undone():
    live = default_recognizer().live()
    first, second = live.add([(0, 0), (0, 20)]), live.add([(20, 0), (20, 20)])
    live.restore([second, [(40, 0), (40, 20)], first], [fgrec.Labelled([0], "l")])
    assert (live.ink.ids[::2], live.evidence) == ((second, first), (fgrec.Labelled([0], "l"),))
    with pytest.raises(InkError, match="twice"):
        live.restore([first, first])
    live.remove(second)
    live.undo()
    assert live.ink.ids[::2] == (second, first)
    live.undo()
    assert (live.ink.ids, live.evidence) == ((first, second), ())


def test_a_long_page_is_judged_again_only_around_its_last_strokes(monkeypatch):
    written = page_of(*[r"\frac{a+1}{b}=c-3x", "y=2a+b"] * 22)
    strokes, sizes = written.strokes, []
    assert len(strokes) > 400
    live, judge = default_recognizer().live(n=1), Splitter.judge
    live.load(strokes[:-30])
    live.results()
    monkeypatch.setattr(Splitter, "judge", lambda self, own: sizes.append(len(own)) or judge(self, own))
    for stroke in strokes[-30:]:
        live.add(stroke)
        live.results()
    assert np.median(sizes) < len(strokes) / 2
    assert strokes_read(live.results()) == own_strokes(written)
    live.undo()
    assert described(live.results()) == described(recognize_page(default_recognizer(), live.ink, n=1))
