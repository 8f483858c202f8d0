"""A MuseScore file's measures and endings as MEI."""

from collections.abc import Sequence
from fractions import Fraction

from ingest.building.draft import Bar
from ingest.files.xml import Element, text_at
from ingest.formats.mei.vocabulary import mei_document
from ingest.formats.musescore.notation.events import Conversion, Place, StaffState
from ingest.formats.musescore.notation.spanners import write_spanners
from ingest.formats.musescore.notation.staves import write_changes, write_staves
from ingest.formats.musescore.notation.voices import VoiceWriter
from ingest.formats.musescore.notation.words import write_words
from ingest.formats.musescore.timing import is_visible
from ingest.formats.musescore.walk import Ending, StaffMeasure, Walk, walk_score
from scoregraph.elements import child
from scoregraph.errors import InputError

_BARLINES = {
    "double": "dbl", "end": "end", "final": "end", "end-repeat": "rptend", "dashed": "dashed",
    "dotted": "dotted", "end-start-repeat": "rptend", "heavy": "heavy",
}  # fmt: skip


def musescore_to_mei(root: Element, measures: int | None = None) -> Element:
    """The notation without MuseScore's page layout. `measures` keeps only so many of them."""
    walk = walk_score(root, measures)
    document, movement = mei_document()
    try:
        _write_score(child(movement, "score"), walk)
    except (ValueError, KeyError, IndexError, ZeroDivisionError) as error:
        raise InputError(f"a value in it cannot be read ({error}).") from None
    return document


def _write_score(score: Element, walk: Walk) -> None:
    staves = write_staves(child(score, "scoreDef"), walk)
    section, conversion = child(score, "section"), Conversion()
    holder, ending_until = section, 0
    for index, contents in enumerate(zip(*(s.measures for s in walk.staves), strict=False)):
        if ending := walk.endings.get(index):
            holder, ending_until = _open_ending(section, ending), ending.stop
        elif index >= ending_until:
            holder = section
        if index:
            write_changes(holder, staves, contents)
        _write_measure(holder, walk.draft.bars[index], conversion, staves, contents)
    if walk.is_whole and conversion.measures:
        conversion.measures[-1].set("right", conversion.measures[-1].get("right", "end"))
    write_spanners(conversion)


def _open_ending(section: Element, ending: Ending) -> Element:
    hook = "none" if text_at(ending.line, "endHookType") in ("", "0") else None
    text = text_at(ending.line, "beginText") or None
    return child(section, "ending", n=ending.name.replace(" ", ""), label=text, lendsym=hook)


def _write_measure(
    parent: Element,
    bar: Bar,
    conversion: Conversion,
    staves: list[StaffState],
    contents: Sequence[StaffMeasure],
) -> None:
    index, first, meter = len(conversion.measures), contents[0].element, staves[0].meter
    measure, length = child(parent, "measure"), Fraction(bar.length)
    conversion.measures.append(measure)
    conversion.lengths.append(length)
    conversion.units.append(meter.denominator)
    if length * staves[0].stretch != meter.quarters:
        measure.set("metcon", "false")
    if bar.repeat_start:
        measure.set("left", "rptstart")
    for barline in first.iterfind("voice/BarLine"):
        kind, is_last = text_at(barline, "subtype"), not list(barline.itersiblings("Chord"))
        style = _BARLINES.get(kind) if is_visible(barline) else "invis"
        if style and is_last and kind != "start-repeat":
            measure.set("right", style)
    if bar.repeat_end:
        measure.set("right", "rptend")
    holders = [child(measure, "staff", n=staff.number) for staff in staves]
    for staff, holder, content in zip(staves, holders, contents, strict=False):
        for number, voice in enumerate(content.voices):
            start = Place(staff.number, number, index, Fraction(0))
            layer = child(holder, "layer", n=number + 1)
            VoiceWriter(conversion, staff, layer, start).write(voice.items)
            if content.element.find("measureRepeatCount") is not None:
                # Rests only hold the place of the measures that a repeat sign stands for.
                for rest in layer.iter("mRest"):
                    rest.tag = "mSpace"
            if not len(layer):
                holder.remove(layer)
        if not len(holder):
            child(child(holder, "layer", n=1), "mSpace")
    for sign in first.iterchildren("Marker", "Jump"):
        at_end = sign.tag == "Jump" or text_at(sign, "label") in ("fine", "coda")
        write_words(conversion, sign, Place(1, 0, index, length if at_end else Fraction(0)))
