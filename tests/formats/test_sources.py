import gzip
import json
import zipfile

import pytest
from ink_files import STROKES, office, opened, same_strokes, scg, xournal

from fgrec import FgrecError, Ink, read_ink
from fgrec.formats import iter_inks, read_inks

FILES = {
    "a.json": json.dumps(STROKES),
    "b/empty.INKML": "",
    "b/no-extension": scg(STROKES),
    "c.json": json.dumps(STROKES),
    "README.md": "[a link](elsewhere)",
    ".hidden.json": "",
    "__MACOSX/a.json": "",
}


@pytest.fixture(params=["folder", "zip"])
def collection(request, tmp_path):
    top = tmp_path / "inks"
    if request.param == "zip":
        with zipfile.ZipFile(top, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in FILES.items():
                archive.writestr(name, text)
    else:
        for name, text in FILES.items():
            (top / name).parent.mkdir(parents=True, exist_ok=True)
            (top / name).write_text(text)
    return top


def test_a_bad_file_keeps_its_place_and_other_files_are_skipped(collection):
    skipped = []
    found = list(iter_inks(collection, on_skip=skipped.append))
    assert [item.source for item in found] == [f"{collection}/{name}" for name in list(FILES)[:4]]
    assert [isinstance(item, Ink) for item in found] == [True, False, True, True]
    assert skipped == [f"{collection}/README.md"]


def test_read_inks_raises_unless_told_where_errors_go(collection):
    with pytest.raises(FgrecError, match="INKML: the file is empty"):
        read_inks(collection)
    errors = []
    assert (len(read_inks([collection], on_error=errors.append)), len(errors)) == (3, 1)


def test_missing_and_empty_places(tmp_path):
    assert [item.cause for item in iter_inks([tmp_path / "absent", tmp_path])] == [
        "no such file or directory",
        "holds no ink",
    ]


def test_a_link_back_up_is_not_followed(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(STROKES))
    (tmp_path / "loop").symlink_to(tmp_path)
    assert len(read_inks(tmp_path)) == 1


def test_a_notebook_gives_an_ink_for_each_written_page():
    notebook = xournal(STROKES[:1], [], STROKES[1:])
    first, last = read_inks(opened(notebook))
    assert (first.source, last.source) == ("ink#1", "ink#3")
    assert same_strokes(last, STROKES[1:])
    with pytest.raises(FgrecError, match="several inks"):
        read_ink(opened(notebook))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("bad_line", [0, 1])
def test_json_lines_go_on_after_a_bad_line(pack, bad_line):
    lines = [json.dumps({"latex": latex, "strokes": STROKES}) for latex in "abc"]
    lines[bad_line] = lines[bad_line][:40]
    found = list(iter_inks(opened(pack("\r\n\r\n".join(lines).encode()))))
    assert [item.source for item in found] == ["ink#1", "ink#3", "ink#5"]
    assert "cut off" in found.pop(bad_line).cause
    assert "".join(ink.latex for ink in found) == ("bc", "ac")[bad_line]


def test_a_json_list_of_inks():
    records = [{"latex": latex, "strokes": STROKES} for latex in "ab"]
    assert [ink.latex for ink in read_inks(opened(json.dumps(records, indent=1)))] == ["a", "b"]


def test_the_ink_parts_of_an_office_document(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.docx", "w") as archive:
        archive.writestr("word/document.xml", '<w:document><o:ink i="AA=="/></w:document>')
        archive.writestr("word/ink/ink1.xml", office(STROKES))
        archive.writestr("flat.xml", f"<package><part>{office(STROKES)}</part></package>")
    assert [same_strokes(ink) for ink in read_inks(tmp_path / "a.docx")] == [True, True]


def test_an_open_file_stays_open():
    file = opened(json.dumps(STROKES))
    read_ink(file)
    assert not file.closed
