"""The value that a MusicXML `<note>` is printed with. `parts` are its children, by their tags."""

from fractions import Fraction
from functools import lru_cache

from ingest.building.draft import Time
from ingest.building.values import dotted
from ingest.files.text import whole
from ingest.files.xml import Element
from ingest.notation.rhythm import NOTE_TYPES


def printed_duration(parts: dict[str, Element], units_per_quarter: int) -> Time | None:
    """By its type, dots and tuplet. `None` if it has no type."""
    base, ratio = NOTE_TYPES.get(text_in(parts, "type") or ""), parts.get("time-modification")
    actual, normal = (
        1 if ratio is None else int(ratio.findtext(name) or 1)
        for name in ("actual-notes", "normal-notes")
    )
    if base is None or min(actual, normal) <= 0:
        return None
    return _tuplet_value(base, _dots(parts), normal * units_per_quarter, actual)


def text_in(parts: dict[str, Element], tag: str) -> str | None:
    """`None` if the note has no such child."""
    return parts[tag].text if tag in parts else None


def has_value_of(first: dict[str, Element], other: dict[str, Element]) -> bool:
    """Whether a note of a chord is printed like the first, or says nothing of its length."""
    if "type" not in other:
        return "duration" not in other
    if "type" not in first or first["type"].text != other["type"].text:
        return False
    return ("dot" not in first and "dot" not in other) or _dots(first) == _dots(other)


def _dots(parts: dict[str, Element]) -> int:
    return 1 + len(list(parts["dot"].itersiblings("dot", preceding=True))) if "dot" in parts else 0


@lru_cache(maxsize=1024)
def _tuplet_value(base: Fraction, dots: int, numerator: int, denominator: int) -> Time:
    return whole(dotted(base, dots) * numerator / denominator)
