"""A score as MEI 5, written from its notes, so that every format is engraved alike.

The notation is rebuilt: it has the sounding pitches, staves and voices, but not the original's
slurs, dynamics or words. A performance is rounded to sixteenth notes.
"""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import groupby

from lxml import etree

from scoregraph.analysis import Analysis
from scoregraph.meter import Measure
from scoregraph.notation.layout import Staff, lay_out
from scoregraph.notation.mei_labels import labels_by_measure, write_label, xml_text
from scoregraph.notation.mei_layers import XML_ID, Element, LayerWriter, child, clef_attributes
from scoregraph.notes import Note
from scoregraph.score import Score

_NAMESPACE = "http://www.music-encoding.org/ns/mei"


def to_mei(score: Score, layers: Sequence[Analysis] = ()) -> str:
    """`layers` has at most one layer per task. A measure's id is `m` and its position."""
    notes = _notated(score)
    staves = lay_out(score, notes)
    root = etree.Element("mei", xmlns=_NAMESPACE, meiversion="5.1")
    _write_header(root, score)
    body = child(child(child(child(root, "music"), "body"), "mdiv"), "score")
    _write_staves(child(body, "scoreDef", **_signatures(score.measures[0], None)), score, staves)
    section = holder = child(body, "section")
    writer, labels = LayerWriter(notes, score.ticks_per_quarter), labels_by_measure(score, layers)
    previous = score.measures[0]
    for position, measure in enumerate(score.measures):
        if not measure.ending:
            holder = section
        elif measure.ending != previous.ending or not position:
            holder = child(section, "ending", n=xml_text(measure.ending).replace(" ", ""))
        if changes := _signatures(measure, previous):
            child(holder, "scoreDef", **changes)
        bar = _write_measure(holder, score, position)
        for number, staff in enumerate(staves, 1):
            clef = staff.clefs[position]
            change = clef if position and clef != staff.clefs[position - 1] else None
            writer.write_staff(
                child(bar, "staff", n=number), staff.measures.get(position, []), measure, change
            )
        while writer.ties:
            start, end = writer.ties.pop()
            child(bar, "tie", startid=f"#{start}", endid=f"#{end}")
        for label in labels[position]:
            write_label(bar, label, score, position, len(staves))
        previous = measure
    _move_ties(section)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="unicode")


def _notated(score: Score) -> list[Note]:
    """MIDI releases notes a little early or late, which notation must not spell out."""
    notes = score.notes.rows()
    if score.spelled:
        return notes
    performed = score.notes.onset_seconds is not None
    steps = [score.ticks_per_quarter // parts for parts in ((4,) if performed else (8, 12))]

    def rounded(ticks: int) -> int:
        return min((round(ticks / step) * step for step in steps), key=lambda t: abs(t - ticks))

    onsets = sorted({note.onset_ticks for note in notes} | {score.duration_ticks})
    result = []
    for note in notes:
        end = note.onset_ticks + note.duration_ticks
        following = onsets[min(bisect_left(onsets, end), len(onsets) - 1)]
        if following - end <= max(note.duration_ticks // 4, steps[-1]):
            end = following
        onset = max(min(rounded(note.onset_ticks), score.duration_ticks - steps[0]), 0)
        offset = max(rounded(end), onset + steps[-1])
        duration = min(offset, score.duration_ticks) - onset if note.duration_ticks else 0
        result.append(note._replace(onset_ticks=onset, duration_ticks=duration))
    return result


def _write_header(root: Element, score: Score) -> None:
    description = child(child(root, "meiHead"), "fileDesc")
    statement = child(description, "titleStmt")
    child(statement, "title").text = xml_text(score.title)
    if score.composer:
        child(statement, "composer").text = xml_text(score.composer)
    child(description, "pubStmt")


def _signatures(measure: Measure, previous: Measure | None) -> dict[str, object]:
    attributes: dict[str, object] = {}
    if previous is None or measure.meter != previous.meter:
        attributes |= {
            "meter_count": measure.meter.numerator,
            "meter_unit": measure.meter.denominator,
        }
    if previous is None or measure.fifths != previous.fifths:
        fifths = measure.fifths
        attributes["keysig"] = f"{abs(fifths)}{'s' if fifths > 0 else 'f'}" if fifths else "0"
    return attributes


def _write_staves(definition: Element, score: Score, staves: list[Staff]) -> None:
    system = child(definition, "staffGrp", symbol="bracket" if len(score.parts) > 1 else None)
    for part, members in groupby(enumerate(staves, 1), lambda numbered: numbered[1].part):
        own = list(members)
        symbol = "brace" if len(own) == 2 else "bracket"
        group = child(system, "staffGrp", symbol=symbol, bar_thru="true") if own[1:] else system
        for number, staff in own:
            clef = {f"clef_{k}": v for k, v in clef_attributes(staff.clefs[0]).items()}
            element = child(group, "staffDef", n=number, lines=5, **clef)
        if (name := score.parts[part].name) and len(score.parts) > 1:
            label = etree.Element("label")
            label.text = xml_text(name)
            (group if own[1:] else element).insert(0, label)


def _write_measure(parent: Element, score: Score, position: int) -> Element:
    measure = score.measures[position]
    last = "end" if position == len(score.measures) - 1 else None
    full = measure.duration_ticks == measure.meter.quarters * score.ticks_per_quarter
    element = child(
        parent,
        "measure",
        n=xml_text(measure.number).replace(" ", ""),
        left="rptstart" if measure.repeat_start else None,
        right="rptend" if measure.repeat_end else last,
        metcon=None if full else "false",
    )
    element.set(XML_ID, f"m{position}")
    return element


def _move_ties(section: Element) -> None:
    """A tie belongs to the measure in which it starts."""
    homes = {
        f"#{note.get(XML_ID)}": bar for bar in section.iter("measure") for note in bar.iter("note")
    }
    for tie in list(section.iter("tie")):
        homes[tie.get("startid", "")].append(tie)
