"""The commands, run in this process. Expected readings come from the library, so any weights will do."""

import gzip
import io
import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from ink_files import FORMATS, xournal

from fgrec import Recognizer, read_ink
from fgrec.cli import main
from fgrec.synthesis.pen_font import write


@pytest.fixture(scope="module")
def recognizer():
    return Recognizer()


@pytest.fixture(scope="module")
def strokes():
    return [np.rint(stroke * 100).astype(int).tolist() for stroke in write("x+2").strokes]


@pytest.fixture(scope="module")
def result(recognizer, strokes):
    return recognizer.recognize(strokes)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, strokes):
    monkeypatch.chdir(tmp_path)
    Path("inks/deep").mkdir(parents=True)
    for name in ("one.json", "inks/a.json", "inks/deep/c.json"):
        Path(name).write_text(json.dumps(strokes))
    Path("inks/b.json").write_text("[[[1, 2")


@pytest.fixture
def fgrec(capsys):
    def run(*arguments):
        try:
            status = main(arguments)
        except SystemExit as error:
            status = error.code
        output, errors = capsys.readouterr()
        return status, output.splitlines(), errors.splitlines()

    return run


def test_one_file_gives_the_best_latex_and_nothing_else(fgrec, result):
    assert fgrec("recognize", "one.json") == (0, [result[0].latex], [])


def test_n_best_with_posteriors(fgrec, result):
    assert fgrec("recognize", "one.json", "-n", "3")[1] == [
        f"{p.posterior:.4f}\t{p.latex}" for p in result[:3]
    ]


def test_output_formats(fgrec, result):
    def output(format):
        return "\n".join(fgrec("recognize", "--format", format, "one.json")[1])

    assert output("mathml") == result[0].mathml
    assert output("lg") == result[0].to_lg().strip()
    assert json.loads(output("json"))["readings"] == result.to_dict()["readings"]
    assert read_ink(io.StringIO(output("inkml"))).truth.symbols == result[0].layout.symbols


def test_every_format_gives_one_reading(fgrec, strokes, result):
    for name, save in FORMATS.items():
        Path(name).write_bytes(save(strokes))
    assert fgrec("recognize", *FORMATS)[1] == [f"{name}\t{result[0].latex}" for name in FORMATS]


def test_sampling_does_not_change_the_reading(recognizer, strokes, result):
    repeated = [np.repeat(stroke, 3, axis=0) for stroke in strokes]
    finer = [
        (points[:-1] + points[1:]) / 2 for points in (np.repeat(stroke, 2, axis=0) for stroke in strokes)
    ]
    for variant in (repeated, finer, [[], *strokes, []]):
        assert recognizer.recognize(variant)[0].latex == result[0].latex


def test_standard_input_with_y_up(fgrec, monkeypatch, strokes, result):
    mirrored = json.dumps([[[x, -y] for x, y in stroke] for stroke in strokes])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(mirrored.encode())))
    assert fgrec("recognize", "--y-up", "-") == (0, [result[0].latex], [])


def test_a_page_lists_its_expressions(fgrec, recognizer, strokes):
    height = np.ptp(np.concatenate(strokes)[:, 1])
    page = strokes + [[[x, int(y + 4 * height)] for x, y in stroke] for stroke in strokes]
    Path("page.json").write_text(json.dumps(page))
    expected = [result[0].latex for result in recognizer.recognize_page(page)]
    assert fgrec("recognize", "--page", "page.json")[1] == expected
    document = json.loads(fgrec("recognize", "--page", "--format", "json", "page.json")[1][0])
    assert [expression["readings"][0]["latex"] for expression in document["expressions"]] == expected
    assert fgrec("recognize", "--page", "--format", "lg", "page.json", "-o", "out")[0] == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["page.1.lg", "page.2.lg"]


