"""Synthetic ink, written in each supported format."""

import gzip
import io
import json

import numpy as np

STROKES = [
    [[10, 20], [14, 35], [30, 41], [28, 60]],
    [[40, 25], [52, 24], [61, 26], [75, 25]],
    [[90, -12], [88, 17], [93, 44], [91, 70]],
]


def same_strokes(ink, strokes=STROKES):
    return len(ink.strokes) == len(strokes) and all(
        got.shape == np.shape(wanted) and np.allclose(got, wanted)
        for got, wanted in zip(ink.strokes, strokes, strict=True)
    )


def inkml(body):
    return f'<ink xmlns="http://www.w3.org/2003/InkML">\n{body}\n</ink>\n'


def trace_format(*names, **attributes):
    extra = "".join(f' {key}="{value}"' for key, value in attributes.items())
    channels = "".join(f'<channel name="{name}"{extra}/>' for name in names)
    return f"<traceFormat>{channels}</traceFormat>"


def traces(strokes, point="{0} {1}", attributes=""):
    return "\n".join(
        f"<trace{attributes}>{', '.join(point.format(*xy) for xy in stroke)}</trace>" for stroke in strokes
    )


def office(strokes):
    """With a prefix, a context, a pressure channel and second differences that run together."""
    coded = []
    for stroke in strokes:
        points = np.array(stroke)
        rows = ["{} {} 900".format(*points[0])]
        rows += ["'{}'{}'0".format(*step) for step in np.diff(points, axis=0)[:1]]
        for index, change in enumerate(np.diff(points, 2, axis=0)):
            rows.append(("{} {} 0" if index else '"{}"{}"0').format(*change).replace(" -", "-"))
        coded.append(f'<trace contextRef="#c">{",".join(rows)}</trace>')
    source = f"<inkSource>{trace_format('X', 'Y', 'F', type='integer', units='cm')}</inkSource>"
    text = f'<ink><definitions><context xml:id="c">{source}</context></definitions>{"".join(coded)}</ink>'
    text = text.replace("<", "<i:").replace("<i:/", "</i:")
    return text.replace("<i:ink>", '<i:ink xmlns:i="http://www.w3.org/2003/InkML">')


def scg(strokes):
    lines = ["SCG_INK", len(strokes)]
    for stroke in strokes:
        lines += [len(stroke), *(f"{x} {y}" for x, y in stroke)]
    return "".join(f"{line}\n" for line in lines)


def xournal(*pages):
    def page(strokes):
        written = (" ".join(f"{x} {y}" for x, y in stroke) for stroke in strokes)
        pen = "".join(f'<stroke tool="pen" width="1">{text}</stroke>\n' for text in written)
        others = (
            '<stroke tool="highlighter">0 0 9 9</stroke><stroke tool="eraser">0 0 9 9</stroke><text>a</text>'
        )
        return f"<page><layer>\n{pen}</layer><layer>{others}</layer></page>\n"

    return f'<?xml version="1.0"?>\n<xournal fileversion="4">\n{"".join(map(page, pages))}</xournal>\n'


def excalidraw(strokes):
    elements = [
        {"type": "freedraw", "x": x, "y": y, "angle": 0, "points": (np.array(stroke) - (x, y)).tolist()}
        for stroke in strokes
        for x, y in stroke[:1]
    ]
    others = [{**elements[0], "isDeleted": True}, {**elements[0], "type": "arrow"}]
    return json.dumps({"type": "excalidraw", "version": 2, "elements": elements + others})


def objects(stroke):
    return [{"t": time, "y": y, "x": x} for time, (x, y) in enumerate(stroke)]


def columns(stroke):
    return {"x": [x for x, _ in stroke], "y": [y for _, y in stroke]}


def mathpix(strokes):
    axes = {axis: [columns(stroke)[axis] for stroke in strokes] for axis in "xy"}
    return json.dumps({"strokes": {"strokes": axes}})


def saved(save, *arrays):
    file = io.BytesIO()
    save(file, *arrays)
    return file.getvalue()


TEXT_FORMATS = {
    "inkml": lambda strokes: inkml(traces(strokes)),
    "inkml-exponents": lambda strokes: inkml(traces(strokes, "{0:.12e} {1:.12E}")),
    "inkml-trailing-comma": lambda strokes: inkml(traces(strokes).replace("</", ", \n</")),
    "inkml-channel-order": lambda strokes: inkml(trace_format("T", "Y", "X") + traces(strokes, "7 {1} {0}")),
    "inkml-no-namespace": lambda strokes: f"<ink><traceGroup>{traces(strokes)}</traceGroup></ink>",
    "office": office,
    "scg": scg,
    "xournal": xournal,
    "excalidraw": excalidraw,
    "lists": lambda strokes: json.dumps(strokes, indent=1),
    "objects": lambda strokes: json.dumps([objects(stroke) for stroke in strokes]),
    "mathpix": mathpix,
    "myscript-pointers": lambda strokes: json.dumps([{"pointers": objects(stroke)} for stroke in strokes]),
    "myscript-arrays": lambda strokes: json.dumps({"strokeGroups": [{"strokes": [*map(columns, strokes)]}]}),
    "signature-pad": lambda strokes: json.dumps([{"points": objects(stroke)} for stroke in strokes]),
}
FORMATS = {
    **{name: lambda strokes, write=write: write(strokes).encode() for name, write in TEXT_FORMATS.items()},
    "xopp": lambda strokes: gzip.compress(xournal(strokes).encode(), mtime=0),
    "npz": lambda strokes: saved(np.savez_compressed, *map(np.array, strokes)),
    "npy": lambda strokes: saved(np.save, np.array([padded(stroke, strokes) for stroke in strokes])),
}


def padded(stroke, strokes):
    return stroke + stroke[-1:] * (max(map(len, strokes)) - len(stroke))


def opened(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)
