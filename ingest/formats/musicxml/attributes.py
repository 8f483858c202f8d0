"""What the `<attributes>` of a MusicXML part have set: divisions, key, meter and transposition."""

import re
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import cast

from ingest.building.draft import Draft, Time
from ingest.building.local_meters import Spot
from ingest.building.meter_groups import MeterGroup
from ingest.building.signatures import IRREGULAR, Signatures
from ingest.building.values import (
    BAD_VALUE,
    MAX_FIFTHS,
    dotted,
    interval_fifths,
    interval_steps,
    meters_of,
    summed_meter,
    transposition,
)
from ingest.files.text import number, whole
from ingest.files.xml import Element, text_at
from ingest.notation.rhythm import NOTE_TYPES
from scoregraph.errors import InputError
from scoregraph.model.meter import Meter
from scoregraph.theory.pitch import Key

MAX_STAVES = 16
"""Of one part."""


class Attributes:
    """Of one part. Where a setting is kept by staff, `None` stands for all of them."""

    def __init__(self, draft: Draft, part: int, signatures: Signatures) -> None:
        self.division: Time = draft.units_per_quarter
        self.transpositions: dict[int | None, tuple[int, int]] = {}
        """Semitones and fifths."""
        self.key = Key(0)
        """At sounding pitch."""
        self.meters: dict[Spot, Meter] = {}
        self.meter_groups: dict[int, MeterGroup] = {}
        """By the measure that sets each."""
        self.staves = 1
        self.tablatures: set[tuple[int, int]] = set()
        self._draft, self._part, self._signatures = draft, part, signatures
        self._bar, self._keyed_bar, self._has_divisions = 0, -1, False
        self._written_key = Key(0)
        self._meters: dict[int | None, Meter] = {}

    def early_attributes(self, measure: Element, bar: int) -> Element | None:
        """An `<attributes>` that stands after notes, though its divisions hold for them too.

        A part that has stated none yet, and does not here, takes them from what follows.
        """
        self._bar, stated = bar, next(measure.iter("divisions"), None)
        holder = None if stated is None else stated.getparent()
        if holder is None:
            if not self._has_divisions:
                self._guess_divisions(measure)
            return None
        before = list(holder.itersiblings("note", "forward", preceding=True))
        if not before:
            return None
        printed = _printed_divisions(reversed(before))
        if printed is None:
            return None if self._has_divisions else holder
        if str(printed) == text_at(holder, "divisions"):
            is_new = self._draft.units_per_quarter / printed != self.division
            return holder if is_new or not self._has_divisions else None
        if not self._has_divisions:
            self._set_divisions(printed)
        return None

    def read(self, attributes: Element, bar: int, *, at_start: bool) -> None:
        """`at_start` says whether it stands before the notes of its measure."""
        self._bar = bar
        if (text := attributes.findtext("divisions")) is not None:
            self._divisions(text.strip(), attributes)
        key = attributes.find("key") if not at_start or self._keyed_bar < bar else None
        for element in attributes:
            try:
                if element is key:
                    self._key(element)
                elif element.tag == "transpose":
                    self._transpose(element)
                elif element.tag == "time":
                    self._time(element)
                elif element.tag == "staves":
                    self.staves = min(count_in(element.text), MAX_STAVES)
                elif element.tag == "clef":
                    self._clef(element)
            except BAD_VALUE:
                self._draft.remark(f"A <{element.tag}> that cannot be read is left out", bar)
        if self._keyed_bar == bar:
            shift = self.transposition(1)[1]
            self.key = Key(self._written_key.tonic + shift, self._written_key.minor)
            self._signatures.add((self._part, 1), bar, self._written_key.fifths, shift)

    def transposition(self, staff: int) -> tuple[int, int]:
        """From written to sounding pitch, in semitones and in fifths."""
        return self.transpositions.get(staff) or self.transpositions.get(None, (0, 0))

    def meter(self, staff: int) -> Meter | None:
        """`None` where the part has stated none, or is without one."""
        return self._meters.get(staff) or self._meters.get(None)

    def note_meters(self, bar: int) -> None:
        """Keep the meter that each staff has in a measure."""
        for staff in range(1, self.staves + 1):
            if meter := self.meter(staff):
                self.meters[bar, self._part, staff] = meter

    def _divisions(self, text: str, attributes: Element) -> None:
        divisions = Fraction(0)
        with suppress(InputError):
            divisions = number(text)
        if divisions <= 0:
            later = attributes.xpath("following-sibling::note | ../following-sibling::measure/note")
            divisions = _printed_divisions(cast(list[Element], later)) or Fraction(0)
            if not divisions:
                # Without them no time of the part is known.
                cause = f"the divisions {text[:20]!r} are no number above 0."
                raise self._draft.fault(self._bar, cause)
            self._draft.remark("Unreadable <divisions> are taken from the note values", self._bar)
        self._set_divisions(divisions)

    def _guess_divisions(self, measure: Element) -> None:
        onward = "(. | following-sibling::measure)"
        stated = cast(list[Element], measure.xpath(f"{onward}/attributes[divisions]"))
        if printed := _printed_divisions(cast(list[Element], measure.xpath(f"{onward}/note"))):
            if printed != 1:
                self._draft.remark("Missing <divisions> are taken from the note values", self._bar)
        elif stated:
            self._divisions(text_at(stated[0], "divisions"), stated[0])
            return
        self._set_divisions(printed or Fraction(1))

    def _set_divisions(self, divisions: Fraction) -> None:
        self.division, self._has_divisions = whole(self._draft.units_per_quarter / divisions), True

    def _clef(self, clef: Element) -> None:
        sign, staff = text_at(clef, "sign"), count_in(clef.get("number"))
        if sign == "TAB":
            self.tablatures.add((self._part, staff))
        elif staff == 1 and self._part not in self._draft.clefs:
            change = text_at(clef, "clef-octave-change")
            octaves = int(change) if re.fullmatch(r"[-+]?\d", change) else 0
            self._draft.note_clef(self._part, sign, text_at(clef, "line"), octaves)

    def _transpose(self, transpose: Element) -> None:
        octaves = int(number(text_at(transpose, "octave-change") or "0"))
        semitones, steps = transposition(
            *(text_at(transpose, n) for n in ("chromatic", "diatonic"))
        )
        if abs(interval_fifths(steps, semitones)) > MAX_FIFTHS:
            steps = interval_steps(semitones)
            self._draft.remark("A <transpose> whose steps make no sense is respelled", self._bar)
        if (staff := _staff_of(transpose)) is None:
            self.transpositions.clear()
        self.transpositions[staff] = (semitones + 12 * octaves, interval_fifths(steps, semitones))

    def _time(self, time: Element) -> None:
        terms = _terms(time)
        others = [term for other in time.iterfind("interchangeable") for term in _terms(other)]
        meter = summed_meter(terms)
        bar = self._draft.bar(self._bar)
        if (staff := _staff_of(time)) is None:
            self._meters.clear()
        if meter:
            self._meters[staff] = meter
        if meter and not bar.meter:
            if other := summed_meter(others):
                self.meter_groups[self._bar] = MeterGroup((meter, other), "interchanging")
            elif len(terms) > 1:
                self.meter_groups[self._bar] = MeterGroup(meters_of(terms), "unclear")
        bar.meter = bar.meter or meter
        bar.unmetered = bar.meter is None

    def _key(self, key: Element) -> None:
        if (text := key.findtext("fifths")) is None:
            self._draft.remark(IRREGULAR, self._bar)
        minor = text_at(key, "mode") in ("minor", "aeolian")
        self._written_key = Key.of_signature(int(text or 0), minor=minor)
        self._keyed_bar = self._bar


def _terms(time: Element) -> list[tuple[str, str]]:
    counts, units = ([e.text or "" for e in time.iterfind(n)] for n in ("beats", "beat-type"))
    return list(zip(counts, units, strict=False))


def _printed_divisions(notes: Iterable[Element]) -> Fraction | None:
    """As the first plain note shows them, by its duration and its printed value."""
    for note in notes:
        if note.find("rest") is not None or note.find("time-modification") is not None:
            continue
        base, duration = NOTE_TYPES.get(text_at(note, "type")), text_at(note, "duration")
        if base and re.fullmatch(r"[1-9]\d{0,8}", duration):
            return int(duration) / dotted(base, len(note.findall("dot")))
    return None


def _staff_of(element: Element) -> int | None:
    return count_in(element.get("number")) if element.get("number") else None


@lru_cache(maxsize=256)
def count_in(text: str | None) -> int:
    """The number in the name of a staff or voice."""
    digits = re.findall(r"\d{1,6}", text or "")
    return int(digits[-1]) if digits else 1
