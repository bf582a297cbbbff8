"""Parsing XML within limits, without expanding entities or fetching anything."""

from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from fgrec.errors import InkError
from fgrec.limits import MAX_NESTING, MAX_XML_ATTRIBUTES, MAX_XML_ELEMENTS


def parse_xml(text: str, source: str) -> Element:
    """The root element. Tags and attributes lose their namespaces, so `xml:id` is `id`."""
    # Counting marks first refuses a huge document without building any of it.
    if text.count("<") - text.count("</") > MAX_XML_ELEMENTS:
        raise InkError(f"{source}: more than the limit of {MAX_XML_ELEMENTS:,} XML elements")
    if text.count("=") > MAX_XML_ATTRIBUTES:
        raise InkError(f"{source}: more than the limit of {MAX_XML_ATTRIBUTES:,} XML attributes")
    if "<!ATTLIST" in text:
        # A default attribute is copied into every element, which multiplies size as an entity does.
        raise InkError(f"{source}: declares default XML attributes, which are not expanded")
    parser = DefusedXMLParser(target=_Builder(source))
    try:
        parser.feed(text)
        root: Element = parser.close()
    except DefusedXmlException:
        raise InkError(f"{source}: declares XML entities, which are not expanded") from None
    except ParseError as error:
        raise InkError(f"{source}: the XML is damaged or cut off ({error})") from None
    return root


class _Builder:
    def __init__(self, source: str) -> None:
        self._source = source
        self._depth = 0
        self._tree = TreeBuilder()
        self.data = self._tree.data
        self.close = self._tree.close

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InkError(f"{self._source}: nested deeper than the limit of {MAX_NESTING} levels")
        self._tree.start(_local(tag), {_local(name): value for name, value in attributes.items()})

    def end(self, tag: str) -> None:
        self._depth -= 1
        self._tree.end(_local(tag))


def _local(name: str) -> str:
    return name.rpartition("}")[2]
