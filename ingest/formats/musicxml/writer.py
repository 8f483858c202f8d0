"""A score as MusicXML 4, rebuilt from its notes like the MEI.

Numerals are words below the lowest staff. As `<harmony>` they would make music21 refuse the file.
"""

from collections.abc import Sequence
from itertools import groupby

from lxml import etree

from ingest.annotations.credits import credit_text
from ingest.formats.musicxml.direction_writer import write_direction, write_tempo
from ingest.formats.musicxml.voice_writer import write_dynamic, write_voice
from ingest.notation.clefs import CLEF_LINES
from ingest.notation.labels import Label, labels_by_measure
from ingest.notation.sheet import Sheet, Slot
from scoregraph.elements import Element, child, serialized
from scoregraph.model.analysis import Analysis
from scoregraph.model.score import Score

_DOCTYPE = (
    '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" '
    '"http://www.musicxml.org/dtds/partwise.dtd">\n'
)
_VOICES_PER_STAFF = 4


def to_musicxml(score: Score, layers: Sequence[Analysis] = ()) -> str:
    """`layers` has at most one layer per task."""
    sheet, root = Sheet(score, layers), etree.Element("score-partwise", version="4.0")
    score = sheet.score
    _write_header(root, score)
    listed, parts = child(root, "part-list"), list[tuple[Element, list[int]]]()
    for part, members in groupby(enumerate(sheet.staves), lambda numbered: numbered[1].part):
        name = f"P{len(parts) + 1}"
        child(child(listed, "score-part", id=name), "part-name", score.parts[part].name)
        parts.append((child(root, "part", id=name), [index for index, _ in members]))
    labels = labels_by_measure(sheet, layers)
    for position, measure in enumerate(score.measures):
        content = sheet.measure(position)
        for element, staves in parts:
            upbeat = "yes" if measure.lead_ticks else None
            bar = child(element, "measure", number=measure.number, implicit=upbeat)
            _write_opening(bar, sheet, position)
            _write_attributes(bar, sheet, position, staves)
            # What holds for all parts stands above the first.
            is_top = element is parts[0][0]
            signs = sheet.directions[position] if is_top else []
            for sign in (sign for sign in signs if sign.opens):
                write_direction(bar, sign)
            for mark in sheet.tempos[measure.onset_ticks] if is_top else ():
                write_tempo(bar, mark, mark.onset_ticks - measure.onset_ticks)
            for label in (label for label in labels[position] if label.staff in staves):
                _write_label(bar, label, label.ticks - measure.onset_ticks, staves)
            _write_voices(bar, sheet, position, staves, [content[index] for index in staves])
            for sign in (sign for sign in signs if not sign.opens):
                write_direction(bar, sign)
            _write_closing(bar, sheet, position)
    return serialized(root, _DOCTYPE)


def _write_header(root: Element, score: Score) -> None:
    child(child(root, "work"), "work-title", score.title)
    identification = child(root, "identification")
    people = {**score.metadata, "composer": score.composer}
    for role in ("composer", "lyricist", "arranger"):
        if name := people.get(role):
            child(identification, "creator", name, type=role)
    if credits := credit_text(score):
        child(identification, "rights", credits)
    child(child(identification, "encoding"), "software", "Scoregraph")


def _write_attributes(bar: Element, sheet: Sheet, position: int, staves: list[int]) -> None:
    measure, before = (sheet.score.measures[index] for index in (position, position - 1))
    attributes, first = child(bar, "attributes"), position == 0
    if first:
        child(attributes, "divisions", sheet.score.ticks_per_quarter)
    if first or measure.fifths != before.fifths:
        child(child(attributes, "key"), "fifths", measure.fifths)
    if first or measure.meter != before.meter:
        time = child(attributes, "time")
        child(time, "beats", measure.meter.numerator)
        child(time, "beat-type", measure.meter.denominator)
    if first and len(staves) > 1:
        child(attributes, "staves", len(staves))
    for number, clefs in enumerate((sheet.clefs[index] for index in staves), 1):
        if first or clefs[position] != clefs[position - 1]:
            clef = child(attributes, "clef", number=number)
            child(clef, "sign", clefs[position])
            child(clef, "line", CLEF_LINES[clefs[position]])
    if not len(attributes):
        bar.remove(attributes)


def _write_voices(
    bar: Element, sheet: Sheet, position: int, staves: list[int], content: list[list[list[Slot]]]
) -> None:
    measure, voice = sheet.score.measures[position], 0
    numbers = {sheet.staves[index].number: number for number, index in enumerate(staves, 1)}
    full = measure.duration_ticks == measure.meter.quarters * sheet.score.ticks_per_quarter
    for staff, voices in enumerate(content, 1):
        for place, slots in enumerate(voices):
            if voice:
                child(child(bar, "backup"), "duration", measure.duration_ticks)
            voice = max(voice, (staff - 1) * _VOICES_PER_STAFF) + 1
            stem = None if len(voices) == 1 else "up" if 2 * place < len(voices) else "down"
            write_voice(bar, slots, voice, staff, numbers, stem=stem, full=full)


def _write_label(bar: Element, label: Label, offset: int, staves: list[int]) -> None:
    if label.kind == "fermata":
        return
    direction = child(bar, "direction", placement="below" if label.below else "above")
    kind = child(direction, "direction-type")
    if label.kind == "dynamic":
        write_dynamic(kind, label.text)
    else:
        tag = "rehearsal" if label.kind == "form" else "words"
        words = child(kind, tag, label.text, id=label.id)
        if label.predicted:
            words.set("font-style", "italic")
    if offset:
        child(direction, "offset", offset, sound="yes")
    if label.predicted:
        child(direction, "footnote", "model")
    child(direction, "staff", staves.index(label.staff) + 1)


def _write_opening(bar: Element, sheet: Sheet, position: int) -> None:
    measure, before = (sheet.score.measures[index] for index in (position, position - 1))
    ending = measure.ending and (not position or measure.ending != before.ending)
    if ending or measure.repeat_start:
        line = child(bar, "barline", location="left")
        if ending:
            child(line, "ending", number=measure.ending, type="start")
        if measure.repeat_start:
            child(line, "repeat", direction="forward")


def _write_closing(bar: Element, sheet: Sheet, position: int) -> None:
    measure, *after = sheet.score.measures[position : position + 2]
    ending = measure.ending and (not after or measure.ending != after[0].ending)
    if ending or measure.repeat_end or not after:
        line = child(bar, "barline", location="right")
        if measure.repeat_end or not after:
            child(line, "bar-style", "light-heavy")
        if ending:
            kind = "stop" if measure.repeat_end else "discontinue"
            child(line, "ending", number=measure.ending, type=kind)
        if measure.repeat_end:
            times = None if measure.times == 2 else measure.times
            child(line, "repeat", direction="backward", times=times)
