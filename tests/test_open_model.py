"""The model that apps may ship: what it is made from, and that it needs no other."""

import json
import re
from dataclasses import replace

import pytest
from written import own_strokes, page_of, scribble_over, strokes_read

import fgrec.model
import fgrec.page.splitter
from fgrec import Recognizer
from fgrec.cli import main
from fgrec.model import Model
from fgrec.storage import model_store
from fgrec.synthesis.pen_font import write
from fgrec.training.recipe import Recipe

OPEN_TERMS = {"Apache-2.0", "MIT", "CC-BY-4.0", "CC-BY-SA", "ODbL-1.0"}
RESTRICTED = re.compile(r"crohme|mathwriting|im2latex|latex-formulas", re.IGNORECASE)


def recipe_of(name):
    return Recipe.read(model_store.find(name) / "recipe.toml")


def restricted_in(recipe):
    models = [recipe.start_from, recipe.latex_only and recipe.align_with]
    return [name for name in models if name] + [
        path
        for path in recipe.paths()
        if RESTRICTED.search(path) or recipe.sources.get(path, {}).get("terms") not in OPEN_TERMS
    ]


def test_the_recipe_names_nothing_restricted():
    assert restricted_in(recipe_of("open")) == []


@pytest.mark.parametrize(
    "change",
    [
        {"inks": ["crohme/train.zip"]},
        {"formulas": ["latex-formulas.txt.gz"]},
        {"words": ["of-unknown-terms.jsonl"]},
        {"start_from": "default"},
        {"latex_only": ["mathnote-expressions.jsonl.gz"]},
        {"tuning": {"sets": [{"inks": ["mathwriting/train.zip"]}]}},
    ],
)
def test_a_restricted_source_would_be_noticed(change):
    assert len(restricted_in(replace(recipe_of("open"), **change))) == 1


def test_the_card_credits_every_source():
    card = (model_store.find("open") / "README.md").read_text("utf-8")
    assert [own["credit"] for own in recipe_of("open").sources.values() if own["credit"] not in card] == []


def test_it_reads_all_that_the_default_model_does():
    own, default = Model.load("open"), Model.load("default")
    assert (own.labels, own.relations) == (default.labels, default.relations)
    assert "word" in own.factors


@pytest.fixture
def alone(monkeypatch):
    """The recogniser of an app that ships none of the shared networks."""
    for module in (fgrec.model, fgrec.page.splitter):
        monkeypatch.setattr(module, "shipped_network", lambda name: pytest.fail(f"it read the shared {name}"))
    return Recognizer("open")


@pytest.mark.parametrize(
    "latex",
    [r"x=\frac{-b\pm\sqrt{b^{2}-4ac}}{2a}", r"\begin{pmatrix}1&2\\3&4\end{pmatrix}", r"\sum_{n=1}^{9}a_{n}"],
)
def test_it_reads_synthetic_formulas(alone, latex):
    assert alone.recognize(write(latex))[0].latex == latex


def test_it_reads_a_page_with_its_own_network(alone, tmp_path, capsys):
    written = page_of("y=2a+b", r"\frac{a+1}{b}=3", "4+5=9")
    lines = own_strokes(written)
    assert strokes_read(alone.recognize_page(written.strokes)) == lines
    live = alone.live()
    live.load(written.strokes)
    live.add(scribble_over([written.strokes[at] for at in lines[-1]], sweeps=12))
    assert len(live.results()) == 2

    strokes = page_of("y=2a+b", "a+1=3", "4+5=9").strokes
    (tmp_path / "page.json").write_text(json.dumps([stroke.tolist() for stroke in strokes]))
    assert main(["recognize", "--model", "open", str(tmp_path / "page.json")]) == 0
    assert "--page" in capsys.readouterr().err


def test_it_adapts_with_its_own_embedding(alone):
    samples = [write(r"\theta", seed=seed).strokes for seed in range(5)]
    adapted = alone.adapt([(write("4x=2", seed=seed), "4x=2") for seed in range(3)])
    taught = adapted.with_symbol(r"\sun", samples, like="O")
    assert taught.recognize(write("4x=2", seed=9))[0].latex == "4x=2"
    assert taught.recognize(write(r"\theta+1", seed=9))[0].latex == r"\text{sun}+1"
