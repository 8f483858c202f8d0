"""Some measures of a printed score as an MEI document of their own."""

import re
from collections.abc import Collection, Mapping, Sequence
from copy import deepcopy
from typing import Literal

from lxml import etree

from ingest.drawing.printed.score import PrintedScore
from ingest.drawing.printed.timing import PrintedMeasure
from ingest.formats.mei.vocabulary import EVENTS, mei_document
from scoregraph.elements import XML_ID, Element, child, remove

CONTEXT = 12
"""A slur or hairpin is followed this many measures beyond a passage."""

Break = Literal["system", "page", "movement"]
"""A movement starts a page too, with the time signature and the instruments' full names.

Nothing of it is announced at the end of the page before, but slurs and ties cross over.
"""


def with_context(printed: PrintedScore, shown: range) -> range:
    """The passage with the measures in which its slurs, ties and lines begin and end."""
    near = range(max(shown.start - CONTEXT, 0), min(shown.stop + CONTEXT, len(printed.measures)))
    places = {
        f"#{event.get(XML_ID)}": position
        for position in near
        for event in printed.measures[position].element.iter(*EVENTS)
    }
    first, last = shown.start, shown.stop - 1
    for position in range(near.stop):
        # Without its octave sign a passage would show wrong notes, however far back that begins.
        tag = "*" if position in near else "octave"
        for sign in printed.measures[position].element.iterchildren(tag):
            start = places.get(sign.get("startid", ""), position)
            bars = re.match(r"(\d{1,4})m", sign.get("tstamp2", ""))
            end = places.get(sign.get("endid", ""), start + (int(bars[1]) if bars else 0))
            if sign.tag == "octave" and sign.get("endid", "") not in {"", *places}:
                end = _position_of(printed, sign.get("endid", ""), position)
            if start < shown.stop and end >= shown.start and (end in near or sign.tag == "octave"):
                first, last = min(first, start, position), max(last, end)
    return range(first, min(last + 1, len(printed.measures)))


def _position_of(printed: PrintedScore, reference: str, start: int) -> int:
    for position in range(start, len(printed.measures)):
        events = printed.measures[position].element.iter(*EVENTS)
        if any(event.get(XML_ID) == reference[1:] for event in events):
            return position
    return start


def passage_mei(
    printed: PrintedScore,
    positions: range,
    labels: Mapping[int, Sequence[Element]],
    breaks: Mapping[int, Break],
    *,
    without: Collection[str] = (),
) -> str:
    """MEI for the printed measures at some positions.

    Args:
        labels: More elements for each measure, by its position.
        breaks: What a measure starts, by its position.
        without: The tags of elements to leave out.
    """
    root, movement = mei_document()
    section = holder = _open_movement(movement, printed, printed.measures[positions.start])
    ending = None
    for position in positions:
        measure = printed.measures[position]
        own_ending = next(measure.element.iterancestors("ending"), None)
        if own_ending is not ending:
            holder = section
        if position > positions.start and breaks.get(position) == "movement":
            following = etree.Element("mdiv")
            movement.addnext(following)
            movement = following
            section = holder = _open_movement(movement, printed, measure)
        elif position > positions.start:
            if position in breaks:
                child(holder, "pb" if breaks[position] == "page" else "sb")
            holder.extend(map(deepcopy, measure.definitions))
        if own_ending is not None and holder is section:
            holder = child(section, "ending")
            holder.attrib.update(own_ending.attrib)
            holder.attrib.pop(XML_ID, "")
        holder.append(deepcopy(measure.element))
        for sign in list(holder[-1].iter("harm", "verse")):
            if sign.get("type") in printed.replaced:
                remove(sign)
        holder[-1].extend(map(deepcopy, labels.get(position, ())))
        ending = own_ending
    etree.strip_elements(root, *without)
    return etree.tostring(root, encoding="unicode")


def _open_movement(movement: Element, printed: PrintedScore, measure: PrintedMeasure) -> Element:
    """Returns the section for its measures."""
    score = child(movement, "score")
    score.append(measure.signatures.written_into(printed.definition))
    section = child(score, "section")
    # Verovio heeds breaks only in a document that starts with one.
    child(section, "pb")
    return section
