"""A score as MEI 5, written from its notes, so that every format is engraved alike.

The notation is rebuilt: it has the sounding pitches, staves, voices and marks, but not the
original's slurs, layout or words other than tempo marks and jumps. A performance is rounded to
sixteenth notes.
"""

from collections.abc import Sequence
from itertools import groupby

from ingest.annotations.credits import credit_text
from ingest.formats.mei.direction_writer import write_direction, write_tempo, write_times
from ingest.formats.mei.vocabulary import key_signature, mei_document, time_stamp
from ingest.formats.mei.voice_writer import write_voice
from ingest.notation.clefs import CLEF_LINES
from ingest.notation.labels import Label, labels_by_measure
from ingest.notation.sheet import Sheet, head_id
from scoregraph.elements import Element, child, serialized
from scoregraph.model.analysis import Analysis
from scoregraph.model.meter import Measure
from scoregraph.model.score import Score

_TAGS = {"harmony": "harm", "dynamic": "dynam", "fermata": "fermata", "form": "reh"}


def to_mei(score: Score, layers: Sequence[Analysis] = (), bars: range | None = None) -> str:
    """`bars` has the positions of the measures to write. A measure's id is `m` and its position."""
    sheet, (root, movement) = Sheet(score, layers, bars), mei_document()
    score, bars = sheet.score, sheet.bars
    _write_header(root, score)
    body = child(movement, "score")
    _write_staves(child(body, "scoreDef", **_signatures(score.measures[bars[0]], None)), sheet)
    section = holder = child(body, "section")
    labels, previous = labels_by_measure(sheet, layers), score.measures[bars[0]]
    for position, measure in ((position, score.measures[position]) for position in bars):
        if not measure.ending:
            holder = section
        elif measure.ending != previous.ending or position == bars[0]:
            holder = child(section, "ending", n=measure.ending.replace(" ", ""))
        if changes := _signatures(measure, previous):
            child(holder, "scoreDef", **changes)
        bar = _write_measure(holder, sheet, position)
        for mark in sheet.tempos[measure.onset_ticks]:
            write_tempo(bar, mark, score, measure)
        for sign in sheet.directions[position]:
            write_direction(bar, sign, score, measure)
        if measure.repeat_end and measure.times != 2:
            write_times(bar, score, measure)
        for label in labels[position]:
            _write_label(bar, label, score, measure)
        previous = measure
    return serialized(root)


def _write_header(root: Element, score: Score) -> None:
    root.insert(0, head := child(root, "meiHead"))
    description = child(head, "fileDesc")
    statement = child(description, "titleStmt")
    child(statement, "title", score.title)
    for role, name in (("composer", score.composer), ("lyricist", score.metadata.get("lyricist"))):
        if name:
            child(statement, role, name)
    publication = child(description, "pubStmt")
    if credits := credit_text(score):
        child(child(publication, "availability"), "useRestrict", credits)


def _signatures(measure: Measure, previous: Measure | None) -> dict[str, object]:
    attributes: dict[str, object] = {}
    if previous is None or measure.meter != previous.meter:
        attributes |= {
            "meter_count": measure.meter.numerator,
            "meter_unit": measure.meter.denominator,
        }
    if previous is None or measure.fifths != previous.fifths:
        attributes["keysig"] = key_signature(measure.fifths)
    return attributes


def _write_staves(definition: Element, sheet: Sheet) -> None:
    parts = sheet.score.parts
    system = child(definition, "staffGrp", symbol="bracket" if len(parts) > 1 else None)
    for part, members in groupby(enumerate(sheet.staves), lambda numbered: numbered[1].part):
        own = [index for index, _ in members]
        group = child(system, "staffGrp", symbol="brace", bar_thru="true") if own[1:] else system
        name = parts[part].name if len(parts) > 1 else ""
        if name and own[1:]:
            child(group, "label", name)
        for index in own:
            clef = sheet.clefs[index][sheet.bars[0]]
            lines = {"lines": 5, "clef_shape": clef, "clef_line": CLEF_LINES[clef]}
            element = child(group, "staffDef", n=index + 1, **lines)
            if name and not own[1:]:
                child(element, "label", name)


def _write_measure(parent: Element, sheet: Sheet, position: int) -> Element:
    score, measure = sheet.score, sheet.score.measures[position]
    last = "end" if position == len(score.measures) - 1 else None
    full = measure.duration_ticks == measure.meter.quarters * score.ticks_per_quarter
    bar = child(
        parent,
        "measure",
        xml_id=f"m{position}",
        n=measure.number.replace(" ", ""),
        left="rptstart" if measure.repeat_start else None,
        right="rptend" if measure.repeat_end else last,
        metcon=None if full else "false",
    )
    staves = sheet.measure(position)
    for index, voices in enumerate(staves):
        staff, clefs = child(bar, "staff", n=index + 1), sheet.clefs[index]
        for number, slots in enumerate(voices, 1):
            voice = child(staff, "layer", n=number)
            if full and not any(slot.heads for slot in slots):
                child(voice, "mSpace" if slots[0].hidden else "mRest")
            else:
                write_voice(voice, slots, sheet, index)
            # A new clef stands before the barline.
            clef = clefs[position + 1 if position + 1 in sheet.bars else position]
            if number == 1 and clef != clefs[position]:
                child(voice, "clef", shape=clef, line=CLEF_LINES[clef])
    for head in (h for voices in staves for slots in voices for s in slots for h in s.heads):
        ends = head.note.onset_ticks + head.note.duration_ticks
        if head.tied_on and (position + 1 in sheet.bars or ends <= measure.offset_ticks):
            following = head_id(head.index, head.tie_count + 1)
            child(bar, "tie", startid=f"#{head.id}", endid=f"#{following}")
    return bar


def _write_label(parent: Element, label: Label, score: Score, measure: Measure) -> None:
    quarters = score.quarters(label.ticks - measure.onset_ticks)
    child(
        parent,
        _TAGS.get(label.kind, "dir"),
        label.text or None,
        xml_id=label.id,
        tstamp=time_stamp(quarters, measure.meter.denominator),
        type=label.id and f"label {label.kind}{' predicted' if label.predicted else ''}",
        staff=label.staff + 1,
        n=label.row,
        place="below" if label.below else "above",
    )
