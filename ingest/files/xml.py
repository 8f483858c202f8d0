"""XML parsed without entities, DTDs or the network."""

import re
from functools import partial
from typing import Any

from lxml import etree

from ingest.files.encoding import Warn, decode
from scoregraph.errors import InputError

Element = etree._Element

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w+;)")
_BAD_IDS = {"DTD_XMLID_VALUE", "DTD_ID_REDEFINED"}
"""An `xml:id` that is malformed or stands twice leaves the music readable."""


def parse_xml(data: bytes, warn: Warn = lambda text: None) -> Element:
    """The root element, without comments and processing instructions.

    What a hand's edit may leave costs only itself: a stray byte or a bare `&`.
    """
    # Editors save a file as UTF-8 and leave its declaration, so the bytes count for more.
    is_utf8 = data.decode(errors="ignore").encode() == data
    try:
        root = _parse(data, "utf-8" if is_utf8 else None)
    except InputError:
        return _parse(_mended(data, warn), "utf-8")
    declared = root.getroottree().docinfo.encoding or "UTF-8"
    if not is_utf8 and not declared.upper().startswith("UTF"):
        warn(f"Text that is not UTF-8 is read as {declared}, which the file declares.")
    return root


def _mended(data: bytes, warn: Warn) -> bytes:
    text = _DECLARATION.sub("", decode(data, warn))
    if found := _BARE_AMPERSAND.search(text):
        line = text.count("\n", 0, found.start()) + 1
        warn(f"An & that is not written as &amp; is kept, the first in line {line}.")
    return _BARE_AMPERSAND.sub("&amp;", text).encode()


def _parse(data: bytes, encoding: str | None) -> Element:
    # `collect_ids=False` would pass bad ids too, but it makes libxml2 load the file's DTD.
    # MusicXML has no words between its elements, and is read faster without the blanks there.
    new_parser = partial(
        etree.XMLParser, encoding=encoding, resolve_entities=False, no_network=True,
        remove_comments=True, remove_pis=True, remove_blank_text=b"<score-partwise" in data[:1000],
    )  # fmt: skip
    parser = new_parser()
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        if {entry.type_name for entry in parser.error_log.filter_from_errors()} - _BAD_IDS:
            raise InputError(f"the XML is not well formed: {error.msg}.") from None
        root = etree.fromstring(data, new_parser(recover=True))
    dtd: Any = root.getroottree().docinfo.internalDTD
    if dtd and dtd.entities() and next(root.iter(etree.Entity), None) is not None:
        raise InputError("the XML uses entities of its own, which are not expanded.")
    return root


def text_at(element: Element, *paths: str) -> str:
    """The text of the first of the paths that has any, on one line."""
    for path in paths:
        for found in (element,) if path == "." else element.iterfind(path):
            if text := " ".join("".join(map(str, found.itertext())).split()):
                return text
    return ""


def strip_namespaces(root: Element) -> None:
    """Leave each tag of a tree only its own name."""
    for element in root.iter(etree.Element):
        if "}" in (tag := str(element.tag)):
            element.tag = tag.rpartition("}")[2]
