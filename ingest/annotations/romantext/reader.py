"""RomanText, with its pivot chords, variants and pedal points. One slip costs one label."""

import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ingest.annotations.bars import (
    LETTERS,
    Numbering,
    counted,
    counted_in_written_order,
    numberings,
)
from ingest.annotations.collector import Collector, in_either_order
from ingest.annotations.export_record import item_of, on_grid_of, records_in
from ingest.annotations.figures import parse_figure
from ingest.annotations.fit import best_fitting
from ingest.annotations.labelled import figure
from ingest.annotations.plain_labels import MODAL_CADENCE, parse_cadence
from ingest.annotations.predicted import credited_model
from ingest.annotations.romantext.beats import Clock, beat_number
from ingest.annotations.romantext.copies import LACKING, with_copies
from ingest.annotations.romantext.lines import BEAT, Lines, MeasureLine, Written, read_lines
from ingest.results import Transcript
from scoregraph.errors import InputError
from scoregraph.model.analysis import CADENCE_TYPES, Harmony
from scoregraph.model.harmonies import as_alternative, overlapping
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key, parse_class
from scoregraph.theory.romantext import MODEL_NOTE, RENUMBERED, RENUMBERED_WITH_ENDINGS
from scoregraph.theory.syntax import plain_signs

_MEASURE = r"m(\d{1,9})([a-h]?)"
_PLACE = rf"{_MEASURE}(?: +({BEAT}))?"
_PEDAL = re.compile(rf"([A-Ga-g](?:#*|b*|-*)) +{_PLACE} +{_PLACE}")
_FULL_FIGURE = re.compile(rf"(?m)^Note: {_PLACE} (\S+) stands for (\S+)$")
_CADENCE = re.compile(
    rf"Note: ({'|'.join(CADENCE_TYPES)}|{MODAL_CADENCE}) (?:on|at) ({BEAT})"
    rf"(?: of {_MEASURE})?( \(model\))?"
)
_UNREADABLE = "Labels that cannot be read are left out"
_ONE_ENDING = "Where the score has only one ending, the labels of the last take the others' place"


def read_romantext(text: str, score: Score) -> Transcript:
    """The harmonies, and the cadences that an export has put in its notes."""
    text = "\n".join(line.strip().replace("\t", " ") for line in text.split("\n"))
    lines = read_lines(text)
    if RENUMBERED in text:
        found = Collector(score, as_written=True)
        annotations = _read(text, lines, counted_in_written_order(score), found)
    else:
        named = {(line.measure, LETTERS.index(line.suffix)) for line in lines.measures}
        ways = [counted(score)] if RENUMBERED_WITH_ENDINGS in text else numberings(score, named)
        readers = (partial(_read, text, lines, way) for way in ways)
        annotations = best_fitting(score, (in_either_order(score, read) for read in readers))
    if lines.slips and not annotations.layers:
        raise InputError(f"no label can be read. {annotations.warnings[0]}")
    return annotations


def _read(text: str, lines: Lines, numbering: Numbering, found: Collector) -> Transcript:
    analyst = re.search(r"(?im)^Analyst *:(.*)", text)
    found.author = (analyst[1].strip() or None) if analyst else None
    for what, line in lines.slips:
        found.remark_on_line(what, line)
    reader = _Reader(Clock(found.score, lines, numbering), found, text)
    reader.read_chords(with_copies(lines, reader.clock, found))
    reader.read_variants(lines)
    reader.read_pedals(text)
    reader.read_cadences(text, lines)
    reader.read_model_notes(text)
    return found.finish()


def _exported_harmonies(text: str, score: Score) -> list[Harmony]:
    """Those that the file had before it was edited, if it is an export of ours."""
    rows = (row for x in records_in(text.encode()) if x for row in on_grid_of(score, x).rows)
    items = (item_of(score, entry) for entry in next(rows, ()))
    return [item for item in items if isinstance(item, Harmony)]


