import numpy as np
import pytest

pytest.importorskip("sklearn")

from fgrec import Recognizer
from fgrec.model import Model
from fgrec.synthesis.pen_font import write
from fgrec.training import gaussian, hmm, junk, proximity, svm
from fgrec.training.data import TrainingData

FORMULAS = ["x^{2}+4", r"\frac{x+2}{4}", "4x=2", "x_{4}-x^{4}=2", r"2=\frac{4}{x}+x_{2}"]
SETTINGS = {
    hmm: {"samples": 30, "iterations": 2, "discriminative_iterations": 1},
    svm: {"synthetic": 0},
    gaussian: {"synthetic": 0},
    junk: {"synthetic": 0, "rounds": 10},
    proximity: {"synthetic": 0, "pair_rounds": 20, "link_rounds": 10},
}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    inks = [write(latex, seed=seed) for seed in range(12) for latex in FORMULAS]
    return TrainingData(inks, checkpoints=tmp_path_factory.mktemp("checkpoints"))


@pytest.fixture(scope="module")
def factors(data):
    return {trainer: trainer.train(data, **settings) for trainer, settings in SETTINGS.items()}


def test_factors_trained_on_a_few_synthetic_inks_read_a_new_one(data, factors):
    recognizer = Recognizer(
        Model(data.labels, {factor.kind: factor for factor in factors.values()}), "crohme"
    )
    latex = r"x^{2}=\frac{4}{2}+4"
    assert recognizer.recognize(write(latex, seed=99))[0].latex == latex


@pytest.mark.parametrize("trainer", SETTINGS, ids=lambda trainer: trainer.__name__)
def test_training_repeats_exactly(data, factors, trainer):
    np.testing.assert_equal(trainer.train(data, **SETTINGS[trainer]).arrays, factors[trainer].arrays)
