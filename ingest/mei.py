"""MEI."""

from dataclasses import replace

from lxml import etree

from ingest.partitura_bridge import convert, load_parts
from ingest.xml import Element, text_at
from scoregraph.score import Score

_XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
_STATEMENT = "{*}meiHead/{*}fileDesc/{*}titleStmt"


def read_mei(root: Element) -> Score:
    import partitura

    # partitura needs an id on every element, which MEI does not.
    for index, element in enumerate(root.iter(etree.Element)):
        if element.get(_XML_ID) is None:
            element.set(_XML_ID, f"scoregraph-{index}")
    score = convert(load_parts(partitura.load_mei, etree.tostring(root), ".mei"))
    title = root.find(_STATEMENT + "/{*}title")
    return replace(
        score,
        title="" if title is None else " ".join((title.text or "").split()),
        composer=text_at(root, _STATEMENT + "/{*}composer", _STATEMENT + "//*[@role='composer']"),
    )