class _Reader:
    def __init__(self, clock: Clock, found: Collector, text: str) -> None:
        self.clock, self._found, self._by_model = clock, found, credited_model(found.author)
        self._full_figures = {
            (clock.ticks(int(measure), suffix, beat or "b1"), short): full
            for measure, suffix, beat, short, full in _FULL_FIGURE.findall(text)
        }
        self._exported = _exported_harmonies(text, found.score) if " )" in text else []

    def read_chords(self, lines: list[MeasureLine]) -> None:
        """A second chord on one beat makes a pivot chord, if it names a key."""
        key = self._first_key(lines)
        taken: dict[tuple[int, str, int | Fraction], Harmony | None] = {}
        letters: dict[int, str] = {}
        for line in lines:
            if (start := self.clock.ticks(line.measure, line.suffix, "b1")) is not None:
                key = self._found.key_at(start, key)
                self._found.goes_on("harmony", start + 1)
            for written in line.chords:
                key = None if written.loses_key else written.key or key
                if (ticks := self._time(line, written.beat)) is None:
                    continue
                if line.suffix and letters.setdefault(ticks, line.suffix) != line.suffix:
                    self._found.remark(_ONE_ENDING, ticks, line.line)
                harmony = self._harmony(written, key, line, ticks)
                if harmony and self._is_reminder(written, harmony, ticks):
                    continue
                spot = (line.measure, line.suffix, beat_number(written.beat))
                if written.text and key and not harmony:
                    self._found.remark(_UNREADABLE, ticks, line.line)
                if (earlier := taken.get(spot)) and not written.key:
                    what = "A second chord on one beat is left out"
                    self._found.remark(what, ticks, line.line)
                    continue
                if earlier and harmony:
                    harmony = replace(harmony, pivot=earlier.pivot or as_alternative(earlier))
                taken[spot] = harmony or earlier
                self._found.chord(ticks, taken[spot])
                if self._by_model:
                    self._found.predicted.add(("harmony", ticks))
            key = line.next_key or key

    def _is_reminder(self, written: Written, harmony: Harmony, ticks: int) -> bool:
        if not written.in_parentheses:
            return False
        for held in self._exported[overlapping(self._exported, ticks, ticks + 1)]:
            is_unedited = figure(held) == written.text and written.key in (None, held.chord.key)
            if is_unedited and held.onset_ticks < ticks:
                return self._found.still_holds(ticks, harmony, exported_at=held.onset_ticks)
        return self._found.still_holds(ticks, harmony)

    def _first_key(self, lines: list[MeasureLine]) -> Key | None:
        """For chords before the first key: that of the signature, in the mode of their tonics."""
        tonics: Counter[str] = Counter()
        for line in lines:
            for written in line.chords:
                if written.key or written.loses_key:
                    return self._key_of_signature(tonics)
                if written.text:
                    tonics[written.text.rstrip("0123456789")] += 1
            if line.next_key:
                break
        return self._key_of_signature(tonics)

    def _key_of_signature(self, degrees: Counter[str]) -> Key | None:
        if not degrees:
            return None
        minor = degrees["i"] > degrees["I"]
        key = Key.of_signature(self._found.score.measures[0].fifths, minor=minor)
        self._found.warn(f"The first chords name no key, and are read in {key}, by the signature.")
        return key

    def read_variants(self, lines: Lines) -> None:
        """A variant is in the key that holds before it, or that its last measure has reached."""
        reached: dict[tuple[str, int], Key | None] = {}
        for line in (line for line in lines.measures if line.variant):
            key = None
            for written in line.chords:
                if not written.text or (ticks := self._time(line, written.beat)) is None:
                    continue
                key = written.key or key or reached.get((line.variant, line.measure - 1))
                is_new_ending = any(
                    x.offset_ticks == ticks for x in self._found.endings if x.goes_back
                )
                before = None if is_new_ending else self._found.harmony_at(ticks - 1)
                before = before or self._found.harmony_at(ticks)
                if key is None and before:
                    key = before.chord.key
                reached[line.variant, line.measure] = key
                if not written.loses_key and (harmony := self._harmony(written, key, line, ticks)):
                    self._found.alternative(ticks, as_alternative(harmony))
                else:
                    what = "Alternatives that name no chord are left out"
                    self._found.remark(what, ticks, line.line)

    def read_pedals(self, text: str) -> None:
        for number, line in enumerate(text.split("\n"), 1):
            if not (tagged := re.match(r"(?i)Pedal *:(.*)", line)):
                continue
            if not (pedal := _PEDAL.fullmatch(plain_signs(tagged[1]))):
                self._found.warn(
                    f"The pedal point {tagged[1].strip()[:40]!r} is left out, since it does not "
                    f"read like `G m13 b1 m14 b3`. See line {number}."
                )
                continue
            first, last = (
                self.clock.ticks(int(pedal[group]), pedal[group + 1], pedal[group + 2] or "b1")
                for group in (2, 5)
            )
            if first is not None and last is not None and first <= last:
                self._found.pedal(first, last, parse_class(pedal[1]))
            else:
                self._found.remark("Pedal points without a span are left out", pedal[2], number)

    def read_cadences(self, text: str, lines: Lines) -> None:
        """Such as `Note: PAC on b3` under its measure."""
        measures, above = {x.line: x for x in lines.measures}, MeasureLine(0, 0)
        for number, line in enumerate(text.split("\n"), 1):
            above = measures.get(number, above)
            if not (note := _CADENCE.fullmatch(line)):
                continue
            kind, beat, measure, suffix, is_predicted = note.groups()
            place = (
                MeasureLine(number, int(measure), suffix)
                if measure
                else replace(above, line=number)
            )
            if (ticks := self._time(place, beat)) is not None:
                chord = self._found.harmony_at(ticks)
                if kind in CADENCE_TYPES:
                    self._found.cadence(ticks, kind, chord.chord.key if chord else None)
                elif modal := parse_cadence(self._found.score, ticks, kind):
                    self._found.add_cadence(modal)
                if is_predicted:
                    self._found.predicted.add(("cadence", ticks))

    def read_model_notes(self, text: str) -> None:
        for measure, suffix, beats in re.findall(
            rf"(?im)^{MODEL_NOTE} *(?-i:{_MEASURE})(.*)", text
        ):
            times = (self.clock.ticks(int(measure), suffix, x) for x in re.findall(BEAT, beats))
            self._found.predicted |= {("harmony", ticks) for ticks in times if ticks is not None}

    def _harmony(
        self, written: Written, key: Key | None, line: MeasureLine, ticks: int
    ) -> Harmony | None:
        text = self._full_figures.get((ticks, written.text), written.text)
        return parse_figure(text, key, line.convention) if key and text else None

    def _time(self, line: MeasureLine, beat: str) -> int | None:
        if (ticks := self.clock.ticks(line.measure, line.suffix, beat)) is None:
            self._found.remark(LACKING, f"{line.measure}{line.suffix}", line.line)
        return ticks
