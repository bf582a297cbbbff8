"""The ground truth of a CROHME InkML file: trace groups for the symbols, MathML for the tree."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from fgrec.layout import ABOVE, BELOW, INSIDE, RIGHT, SUB, SUP, Edge, Layout, Symbol

_XML_ID = "id"
_LABEL_SPELLINGS = {"<": r"\lt", ">": r"\gt"}
_SCRIPTS = {
    "msub": (SUB,),
    "msup": (SUP,),
    "msubsup": (SUB, SUP),
    "munder": (BELOW,),
    "mover": (ABOVE,),
    "munderover": (BELOW, ABOVE),
}
_HEADED = {"mfrac": (ABOVE, BELOW), "mroot": (INSIDE, ABOVE)}


def read_truth(root: Element, stroke_ids: Sequence[str]) -> Layout | None:
    """The layout tree, or None where the MathML is missing or is not a tree over the symbols."""
    position = {stroke_id: index for index, stroke_id in enumerate(stroke_ids)}
    symbols: list[Symbol] = []
    by_reference: dict[str | None, int] = {}
    for group in root.iterfind(".//{*}traceGroup"):
        references = [view.get("traceDataRef", "").lstrip("#") for view in group.iterfind("{*}traceView")]
        strokes = tuple(sorted({position[name] for name in references if name in position}))
        label = group.findtext("{*}annotation", "").strip()
        if strokes and label:
            link = group.find("{*}annotationXML")
            if link is not None:
                by_reference[link.get("href", "").lstrip("#")] = len(symbols)
            symbols.append(Symbol(_LABEL_SPELLINGS.get(label, label), strokes))
    math = root.find(".//{*}math")
    if math is None:
        return None
    edges: list[Edge] = []
    try:
        _link(math, by_reference, edges)
    except (KeyError, ValueError):
        return None
    layout = Layout(tuple(symbols), tuple(edges))
    return layout if layout.is_tree() else None


def _link(element: Element, symbol_of: dict[str | None, int], edges: list[Edge]) -> tuple[int, int]:
    """Add the edges within `element`, and return its first and last baseline symbols."""
    tag = element.tag.rpartition("}")[2]
    parts = [_link(child, symbol_of, edges) for child in element]
    if tag in _SCRIPTS:
        (first, last), *scripts = parts
        edges += [Edge(last, part[0], name) for part, name in zip(scripts, _SCRIPTS[tag], strict=True)]
        return first, last
    if tag not in _HEADED:
        edges += [Edge(parts[index][1], part[0], RIGHT) for index, part in enumerate(parts[1:])]
        if parts and tag != "msqrt":
            return parts[0][0], parts[-1][1]
    head = symbol_of[element.get(_XML_ID)]
    if tag in _HEADED:
        edges += [Edge(head, part[0], name) for part, name in zip(parts, _HEADED[tag], strict=True)]
    elif parts:
        edges.append(Edge(head, parts[0][0], INSIDE))
    return head, head
