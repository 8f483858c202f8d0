"""XML parsed without entities, DTDs or the network."""

import re

from lxml import etree

from ingest.files.text import decode, encoding_of
from scoregraph.errors import InputError

Element = etree._Element

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_BAD_IDS = {"DTD_XMLID_VALUE", "DTD_ID_REDEFINED"}
"""An `xml:id` that is malformed or stands twice leaves the music readable."""


def parse_xml(data: bytes) -> Element:
    """The root element, without comments and processing instructions."""
    # Editors convert a file and leave its declaration, so the bytes count for more than it.
    declared = _DECLARED.match(data) if encoding_of(data) == "utf-8" else None
    fallback = declared[1].decode() if declared and b"utf" not in declared[1].lower() else "cp1252"
    try:
        text = _DECLARATION.sub("", decode(data, fallback=fallback))
    except LookupError:
        raise InputError(f"the encoding {fallback!r} is unknown. Save the file as UTF-8.") from None
    parser = _parser()
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        if not {entry.type_name for entry in parser.error_log.filter_from_errors()} <= _BAD_IDS:
            raise InputError(f"the XML is not well formed: {error.msg}.") from None
        root = etree.fromstring(text.encode(), _parser(recover=True))
    if "<!ENTITY" in text and next(root.iter(etree.Entity), None) is not None:
        raise InputError("the XML uses entities of its own, which are not expanded.")
    return root


def _parser(*, recover: bool = False) -> etree.XMLParser:
    # `collect_ids=False` would pass bad ids too, but it makes libxml2 load the file's DTD.
    return etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True,
        recover=recover,
    )  # fmt: skip


def text_at(element: Element, *paths: str) -> str:
    """The text of the first of the paths that has any, on one line."""
    for path in paths:
        for found in element.iterfind(path):
            if text := " ".join("".join(map(str, found.itertext())).split()):
                return text
    return ""
