import json

import numpy as np
import pytest

from fgrec import FgrecError, Recognizer
from fgrec.cli import main
from fgrec.model import Model
from fgrec.notation.inkml import to_inkml
from fgrec.synthesis.pen_font import write
from fgrec.training import context, hand
from fgrec.training.data import TrainingData
from fgrec.training.recipe import Recipe, build

RECIPE = """
inks = ["inks"]
symbols = ["mine.jsonl"]
[factors]
context = { steps = 60, width = 32, layers = 1, batches_per_step = 1, rate = 0.02, generated = 0.0 }
glyph = { steps = 40, width = 32, batch = 64, rate = 0.02 }
language = { steps = 5, width = 16, layers = 1, rows = 4 }
bigram = { expressions = 50 }
"""
FORMULAS = ["x+1=2", "2x-1", "1+2+x", "x=2-1"]


def test_a_trained_model_reads_its_training_hand_and_is_not_trained_twice(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(context, "_ROW_LENGTHS", (16,))  # One shape to compile.
    (tmp_path / "inks").mkdir()
    for seed, latex in enumerate(FORMULAS * 5):
        ink = write(latex, seed=seed)
        (tmp_path / "inks" / f"{seed}.inkml").write_text(to_inkml(ink, ink.truth), "utf-8")
    (tmp_path / "inks" / "empty.inkml").touch()
    (tmp_path / "mine.jsonl").write_text(
        json.dumps({"label": r"\square", "strokes": [[[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]]]})
    )
    (tmp_path / "recipe.toml").write_text(RECIPE)
    command = ["train", str(tmp_path / "recipe.toml"), "--data", str(tmp_path), "-o", str(tmp_path / "model")]

    assert main(command) == 0
    recognizer = Recognizer(tmp_path / "model")
    assert r"\square" in recognizer.model.labels
    assert sum(recognizer.recognize(write(latex, seed=99))[0].latex == latex for latex in FORMULAS) >= 3

    monkeypatch.setattr(context, "descend", None)
    assert main(command) == 0

    (tmp_path / "recipe.toml").write_text(RECIPE.replace("steps = 60", "steps = 61"))
    capsys.readouterr()
    assert main(command) == 1
    assert "other data or settings" in capsys.readouterr().err


def test_a_stage_added_to_a_finished_run_goes_on_from_it(tmp_path):
    (tmp_path / "inks").mkdir()
    ink = write("x+1=2")
    (tmp_path / "inks" / "0.inkml").write_text(to_inkml(ink, ink.truth), "utf-8")

    def trained(stages):
        (tmp_path / "recipe.toml").write_text(f'inks = ["inks"]\n[factors]\nglyph = {stages}')
        built = build(Recipe.read(tmp_path / "recipe.toml"), tmp_path, tmp_path / "checkpoints")
        return built.factors["glyph"].arrays["first.w"]

    first = "{ steps = 20, width = 8, batch = 16, rate = 0.05 }"
    before, after = (
        trained(first),
        trained(f"[{first}, {{ steps = 2, width = 8, batch = 16, rate = 0.001 }}]"),
    )
    assert 0 < np.abs(after - before).max() < 0.01


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ("inks = [", "not a recipe"),
        ('inks = ["a"]\n[factors]\nmagic = {}', "magic"),
        ('inks = ["a"]\n[factors]\nbigram = { size = 1 }', "size"),
        ('inks = ["a"]\n[factors]\nbigram = []', "no stage"),
        ('inks = ["absent"]\n[factors]\nbigram = {}', "absent"),
        ("[factors]\nbigram = {}", "neither inks"),
        ('inks = ["a"]\n[factors]\n[networks]\nmagic = {}', "no network 'magic'"),
        ('inks = ["a", "b"]\n[factors]\n[sources]\na = { terms = "MIT" }', "terms of b"),
    ],
)
def test_a_bad_recipe_gets_one_line(tmp_path, capsys, recipe, cause):
    (tmp_path / "recipe.toml").write_text(recipe)
    assert main(["train", str(tmp_path / "recipe.toml"), "-o", str(tmp_path / "model")]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line


def test_training_further_keeps_what_was_learnt(tmp_path):
    data = TrainingData([write("x+1")], checkpoints=tmp_path)
    learnt = context.ContextNetwork({"label.w": np.ones((4, 2))}, {"labels": data.labels[:2]})
    data.start = Model(data.labels[:2], {"context": learnt})
    started = data.starting_weights("context", {"label.w": np.zeros((4, len(data.labels)))})["label.w"]
    assert started[:, :2].all()
    assert not started[:, 2:].any()
    with pytest.raises(FgrecError, match="another width"):
        data.starting_weights("context", {"label.w": np.zeros((40, len(data.labels)))})


def test_a_recipe_of_glyphs_alone_trains_a_model_with_its_own_network(tmp_path, monkeypatch):
    monkeypatch.setattr(context, "_ROW_LENGTHS", (16,))
    monkeypatch.setattr(hand, "_PAIRS", 4)
    lines = [
        {"label": label, "writer": "one", "strokes": [s.tolist() for s in write(label, seed=seed).strokes]}
        for label in "x12+="
        for seed in range(3)
    ]
    (tmp_path / "glyphs.jsonl").write_text("\n".join(map(json.dumps, lines)))
    (tmp_path / "recipe.toml").write_text(
        'symbols = ["glyphs.jsonl"]\n[factors]\nbigram = { expressions = 50 }\nconsistency = { inks = 30 }\n'
        "context = { steps = 2, width = 32, layers = 1, batches_per_step = 1 }\n"
        "[networks]\nwriter_embedding = { steps = 2, width = 8, dimensions = 4, synthetic = 20 }"
    )
    command = ["train", str(tmp_path / "recipe.toml"), "--data", str(tmp_path), "-o", str(tmp_path / "model")]
    assert main([*command, "--only", "writer_embedding"]) == 0
    monkeypatch.setattr(hand, "descend", None)
    assert main(command) == 0
    assert Model.load(tmp_path / "model").networks["writer_embedding"]["crowd x"].shape[1] == 4