def test_a_bad_file_is_reported_and_the_rest_go_on(fgrec):
    status, output, errors = fgrec("recognize", "inks", "--format", "json")
    lines = [json.loads(line) for line in output]
    assert [Path(line["source"]).name for line in lines] == ["a.json", "b.json", "c.json"]
    assert ["error" in line for line in lines] == [False, True, False]
    assert status == 1 and "b.json: the JSON is damaged" in errors[0] and "1 of 3" in errors[1]


def test_jobs_change_nothing(fgrec):
    paths = ["inks"] * 7
    assert fgrec("recognize", *paths, "--jobs", "2") == fgrec("recognize", *paths)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent\n.json"], r"absent\n.json: no such file"),
        (["inks/b.json"], "b.json: the JSON is damaged"),
        (["one.json", "--model", "nonesuch"], "nonesuch"),
        (["one.json", "--grammar", "nonesuch"], "nonesuch"),
        (["inks", "--output", "one.json"], "one.json"),
    ],
)
def test_bad_input_is_one_line_and_status_1(fgrec, arguments, cause):
    status, output, (error,) = fgrec("recognize", *arguments)
    assert (status, output) == (1, []) and cause in error


@pytest.mark.parametrize(
    "line",
    [
        "",
        "guess",
        "recognize one.json -n 0",
        "recognize one.json -n 2 --format lg",
        "recognize inks --format inkml",
        "recognize inks --output inks/out",
        "evaluate inks --same x",
    ],
)
def test_bad_usage_is_status_2(fgrec, line):
    assert fgrec(*line.split())[:2] == (2, [])


def test_a_missing_extra_gives_a_hint(fgrec, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, (error,) = fgrec("recognize", "one.json", "--scheduler", "unused")
    assert status == 1 and "pip install 'fgrec[dask]'" in error


def test_the_output_folder_mirrors_the_input(fgrec, strokes, result):
    Path("notes.xopp").write_text(xournal(strokes, strokes))
    with zipfile.ZipFile("more.zip", "w") as archive:
        for name in ("a.json", "../up.json"):
            archive.writestr(name, json.dumps(strokes))
    assert fgrec("recognize", "inks", "notes.xopp", "more.zip", "--output", "out")[:2] == (1, [])
    written = {path.as_posix(): path.read_text() for path in Path().rglob("*.tex")}
    names = ["a", "deep/c", "notes-1", "notes-2", "a~2", "up"]
    assert written == {f"out/{name}.tex": result[0].latex + "\n" for name in names}


def test_output_never_replaces_input(fgrec):
    before = Path("one.json").read_text()
    status, _, (error,) = fgrec("recognize", "one.json", "--format", "json", "--output", ".")
    assert status == 1 and "would overwrite" in error and Path("one.json").read_text() == before


def test_evaluate_counts_every_file(fgrec, result):
    Path("right.inkml").write_text(result[0].to_inkml(), encoding="utf-8")
    Path("second.inkml").write_text(result[1].to_inkml(), encoding="utf-8")
    paths = ["right.inkml", "second.inkml", "inks/b.json", "one.json"]
    status, (line,), errors = fgrec("evaluate", *paths, "--json")
    report = json.loads(line)
    assert (status, report["inks"], report["failed"], report["expression"], report["top5"]) == (
        1,
        4,
        2,
        0.25,
        0.5,
    )
    assert "one.json: has no ground truth" in errors[1]
    assert ["Expression", "rate", "25.00%"] in [line.split() for line in fgrec("evaluate", *paths)[1]]


def test_evaluate_latex_lines_with_folded_labels(fgrec, strokes, result):
    label = result[0].symbols[0].label
    lines = [{"latex": result[0].latex.replace(label, other), "strokes": strokes} for other in (label, "Q")]
    Path("set.jsonl.gz").write_bytes(gzip.compress("\n".join(map(json.dumps, lines)).encode()))
    plain, folded = (
        json.loads(fgrec("evaluate", "set.jsonl.gz", "--json", *options)[1][0])
        for options in ([], ["--same", "Q=W", "--same", f"W={label}"])
    )
    assert (plain["latex"], folded["latex"], plain["expression"]) == (0.5, 1.0, None)
