"""Floors on a fixed sample of validation ink, so that a change which costs accuracy fails."""

import numpy as np
import pytest
from written import default_recognizer

from fgrec import Recognizer
from fgrec.evaluation import evaluate
from fgrec.formats import read_inks
from fgrec.storage.shipped import shipped_folder
from fgrec.synthesis.pen_font import write

MODELS = sorted(path.parent.name for path in shipped_folder("fgrec_models").glob("*/manifest.json"))
# About two standard errors under what each model reads, so that one retrained as well still passes.
FLOORS = {
    "default": {"latex": 0.78, "latex_top5": 0.86, "symbol": 0.96},
    "open": {"latex": 0.64, "latex_top5": 0.71, "symbol": 0.935},
    "classic": {"latex": 0.35, "latex_top5": 0.53, "symbol": 0.865},
}


@pytest.fixture(scope="module")
def sample(shared_data):
    return read_inks(shared_data / "crohme" / "valid-2014.zip")[::8]


def test_every_shipped_model_has_floors():
    assert set(MODELS) <= set(FLOORS)


@pytest.mark.parametrize("model", MODELS)
def test_a_shipped_model_reads_real_ink(model, sample):
    recognizer = Recognizer(model, "crohme")
    report = evaluate(zip(sample, recognizer.recognize_batch(sample), strict=True))
    print({rate: report[rate] for rate in ("inks", *FLOORS[model])})
    assert {rate: report[rate] for rate, floor in FLOORS[model].items() if report[rate] < floor} == {}


@pytest.mark.parametrize(("name", "floor"), [("mathwriting/train.zip", 0.5), ("school-marks.jsonl", 0.85)])
def test_the_default_model_reads_other_hands(shared_data, name, floor):
    inks = read_inks(shared_data / name)
    assert evaluate(zip(inks, default_recognizer().recognize_batch(inks), strict=True))["latex"] >= floor


def test_no_product_of_the_school_marks_is_read_as_a_decimal(shared_data):
    products = [ink for ink in read_inks(shared_data / "school-marks.jsonl") if r"\cdot" in ink.latex]
    assert products
    for ink in products:
        assert default_recognizer().recognize(ink)[0].latex.count(".") == ink.latex.count(".")


@pytest.mark.parametrize(
    "latex",
    [
        r"4\cdot5",
        r"1.5\cdot8",
        "4.5",
        r"\binom{5}{2}",
        r"\begin{pmatrix}1&2\\3&4\end{pmatrix}^{2}",
        r"\begin{bmatrix}a&0&0\\0&b&0\end{bmatrix}",
        r"\begin{vmatrix}a&b\\c&d\end{vmatrix}",
        "abc+1",
    ],
)
def test_the_default_model_reads_synthetic_notation(latex):
    assert default_recognizer().recognize(write(latex))[0].latex == latex


def placed(latex, right, top):
    strokes = write(latex).strokes
    points = np.vstack(strokes)
    return [stroke - (points[:, 0].max() - right, points[:, 1].min() - top) for stroke in strokes]


def test_a_line_over_letters_is_no_fraction():
    letters = placed("AB", 0, 0)
    width, height = np.ptp(np.vstack(letters), axis=0)
    line = np.array([[-width, -0.2 * height], [0, -0.22 * height]])
    assert default_recognizer().recognize([*letters, line])[0].latex == r"\overline{AB}"


def test_a_sum_in_columns_is_no_fraction():
    width, height = np.ptp(np.vstack(write("347").strokes), axis=0)
    rule = np.array([[-1.2 * width, 2.7 * height], [0.1 * width, 2.72 * height]])
    strokes = [*placed("347", 0, 0), *placed("+58", 0, 1.4 * height), rule, *placed("405", 0, 3 * height)]
    [result] = default_recognizer().recognize_page(strokes)
    assert result[0].latex == r"\begin{array}{r}347\\+58\\\hline405\end{array}"
