import numpy as np
import pytest
from ink_files import inkml, opened, same_strokes, trace_format

from fgrec import FgrecError, read_ink
from fgrec.notation.latex import to_latex


def read(body):
    return read_ink(opened(inkml(body)))


@pytest.mark.parametrize(
    ("trace", "points"),
    [
        ("10 10,'1'2,3 4", [[10, 10], [11, 12], [14, 16]]),
        ("10 10,'1'2,\"1\"-1,0 0", [[10, 10], [11, 12], [13, 13], [15, 14]]),
        ("10 10,'1 12,1 15", [[10, 10], [11, 12], [12, 15]]),
        ("10 10,'1'1,!5!6,7 8", [[10, 10], [11, 11], [5, 6], [7, 8]]),
        ("10 10,* 11,12*", [[10, 10], [10, 11], [12, 11]]),
        ("10 10,'2'3,**", [[10, 10], [12, 13], [14, 16]]),
        ("0 0,'1'1,\"1\"2,* *", [[0, 0], [1, 1], [3, 4], [6, 9]]),
        ("1 2,? ?,3 4", [[1, 2], [3, 4]]),
        ("3-5,0.5.25,- 1 1e1,#1A #b", [[3, -5], [0.5, 0.25], [-1, 10], [26, 11]]),
        ("1\n2,\t3 4,", [[1, 2], [3, 4]]),
    ],
)
def test_trace_syntax(trace, points):
    assert same_strokes(read(f"<trace>{trace}</trace>"), [points])


def test_intermittent_channels_may_come_and_go():
    buttons = '<intermittentChannels><channel name="B1"/><channel name="B2"/></intermittentChannels>'
    declared = trace_format("X", "Y").replace("</t", buttons + "</t")
    assert same_strokes(
        read(declared + "<trace>1 2,3 4T,5 6*F,7 8 ? T</trace>"), [np.arange(1, 9).reshape(4, 2)]
    )


def test_orientation():
    declared = '<traceFormat><channel name="X"/><channel name="Y" orientation="-ve"/></traceFormat>'
    assert same_strokes(read(declared + "<trace>1 2</trace>"), [[[1, -2]]])


def test_units_and_resolutions_come_to_one_scale():
    counted = trace_format("X", "Y", type="integer", units="cm") + (
        '<channelProperties><channelProperty channel="X" name="resolution" value="100" units="1/cm"/>'
        '<channelProperty channel="Y" name="resolution" value="508" units="1/in"/></channelProperties>'
    )
    ink = read(
        f'<definitions><context xml:id="mm">{trace_format("X", "Y", units="mm")}</context>'
        f'<context xml:id="in">{trace_format("X", "Y", units="in")}</context>'
        f'<inkSource xml:id="pen">{counted}</inkSource><context xml:id="counts" inkSourceRef="#pen"/>'
        '<context xml:id="heir" contextRef="#counts"/></definitions>'
        '<trace contextRef="#mm">25.4 50.8</trace><trace contextRef="#in">1 2</trace>'
        '<traceGroup contextRef="#heir"><traceGroup><trace>254 1016</trace></traceGroup></traceGroup>'
    )
    assert same_strokes(ink, [[[25.4, 50.8]]] * 3)


def test_a_context_among_the_traces_holds_until_the_next():
    ink = read(
        f"<trace>1 2</trace><context>{trace_format('Y', 'X')}</context><trace>2 1</trace><context/>"
        '<trace>2 1</trace><context contextRef="#DefaultContext"/><trace>1 2</trace>'
    )
    assert same_strokes(ink, [[[1, 2]]] * 4)


def test_affine_canvas_transform():
    mapping = '<mapping type="affine"><affine>0 -1 10, 2 0 0</affine></mapping>'
    ink = read(f"<context><canvasTransform>{mapping}</canvasTransform></context><trace>1 2</trace>")
    assert same_strokes(ink, [[[8, 2]]])


def test_hovering_highlighting_and_erasing_are_not_writing():
    ink = read(
        '<definitions><brush xml:id="mark"><brushProperty name="rasterOp" value="maskPen"/></brush>'
        '<brush xml:id="wide" brushRef="#mark"/><brush xml:id="eraser"/><brush xml:id="pen"/></definitions>'
        '<trace type="penUp">0 0</trace><trace brushRef="#eraser">0 0</trace><trace/>'
        '<traceGroup brushRef="#wide"><trace>0 0</trace><trace xml:id="kept" brushRef="#pen">1 2</trace>'
        "</traceGroup>"
    )
    assert ink.ids == ("kept",)


