"""The pad in Chromium, against `fgrec serve` on loopback."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from written import default_recognizer, scribble_over

from fgrec.pad.widget import PadWidget
from fgrec.synthesis.pen_font import write

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
STROKES = [stroke[::2] + np.array([50, 120]) for stroke in write("2+3").strokes]


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if (path := next(found, None)) is None:
        pytest.skip("no Chromium on PATH")
    with playwright.sync_playwright() as driver:
        expect.set_options(timeout=30_000)
        yield driver.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="module")
def url():
    with subprocess.Popen(
        [sys.executable, "-m", "fgrec", "serve", "--port", "0"], stdout=subprocess.PIPE
    ) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline().decode())[0]
        finally:
            server.terminate()


@pytest.fixture
def page(browser, url, request):
    options = getattr(request, "param", {"viewport": {"width": 1000, "height": 640}})
    with browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith((url, "blob:")) or faults.append(sent.url))
        page.goto(url)
        settle(page)
        yield page
        assert faults == []


def settle(page):
    expect(page.locator(".fg-pad")).to_have_attribute("data-busy", "0")


def draw(page, strokes, pointer="mouse"):
    """Replays the strokes as the browser's own input events."""
    devtools = page.context.new_cdp_session(page)
    for stroke in strokes:
        points = [{"x": float(x), "y": float(y)} for x, y in stroke]
        for phase, point in [(0, points[0]), *((1, point) for point in points[1:]), (2, points[-1])]:
            if pointer == "touch":
                kind = ("touchStart", "touchMove", "touchEnd")[phase]
                devtools.send(
                    "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point] * (phase < 2)}
                )
            else:
                kind = ("mousePressed", "mouseMoved", "mouseReleased")[phase]
                held = {"button": "left", "buttons": int(phase < 2), "clickCount": 1, "pointerType": pointer}
                devtools.send("Input.dispatchMouseEvent", {"type": kind, **point, **held})
    settle(page)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()
    settle(page)


def relabel(page, stroke, typed):
    draw(page, [stroke[3:4]])
    page.get_by_label("Find a symbol").fill(typed)
    page.keyboard.press("Enter")
    settle(page)


def reading(page):
    return page.locator(".fg-current").get_attribute("data-latex")


def stroke_count(page):
    return page.locator(".fg-ink path").count()


@pytest.mark.parametrize(("page", "pointer"), [({}, "pen"), (PHONE, "touch")], indirect=["page"])
def test_the_reading_follows_each_stroke(page, pointer):
    for count, stroke in enumerate(STROKES, 1):
        draw(page, [stroke], pointer)
        assert stroke_count(page) == count
        expect(page.locator(".fg-current > .fg-math math")).to_be_visible()
    assert reading(page) == "2+3"
    for control in page.locator("header button").all():
        expect(control).to_be_in_viewport(ratio=1)


def test_erase_scribble_undo_and_clear(page):
    draw(page, [*STROKES, scribble_over(STROKES[-1:])])
    assert stroke_count(page) == len(STROKES) - 1
    press(page, "Erase")
    draw(page, [STROKES[0][:2]])
    assert stroke_count(page) == len(STROKES) - 2
    press(page, "Clear")
    expect(page.get_by_text("Write some mathematics")).to_be_visible()
    press(page, "Undo")
    press(page, "Undo")
    page.keyboard.press("Control+z")
    settle(page)
    assert (stroke_count(page), reading(page)) == (len(STROKES), "2+3")


def test_a_tap_corrects_and_the_profile_outlives_the_session(page, url):
    draw(page, STROKES)
    relabel(page, STROKES[0], "beta")
    assert (stroke_count(page), reading(page)) == (len(STROKES), r"\beta+3")
    press(page, "Copy as LaTeX")
    assert page.evaluate("navigator.clipboard.readText()") == r"\beta+3"
    press(page, "Copy as MathML")
    assert "<mi>β</mi>" in page.evaluate("navigator.clipboard.readText()")
    page.wait_for_function("() => localStorage.getItem('fgrec.profile')")
    later = page.context.new_page()
    later.goto(url)
    settle(later)
    press(later, "My hand")
    expect(later.get_by_text("has learnt from your corrections")).to_be_visible()


def test_a_loop_makes_one_symbol_and_an_alternative_can_be_chosen(page):
    draw(page, STROKES)
    press(page, "Correct")
    draw(page, [[(20, 80), (400, 80), (400, 300), (20, 300)]])
    press(page, "Read as one symbol")
    alternative = page.locator(".fg-alternative").first
    latex = alternative.get_attribute("title")
    alternative.click()
    settle(page)
    assert (reading(page), page.locator(".fg-corrected").count()) == (latex, len(STROKES))


def test_ink_is_saved_opened_and_survives_a_bad_file_a_reload_and_a_lost_session(page, url, tmp_path):
    draw(page, STROKES[:-1])
    session = page.evaluate("sessionStorage.getItem('fgrec.session')")
    assert page.request.delete(f"{url}api/sessions/{session}").status == 204
    draw(page, STROKES[-1:])
    with page.expect_download() as download:
        press(page, "Save")
    download.value.save_as(tmp_path / "ink.json")
    assert len(json.loads((tmp_path / "ink.json").read_text())) == len(STROKES)
    press(page, "Clear")
    for name, content in (("ink.json", (tmp_path / "ink.json").read_bytes()), ("<b>notes.txt", b"hello")):
        with page.expect_file_chooser() as chooser:
            press(page, "Open")
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})
        expect(page.locator(".fg-current")).to_have_attribute("data-latex", "2+3")
    expect(page.get_by_role("status")).to_contain_text("<b>notes.txt: not InkML")
    page.reload()
    expect(page.locator(".fg-current")).to_have_attribute("data-latex", "2+3")


def test_the_widget_s_script_talks_to_its_python_side(browser, monkeypatch):
    widget, replies = PadWidget(default_recognizer()), []
    monkeypatch.setattr(widget, "send", replies.append)
    with browser.new_context() as context:
        page = context.new_page()
        page.expose_function(
            "kernel", lambda message: widget._handle_custom_msg(message, []) or replies.pop()
        )
        page.add_style_tag(content=widget._css)
        page.evaluate(
            """async (script) => {
                const file = new Blob([script], {type: "text/javascript"});
                const module = await import(URL.createObjectURL(file));
                let receive;
                const send = (message) => kernel(message).then(receive);
                const model = {send, on: (_, handler) => (receive = handler)};
                module.default.render({model, el: document.body.appendChild(document.createElement("div"))});
            }""",
            widget._esm,
        )
        draw(page, STROKES)
        assert reading(page) == widget.latex == "2+3"
