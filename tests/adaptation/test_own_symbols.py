import json
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest
from written import default_recognizer, page_of

from fgrec import FgrecError, Grammar, Labelled, Recognizer
from fgrec.adaptation import own_symbols
from fgrec.cli import main
from fgrec.notation.mathml import to_mathml
from fgrec.profile import MOST_OWN_SYMBOLS, Profile
from fgrec.synthesis.pen_font import write

SUN = r"\sun"


def sun(seed):
    """Synthetic: a ring with six rays, within a unit square."""
    rng = np.random.default_rng(seed)
    turn = np.linspace(0, 2 * np.pi, 24) + rng.normal(0, 0.2)
    angles = np.arange(6) * np.pi / 3 + rng.normal(0, 0.08, 6)
    rays = [np.outer([0.3, rng.uniform(0.45, 0.5)], [np.cos(angle), np.sin(angle)]) for angle in angles]
    ring = 0.24 * np.column_stack([np.cos(turn), np.sin(turn)])
    return [stroke * rng.uniform(0.93, 1.07, 2) for stroke in (ring, *rays)]


def with_suns(latex, seed=0):
    """The ink of `latex` with a sun for each 0, and each sun's strokes."""
    ink, strokes, suns = write(latex, seed=seed), [], []
    zeros = {group[0] for label, group in ink.truth.symbols if label == "0"}
    for index, stroke in enumerate(ink.strokes):
        if index in zeros:
            suns.append(tuple(range(len(strokes), len(strokes) + 7)))
            centre = (stroke.min(axis=0) + stroke.max(axis=0)) / 2
            strokes += [centre + part * np.ptp(stroke[:, 1]) for part in sun(100 + index + seed)]
        else:
            strokes.append(stroke)
    return strokes, suns


def suns_read(result):
    return sorted(symbol.strokes for symbol in result[0].layout.symbols if symbol.label == SUN)


@pytest.fixture(scope="module")
def taught():
    return default_recognizer().with_symbol(SUN, [[300 * s + 50 for s in sun(seed)] for seed in range(5)])


@pytest.mark.parametrize("latex", ["0", "x+0=2", r"\frac{0}{2}", "0^{2}-0", "R_{0}=7"])
def test_an_own_symbol_is_read_wherever_its_like_may_stand(taught, latex):
    strokes, suns = with_suns(latex)
    result = taught.recognize(strokes)
    assert suns_read(result) == suns
    assert result[0].latex == latex.replace("0", r"\text{sun}")
    assert sum(parse.posterior for parse in result) <= 1
    assert "own_symbol" in result.analysis.costs


@pytest.mark.parametrize("latex", ["10+x=2", r"\frac{a+b}{\theta}", r"y=\sqrt{8x}"])
def test_other_ink_is_read_as_before(taught, latex):
    before, after = (each.recognize(write(latex))[0] for each in (default_recognizer(), taught))
    assert after.latex == before.latex
    assert after.posterior == pytest.approx(before.posterior, abs=0.02)


def test_many_runs_that_look_a_little_like_it_crowd_out_no_true_edge(monkeypatch):
    monkeypatch.setattr(own_symbols, "_LEAST_PROPOSED", -np.inf)
    recognizer = default_recognizer().with_symbol(SUN, [sun(count)[:count] for count in range(3, 8)])
    ink = write(r"2x+\frac{a+b}{4}+y=7")
    before, after = (each.recognize(ink)[0] for each in (default_recognizer(), recognizer))
    assert after.latex == before.latex


def test_it_is_kept_in_the_profile_and_serves_other_models_grammars_and_pages(taught, tmp_path):
    strokes, suns = with_suns("3+0=7")
    taught.profile.save(tmp_path / "me.json")
    assert Profile.load(tmp_path / "me.json").own_symbols == {SUN: "O"}
    adapted = taught.adapt([(write("1+2"), "1+2"), (strokes, r"3+\sun=7"), (strokes, r"3+\text{sun}=7")])
    assert adapted.profile.counts[SUN] == 7
    for recognizer in (
        adapted,
        pickle.loads(pickle.dumps(taught.restrict(r"0-9 + = \sun"))),
        default_recognizer().restrict("0-9 + =").with_symbol(SUN, map(sun, range(5))),
        Recognizer("classic", "arithmetic", profile=tmp_path / "me.json"),
    ):
        assert suns_read(pickle.loads(pickle.dumps(recognizer.recognize(strokes)))) == suns
    assert suns_read(taught.restrict("0-9 + =").recognize(strokes)) == []
    assert suns_read(taught.with_profile(taught.profile.without(SUN)).recognize(strokes)) == []
    below = [stroke + np.array([0, -400]) for stroke in page_of("1+1=2").strokes]
    assert [suns_read(result) for result in taught.recognize_page([*strokes, *below])] == [[], suns]