def test_the_tip_switch_lifts_the_pen_within_a_trace():
    ink = read(trace_format("X", "Y", "S") + '<trace type="indeterminate">1 1 T,2 2*,3 3 F,4 4 T</trace>')
    assert same_strokes(ink, [[[1, 1], [2, 2]], [[4, 4]]])
    assert ink.ids == ("0", "0.1")


def test_continued_traces_are_one_stroke():
    ink = read(
        '<trace xml:id="a" continuation="begin">1 1</trace><trace>9 9</trace>'
        '<trace continuation="end" priorRef="#a">2 2</trace>'
    )
    assert same_strokes(ink, [[[1, 1], [2, 2]], [[9, 9]]])


def test_defined_traces_show_only_through_views():
    ink = read(
        '<definitions><trace xml:id="a">1 1,2 2,3 3</trace><trace>9 9</trace></definitions>'
        '<traceGroup><traceView traceDataRef="#a" from="2" to="3"/></traceGroup>'
    )
    assert same_strokes(ink, [[[2, 2], [3, 3]]])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("<trace>1,5 2,5, 3,5 4,5</trace>", "decimal commas"),
        (trace_format("X", "Y", "T") + "<trace>1 2,5 100, 3 4,5 110</trace>", "decimal commas"),
        ("<trace>1 2 3 4 5 6 7 8</trace>", "8 values"),
        ("<trace>1 2, 3 four</trace>", "cannot read the point '3 four'"),
        ("<trace>'1 '2</trace>", "explicit"),
        ("<trace>1 NaN</trace>", "NaN"),
        ('<trace contextRef="other.inkml#c">1 2</trace>', "not defined in this file"),
        ('<context xml:id="c" contextRef="#c"/><trace>1 2</trace>', "without end"),
        (trace_format("F", "T") + "<trace>1 2</trace>", "no X and Y"),
    ],
)
def test_faults_are_named(body, cause):
    with pytest.raises(FgrecError, match=cause):
        read(body)


def test_mathwriting_truth_is_the_normalised_label():
    notes = (
        '<annotation type="label">a\\le b</annotation><annotation type="normalizedLabel">a&lt;b</annotation>'
    )
    ink = read(notes + "<trace>1 2</trace>")
    assert (ink.latex, ink.truth) == ("a<b", None)


def with_truth(math, labels, links=None):
    """Each label has one stroke, from left to right, and by default links to the element of its name."""
    groups = "".join(
        f'<traceGroup><annotation type="truth">{label}</annotation><traceView traceDataRef="{index}"/>'
        f'<annotationXML href="{link}"/></traceGroup>'
        for index, (label, link) in enumerate(zip(labels, links or labels, strict=True))
    )
    for label in set(labels):
        math = math.replace(f"[{label}]", f'<mi xml:id="{label}">{label}</mi>')
    strokes = "".join(f'<trace id="{index}">{index} 0</trace>' for index in range(len(labels)))
    return read(
        f"<annotationXML><math>{math}</math></annotationXML>{strokes}<traceGroup>{groups}</traceGroup>"
    )


@pytest.mark.parametrize(
    ("math", "labels", "latex"),
    [
        ("<msup><mrow>[a][b]</mrow>[c]</msup>", "abc", "ab^{c}"),
        ('<mfrac xml:id="-">[a]<mrow>[b][c]</mrow></mfrac>', "a-bc", r"\frac{a}{bc}"),
        ("<msub><msub>[a][c]</msub>[b]</msub>", "abc", "a_{b_{c}}"),
        ("<msub>[a]</msub>[b]", "ab", "ab"),
        ("[a][b][a]", "aba", "aba"),
        ("<mrow>[a]" * 300 + "</mrow>" * 300, "a" * 300, "a" * 300),
    ],
    ids=["script", "fraction", "second script", "empty script", "repeated id", "deep"],
)
def test_crohme_truth(math, labels, latex):
    assert to_latex(with_truth(math, labels).truth) == latex


def test_a_symbol_outside_the_mathml_leaves_no_truth():
    assert with_truth("[a][b]", "abc").truth is None
    assert with_truth("[a]<mi>b</mi>", "ac").truth is None
