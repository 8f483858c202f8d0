"""MusicXML as Verovio reads it: partwise, with note values, and without the labels."""

import re
from fractions import Fraction

from ingest.building.values import dotted
from ingest.files.text import number
from ingest.files.xml import Element, text_at
from ingest.formats.musicxml.labels import CAPTION
from ingest.formats.musicxml.measures import make_partwise
from ingest.formats.musicxml.repeat_signs import mark_repeated_rests
from ingest.formats.musicxml.stated import is_derived
from ingest.notation.rhythm import NOTE_TYPES
from scoregraph.elements import child
from scoregraph.errors import InputError

_HIDDEN_TAG = re.compile(rb"<!(?:\[CDATA\[|--[^<>]*+(?:<|(?<!--)>))")
"""The start of a comment or section in which what looks like a closing tag may be none."""
_VALUES = {
    dotted(quarters, dots): (name, dots)
    for name, quarters in NOTE_TYPES.items()
    for dots in range(3)
}


def with_short_parts(data: bytes, measures: int) -> bytes:
    """MusicXML without each part's later measures, so that they need not even be parsed."""
    if b"<score-partwise" not in data[:2000] or _HIDDEN_TAG.search(data):
        return data
    *parts, rest = data.split(b"</part>")
    short = []
    for part in parts:
        *opening, _ = part.split(b"</measure>", measures)
        has_enough = len(opening) == measures
        short.append(b"</measure>".join(opening) + b"</measure>" if has_enough else part)
    return b"</part>".join([*short, rest])


def engravable_musicxml(root: Element, measures: int | None) -> Element:
    """Changes the tree, and keeps only so many `measures`."""
    make_partwise(root)
    for part in root.iterfind("part"):
        for measure in part.findall("measure")[measures:] if measures else ():
            part.remove(measure)
        _add_note_types(part)
    mark_repeated_rests(root)
    for measure in root.iterfind("part/measure"):
        for label in list(
            filter(_is_label, measure.iterchildren("harmony", "figured-bass", "direction"))
        ):
            measure.remove(label)
    return root


def _is_label(sign: Element) -> bool:
    """Numerals, and the cadences and sections that we have written, are drawn from the layers.

    So are the symbols and figures that an export has made of numerals.
    """
    if sign.tag != "direction" and is_derived(sign):
        return True
    if sign.tag == "harmony":
        return sign.find("root") is None
    return sign.findtext("level", "").startswith(CAPTION)


def _add_note_types(part: Element) -> None:
    """Verovio draws a note by its `<type>` and dots, which some files leave out."""
    divisions = Fraction(1)
    for measure in part.iterfind("measure"):
        divisions = number(text_at(measure, "attributes/divisions") or "0") or divisions
        bare = [note for note in measure.iterfind("note[duration]") if note.find("type") is None]
        # A rest of a whole measure never has a type.
        if all(note.find("rest") is not None for note in bare):
            continue
        for note in bare:
            if value := _VALUES.get(_written_quarters(note, divisions)):
                child(note, "type", value[0])
                for _ in range(value[1] - len(note.findall("dot"))):
                    child(note, "dot")
            elif note.find("rest") is None and note.get("print-object") != "no":
                raise InputError(f"a note in measure {measure.get('number')} has no note value.")


def _written_quarters(note: Element, divisions: Fraction) -> Fraction:
    actual, normal = (
        number(text_at(note, f"time-modification/{name}-notes") or "1") or Fraction(1)
        for name in ("actual", "normal")
    )
    return number(text_at(note, "duration")) / divisions * actual / normal
