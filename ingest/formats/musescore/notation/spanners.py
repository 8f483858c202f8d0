"""MuseScore's slurs, ties, hairpins and other lines as MEI, once both of their ends are known."""

import re
from fractions import Fraction

from ingest.files.xml import Element, text_at
from ingest.formats.mei.direction_writer import fill_text
from ingest.formats.musescore.notation.events import Conversion, Event, Place
from ingest.formats.musescore.timing import is_visible
from scoregraph.elements import XML_ID, child

_CURVES = {"up": "above", "down": "below"}
_LINE_FORMS = {"1": "dotted", "2": "dashed", "3": "dashed"}
_HAIRPIN_WORDS = {"2": "cresc.", "3": "dim."}


def write_spanners(conversion: Conversion) -> None:
    """Add each to the measure in which it starts."""
    for spanner, start in conversion.spanners:
        kind, location = spanner.get("type", ""), spanner.find("next/location")
        line = next((own for own in spanner if own.tag == kind), None)
        if line is None or location is None or not is_visible(line):
            continue
        end, measure = start.moved(location), conversion.measures[start.measure]
        first, last = conversion.events.get(start), conversion.events.get(end)
        if kind not in ("Slur", "Tie", "Glissando"):
            _write_line(conversion, line, start, _within(conversion, end))
        elif first and last and kind == "Tie":
            _write_tie(measure, line, first, last)
        elif first and last and kind == "Slur":
            ends = {"startid": first.reference, "endid": last.reference}
            form = _LINE_FORMS.get(text_at(line, "lineType"))
            side = _CURVES.get(text_at(line, "up")) or _side_among_voices(conversion, start, end)
            child(measure, "slur", curvedir=side, lform=form, **ends)
        elif first and last and first.notes and last.notes:
            tops = (f"#{event.notes[max(event.notes)].get(XML_ID)}" for event in (first, last))
            child(measure, "gliss", **dict(zip(("startid", "endid"), tops, strict=True)))


def _side_among_voices(conversion: Conversion, start: Place, end: Place) -> str | None:
    """Where a staff has several voices, the slurs of the first and third go above."""
    second_voice = f"staff[@n='{start.staff}']/layer[2]"
    crossed = conversion.measures[start.measure : end.measure + 1]
    if all(measure.find(second_voice) is None for measure in crossed):
        return None
    return "below" if start.voice % 2 else "above"


def _write_tie(measure: Element, tie: Element, first: Event, last: Event) -> None:
    pitch = int(next(tie.iterancestors("Note")).findtext("pitch", ""))
    if pitch in first.notes and pitch in last.notes:
        start, end = (f"#{event.notes[pitch].get(XML_ID)}" for event in (first, last))
        child(measure, "tie", startid=start, endid=end, curvedir=_CURVES.get(text_at(tie, "up")))


def _within(conversion: Conversion, end: Place) -> Place:
    """A line that ends on a barline ends in the measure before it."""
    last = len(conversion.measures) - 1
    if end.measure > last or (end.time <= 0 and end.measure > 0):
        measure = min(end.measure - 1, last)
        return end._replace(measure=measure, time=conversion.lengths[measure])
    return end


def _write_line(conversion: Conversion, line: Element, start: Place, end: Place) -> None:
    if (end.measure, end.time) < (start.measure, start.time):
        return
    measure, kind = conversion.measures[start.measure], text_at(line, "subtype")
    at = {"staff": start.staff, "tstamp": conversion.beat(start)}
    # A line stops short of the note that follows it.
    short = end._replace(time=max(end.time - Fraction(1, 8), Fraction(0)))
    span = {**at, "tstamp2": f"{end.measure - start.measure}m+{conversion.beat(short)}"}
    words = re.sub(r"<sym>.*?</sym>|<[^>]*>", "", text_at(line, "beginText")).strip()
    drawn = text_at(line, "lineVisible") != "0"
    if line.tag == "HairPin" and kind not in _HAIRPIN_WORDS and drawn:
        form, side = "dim" if kind == "1" else "cres", text_at(line, "placement") or "below"
        child(measure, "hairpin", form=form, place=side, **span)
    elif line.tag == "Pedal":
        child(measure, "pedal", dir="down", **at)
        release = {"staff": start.staff, "tstamp": conversion.beat(short)}
        child(conversion.measures[end.measure], "pedal", dir="up", **release)
    elif line.tag == "Ottava" and (size := re.fullmatch(r"(8|15|22)[vm]([ab])", kind)):
        side = "above" if size[2] == "a" else "below"
        child(measure, "octave", dis=size[1], dis_place=side, **span)
    elif line.tag == "Trill":
        child(measure, "trill", extender="true", **span)
    elif line.tag != "Volta":
        hairpin = line.tag == "HairPin"
        side = text_at(line, "placement") or ("below" if hairpin else "above")
        if words := words or (_HAIRPIN_WORDS.get(kind, "") if hairpin else ""):
            extender = "true" if drawn else None
            fill_text(child(measure, "dir", place=side, extender=extender, **span), words)
