"""XML parsed without entities, DTDs or the network."""

import re

from lxml import etree

from ingest.files.text import decode, encoding_of
from scoregraph.errors import InputError

Element = etree._Element

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")


def parse_xml(data: bytes) -> Element:
    """The root element, without comments and processing instructions."""
    # Editors convert a file and leave its declaration, so the bytes count for more than it.
    declared = _DECLARED.match(data) if encoding_of(data) == "utf-8" else None
    fallback = declared[1].decode() if declared and b"utf" not in declared[1].lower() else "cp1252"
    try:
        text = _DECLARATION.sub("", decode(data, fallback=fallback))
    except LookupError:
        raise InputError(f"the encoding {fallback!r} is unknown. Save the file as UTF-8.") from None
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        raise InputError(f"the XML is not well formed: {error.msg}.") from None
    if "<!ENTITY" in text and next(root.iter(etree.Entity), None) is not None:
        raise InputError("the XML uses entities of its own, which are not expanded.")
    return root


def text_at(element: Element, *paths: str) -> str:
    """The text of the first of the paths that has any, on one line."""
    for path in paths:
        for found in element.iterfind(path):
            if text := " ".join("".join(map(str, found.itertext())).split()):
                return text
    return ""
