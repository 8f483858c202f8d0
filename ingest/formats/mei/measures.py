"""The measure that an element of an MEI file stands in."""

from ingest.files.xml import Element


def measure_around(element: Element) -> Element | None:
    """`None` for an element between measures, and for a measure itself."""
    return next(element.iterancestors("measure"), None)