def test_a_correction_can_name_it_or_deny_it(taught):
    assert SUN in taught.labels and SUN not in default_recognizer().labels
    ink = write("1+0")
    assert suns_read(taught.recognize(ink, evidence=[Labelled([0], SUN)])) == [(0,)]
    strokes, suns = with_suns("1+0")
    assert suns_read(taught.recognize(strokes, evidence=[Labelled(suns[0], "O")])) == []


def test_a_grammar_that_names_it_gives_it_its_place(taught):
    grammar = Grammar('S -> "1" Right "+" Right "\\sun" | "O"')
    recognizer = pickle.loads(pickle.dumps(Recognizer(grammar=grammar, profile=taught.profile)))
    assert recognizer.recognize(with_suns("1+0")[0])[0].latex == r"1+\text{sun}"
    # It no longer stands wherever the symbol that it is like may.
    assert r"\text{sun}" not in [parse.latex for parse in recognizer.recognize(sun(9))]
    assert recognizer.recognize(sun(9)[:1])[0].latex == "O"


@pytest.mark.parametrize(
    ("label", "latex"), [(r"\input", r"\text{input}"), ("☀", r"\text{☀}"), (r"\clubsuit", r"\clubsuit")]
)
def test_its_name_is_written_as_text_unless_it_is_a_standard_symbol(label, latex):
    parse = default_recognizer().with_symbol(label, map(sun, range(5))).recognize(sun(9))[0]
    assert parse.latex == latex
    assert len(ElementTree.fromstring(to_mathml(parse.layout))) == 1


def test_a_symbol_that_the_model_knows_gains_a_new_shape():
    recognizer = default_recognizer().with_symbol("π", map(sun, range(5)))
    assert recognizer.profile.counts == {r"\pi": 5}
    assert recognizer.recognize(with_suns("x+0=2")[0])[0].latex == r"x+\pi=2"
    assert recognizer.recognize(write(r"x+\pi=2"))[0].latex == r"x+\pi=2"


@pytest.mark.parametrize("label", ["", "sun", "<b>", r"\sun}", r"\frac", r"\quad", "{", "^", "\n", "\\", 7])
def test_a_bad_label_is_refused(label):
    with pytest.raises(FgrecError, match="cannot name a symbol"):
        default_recognizer().with_symbol(label, [sun(0)])


@pytest.mark.parametrize(
    ("samples", "like", "cause"),
    [
        ([], "O", "list of samples"),
        (None, "O", "list of samples"),
        ([sun(0), []], "O", "sample 2"),
        (sun(0), "O", "sample 1"),
        ([sun(0) * 3], "O", "more than 20 strokes"),
        ([sun(0)], r"\alpah", r"like: unknown symbol .*\\alpha"),
    ],
)
def test_bad_samples_are_refused(samples, like, cause):
    with pytest.raises(FgrecError, match=cause):
        default_recognizer().with_symbol(SUN, samples, like=like)


def test_a_full_profile_loses_other_samples_first_and_never_an_own_symbol(taught):
    first = taught.profile.samples[0]
    others = [first._replace(label=str(number)) for number in range(1000)]
    assert Profile([*taught.profile.samples, *others], {SUN: "O"}).counts[SUN] == 5
    with pytest.raises(FgrecError, match=f"at most {MOST_OWN_SYMBOLS} own symbols"):
        Profile(others, {sample.label: "O" for sample in others[: MOST_OWN_SYMBOLS + 1]})


@pytest.mark.parametrize("own", [[SUN], {SUN: 3}, {"a b": "O"}, {r"\moon": "O"}])
def test_damaged_own_symbols_are_refused(taught, own):
    record = json.loads(taught.profile.to_bytes()) | {"own_symbols": own}
    with pytest.raises(FgrecError, match="me: damaged"):
        Profile.from_bytes(json.dumps(record).encode(), source="me")


def test_the_command_teaches_it(tmp_path, capsys):
    (tmp_path / "suns").mkdir()
    for name, strokes in [*((f"suns/{seed}", sun(seed)) for seed in range(5)), ("ink", with_suns("1+0")[0])]:
        (tmp_path / f"{name}.json").write_text(json.dumps([stroke.tolist() for stroke in strokes]))
    profile = str(tmp_path / "me.json")
    assert main(["adapt", str(tmp_path / "suns"), "--symbol", SUN, "--like", "Q", "-o", profile]) == 0
    assert Profile.load(profile).own_symbols == {SUN: "Q"}
    assert "Learnt from 5 of 5" in capsys.readouterr().out
    assert main(["recognize", str(tmp_path / "ink.json"), "--profile", profile]) == 0
    assert capsys.readouterr().out.startswith(r"1+\text{sun}")
