"""One walk through a MuseScore file: its staves, measures and signatures, with every voice in time.

Both the score and its notation are made from this. What cannot be read costs only itself.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import takewhile
from typing import NamedTuple

from ingest.building.barlines import ending_name
from ingest.building.draft import Draft
from ingest.building.signatures import IRREGULAR
from ingest.building.values import BAD_VALUE, MAX_METER_TERM, interval_fifths
from ingest.files.text import number
from ingest.files.xml import text_at
from ingest.formats.musescore.timing import Voice, time_voice
from scoregraph.elements import Element
from scoregraph.errors import InputError
from scoregraph.model.meter import Meter


class KeySignature(NamedTuple):
    """In fifths."""

    written: int
    concert: int


class TimeSignature(NamedTuple):
    """A staff's own. `stretch` of its quarters go in one of the score's."""

    element: Element
    meter: Meter
    stretch: Fraction


class Ending(NamedTuple):
    """A volta. `stop` is the position of the measure after it."""

    line: Element
    name: str
    stop: int


@dataclass
class StaffMeasure:
    """One measure of one staff."""

    element: Element
    time: TimeSignature | None = None
    keys: list[KeySignature] = field(default_factory=list)
    voices: list[Voice] = field(default_factory=list)


@dataclass
class Staff:
    """A staff with its `<Part>`, and its own `<Staff>` in that."""

    part: Element
    definition: Element
    place: tuple[int, int]
    """Our part and staff."""
    steps: int = 0
    semitones: int = 0
    """From the pitch that is shown to the one that sounds."""
    measures: list[StaffMeasure] = field(default_factory=list)

    @property
    def fifths(self) -> int:
        """The same interval on the line of fifths."""
        return interval_fifths(self.steps, self.semitones)


@dataclass
class Walk:
    """What a walk has found."""

    score: Element
    concert: bool
    """Whether the file shows all instruments at concert pitch."""
    is_whole: bool
    draft: Draft = field(default_factory=Draft)
    """It has the measures, and remarks on what was left out."""
    staves: list[Staff] = field(default_factory=list)
    endings: dict[int, Ending] = field(default_factory=dict)
    """By the position of their first measure."""


def walk_score(root: Element, limit: int | None = None) -> Walk:
    """Walk a `<museScore>`, or its first `limit` measures. Its extracted parts do not count."""
    version, score = root.get("version", ""), root.find("Score")
    if score is None or not re.match(r"[3-9]\.", version):
        raise InputError(
            f"MuseScore's format {version[:10]} is too old. Save it in MuseScore 3 or 4."
        )
    # A multi-measure rest is only a view of the measures that it stands for.
    whole = [
        [m for m in staff.iterfind("Measure") if m.find("multiMeasureRest") is None]
        for staff in score.iterfind("Staff")
    ]
    rows = [row[:limit] for row in whole]
    walk = Walk(score, text_at(score, "Style/concertPitch") == "1", is_whole=rows == whole)
    _lay_out_bars(walk, rows[0] if rows else [])
    draft = walk.draft
    for staff, row in zip(_staves(walk), rows, strict=False):
        staff.measures = [_with_signatures(m, staff, draft, index) for index, m in enumerate(row)]
        walk.staves.append(staff)
    _settle_meters(walk)
    for staff in walk.staves:
        _time_voices(draft, staff)
    if len(rows) > len(walk.staves):
        draft.remark("Staves that belong to no part are left out", 0)
    return walk


def _lay_out_bars(walk: Walk, measures: list[Element]) -> None:
    """Numbers, repeats and endings, which the first staff carries for all."""
    draft, printed = walk.draft, 0
    for index, measure in enumerate(measures):
        bar = draft.bar(index)
        printed += text_at(measure, "irregular") in ("", "0")
        bar.repeat_start = measure.find("startRepeat") is not None
        bar.repeat_end = measure.find("endRepeat") is not None
        if (count := text_at(measure, "endRepeat")).isdecimal():
            bar.times = int(count[:9])
        try:
            printed += int(text_at(measure, "noOffset") or 0)
            for spanner in measure.iterfind("voice/Spanner[Volta]"):
                ending = walk.endings[index] = _ending(spanner, index)
                for covered in range(index, min(ending.stop, len(measures))):
                    draft.bar(covered).ending = ending.name
        except BAD_VALUE:
            draft.remark("An ending or a measure number that cannot be read is left out", index)
        bar.number = str(printed)
        if _ends_section(measure):
            printed = 0


def _ends_section(measure: Element) -> bool:
    """Whether the numbers start again after it. The break may be on a frame that follows it."""
    frames = takewhile(lambda element: element.tag != "Measure", measure.itersiblings())
    return any(
        text_at(sign, "subtype") == "section" and text_at(sign, "startWithMeasureOne") != "0"
        for holder in (measure, *frames)
        for sign in holder.iterfind("LayoutBreak")
    )


def _ending(spanner: Element, start: int) -> Ending:
    line = spanner.findall("Volta")[0]
    count = int(text_at(spanner, "next/location/measures") or 0)
    count += Fraction(text_at(spanner, "next/location/fractions") or 0) > 0
    name = ending_name(text_at(line, "endings")) or ending_name(text_at(line, "beginText"))
    return Ending(line, name, start + max(count, 1))


def _staves(walk: Walk) -> Iterator[Staff]:
    paths = ("Instrument/transposeDiatonic", "Instrument/transposeChromatic")
    for index, part in enumerate(walk.score.iterfind("Part")):
        steps = semitones = 0
        if not walk.concert:
            with suppress(ValueError):
                steps, semitones = (int(text_at(part, path) or 0) for path in paths)
        for place, definition in enumerate(part.iterfind("Staff"), 1):
            yield Staff(part, definition, (index, place), steps, semitones)


def _with_signatures(element: Element, staff: Staff, draft: Draft, index: int) -> StaffMeasure:
    measure, bar = StaffMeasure(element), draft.bar(index)
    for sign in (*element.findall("voice/TimeSig")[:1], *element.iterfind("voice/KeySig")):
        if next(sign.iter("KeySym", "CustDef"), None) is not None:
            draft.remark(IRREGULAR, index)
        try:
            if sign.tag == "KeySig":
                measure.keys.append(_key_signature(sign, staff))
            else:
                measure.time = _time_signature(sign)
        except BAD_VALUE:
            draft.remark(f"A <{sign.tag}> that cannot be read is left out", index)
    if measure.time and measure.time.stretch == 1:
        bar.meter = bar.meter or measure.time.meter
    return measure


def _settle_meters(walk: Walk) -> None:
    """A measure whose time signatures are all stretched gets the meter that they fill."""
    stretched = {
        index: measure.time.meter.quarters / measure.time.stretch
        for staff in walk.staves
        for index, measure in enumerate(staff.measures)
        if measure.time
    }
    current = Meter()
    for index, bar in enumerate(walk.draft.bars):
        quarters = stretched.get(index, current.quarters)
        if bar.meter is None and quarters != current.quarters:
            bar.meter = Meter(quarters.numerator, 4 * quarters.denominator)
        current = bar.meter or current


def _time_voices(draft: Draft, staff: Staff) -> None:
    stretch, count = Fraction(1), len(staff.measures)
    for index, (measure, meter) in enumerate(zip(staff.measures, draft.meters(), strict=False)):
        bar, element = draft.bars[index], measure.element
        stretch = measure.time.stretch if measure.time else stretch
        try:
            bar.length = bar.length or 4 * max(number(element.get("len", "0")), Fraction(0))
        except InputError:
            draft.remark("A measure's length that cannot be read is left out", index)
        bar.length = bar.length or meter.quarters
        measure.voices = [time_voice(v, draft, index, stretch) for v in element.iterfind("voice")]
        if element.find("Chord") is not None:
            draft.remark("Notes outside a <voice> are left out", index)
    if count < len(draft.bars):
        draft.remark("A staff has fewer measures than the others, and ends early", count)


def _time_signature(time: Element) -> TimeSignature:
    meter = Meter(int(text_at(time, "sigN")), int(text_at(time, "sigD")))
    stretch = Fraction(int(text_at(time, "stretchN") or 1), int(text_at(time, "stretchD") or 1))
    if max(meter.numerator, meter.denominator) > MAX_METER_TERM or stretch <= 0:
        raise InputError(f"{meter}, stretched by {stretch}, is not a time signature.")
    return TimeSignature(time, meter, stretch)


def _key_signature(key: Element, staff: Staff) -> KeySignature:
    """MuseScore 3 has only the written one, and MuseScore 4 has that only where the two differ."""
    written = int(text_at(key, "actualKey", "concertKey", "accidental") or 0)
    return KeySignature(written, int(text_at(key, "concertKey") or written + staff.fifths))
