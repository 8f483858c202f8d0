"""MusicXML's signs that repeat measures and beats, on their way through Verovio.

Verovio takes a sign for measures as one for a single measure on all staves, and has none for beats.
So the rests under a sign get an id that names it, and are replaced in Verovio's MEI.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from ingest.formats.mei.vocabulary import repeat_sign
from ingest.formats.musicxml.attributes import MAX_STAVES, count_in
from scoregraph.elements import XML_ID, Element, child, remove

_ID = re.compile(r"repeat-(beat|\d{1,6})-\d+")
"""The number is that of the measures that a sign stands for, and 0 in the later of them."""


def mark_repeated_rests(root: Element) -> None:
    """Where a partwise score has the repeated notes themselves, those are drawn instead."""
    numbers = count()
    for part in root.iterfind("part"):
        if next(part.iter("measure-repeat", "beat-repeat"), None) is not None:
            for rest, sign in (*_under_beat_signs(part), *_under_measure_signs(part)):
                rest.set("id", f"repeat-{sign}-{next(numbers)}")


def _under_beat_signs(part: Element) -> Iterator[tuple[Element, str]]:
    staves: set[int] = set()
    for element in part.iter("measure-style", "note"):
        if (sign := element.find("beat-repeat")) is not None:
            own = set(_staves_of(element, part))
            staves = staves - own if sign.get("type") == "stop" else staves | own
        elif element.tag == "note" and _staff_of(element) in staves:
            if element.find("rest") is None:
                staves.remove(_staff_of(element))
            else:
                yield element, "beat"


def _under_measure_signs(part: Element) -> Iterator[tuple[Element, int]]:
    """It takes the signs out of the part."""
    running: dict[int, tuple[int, int]] = {}
    """By staff, the position of the first measure under a sign, and for how many it stands."""
    for position, measure in enumerate(part.iterfind("measure")):
        for style in measure.findall("attributes/measure-style[measure-repeat]"):
            sign = style.findall("measure-repeat")[0]
            for staff in _staves_of(style, part):
                running.pop(staff, None)
                if sign.get("type") != "stop":
                    running[staff] = (position, max(count_in(sign.text), 1))
            remove(style)
        for staff, (first, measures) in list(running.items()):
            own = [note for note in measure.iterfind("note") if _staff_of(note) == staff]
            if any(note.find("rest") is None for note in own):
                del running[staff]
                continue
            for order, rest in enumerate(own or [_added_rest(measure, staff)]):
                yield rest, 0 if order or (position - first) % measures else measures


def _staff_of(note: Element) -> int:
    return count_in(note.findtext("staff"))


def _staves_of(style: Element, part: Element) -> Iterable[int]:
    if number := style.get("number"):
        return [count_in(number)]
    staves = next(part.iter("measure"), part).findtext("attributes/staves")
    return range(1, min(count_in(staves), MAX_STAVES) + 1)


def _added_rest(measure: Element, staff: int) -> Element:
    # Verovio starts another voice only after a `<backup>`.
    child(child(measure, "backup"), "duration", 0)
    note = child(measure, "note")
    child(note, "rest", measure="yes")
    child(note, "duration", 0)
    child(note, "voice", 4 * staff - 3)
    child(note, "staff", staff)
    return note


def restore_repeat_signs(score: Element) -> None:
    """Put the signs in the place of the marked rests of an MEI `<score>`."""
    for rest in list(score.iter("rest", "mRest", "space", "mSpace")):
        found, layer = _ID.fullmatch(rest.get(XML_ID, "")), rest.getparent()
        if not found or layer is None:
            continue
        if found[1] == "beat":
            rest.tag = "beatRpt" if rest.tag in ("rest", "space") else "mRpt"
            rest.attrib.clear()
        elif layer.tag == "layer" and layer.find(".//note") is None:
            layer[:] = [element for element in layer if element.tag == "clef"]
            repeat_sign(layer, int(found[1]))
