"""A score in the making. Readers say what stands where in each measure, and the draft does the
rest: it lays the measures end to end, joins ties, and finds one grid for all times."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np

from ingest.building.directions import Direction, Expansion, printed
from ingest.building.expansions import with_expansion
from ingest.building.jumps import with_jumps
from ingest.building.labels import Anchor, FileLabel
from ingest.building.landmarks import Placed
from ingest.building.stated import Stated
from ingest.building.tempo_marks import tempo_marks
from ingest.building.ties import UNTIED, Tie, join_ties
from ingest.building.values import MAX_FIFTHS, name_fits
from ingest.files.text import whole
from ingest.results import in_measures
from scoregraph.errors import InputError
from scoregraph.limits import MAX_NOTES, MAX_STATED, check_measure_count
from scoregraph.model.marks import Mark, MarkKind
from scoregraph.model.meter import Measure, Meter
from scoregraph.model.notes import Note, Notes
from scoregraph.model.score import Part, Score, assemble

T = TypeVar("T")
Time = int | Fraction
"""In the draft's units. Integers are much faster, so readers keep to them where they can."""

LONG_NOTE = 8
"""In quarters. A breve or a longa may outlast its measure, as at the end of a motet."""

_CLEF_LINES = {"G": "2", "C": "3", "F": "4"}
_CLEF_OCTAVES = {-2: "-15", -1: "-8", 1: "+8", 2: "+15"}


@dataclass(slots=True)
class Bar:
    """Meter and key signature hold until they are set again."""

    number: str = ""
    length: Time = 0
    """The furthest that any part reaches. An empty measure is as long as its meter."""
    meter: Meter | None = None
    fifths: int | None = None
    repeat_start: bool = False
    repeat_end: bool = False
    ending: str = ""
    times: int = 2
    unmetered: bool = False
    """From here until the next meter, a measure may have any length."""


@dataclass(slots=True)
class Head:
    """A note head at its sounding pitch. A grace note has no duration."""

    bar: int
    position: Time
    duration: Time
    midi: int
    tpc: int
    part: int
    staff: int
    voice: int
    tied_on: bool = False
    tied_from: bool = False
    grace_order: int = 0
    opens_tremolo: bool = False
    """Whether its chord alternates with the next one."""
    tie_needs_end: bool = False
    """Whether its tie leads only to a head that is `tied_from`."""
    may_be_half_tie: bool = False
    """Unless a tie leads to it, its two marks are the ends of one that is drawn at it alone."""
    source: Any = field(default=None, compare=False)
    """Its element in an XML file."""


@dataclass(slots=True)
class Sign:
    """A mark before it has its time in ticks. `head` is an index into the draft's heads."""

    kind: MarkKind
    bar: int
    position: Time
    place: tuple[int, int, int]
    """Part, staff and voice."""
    text: str = ""
    duration: Time = 0
    head: int | None = None
    verse: int | None = None


@dataclass
class Draft:
    units_per_quarter: int = 1
    parts: list[str] = field(default_factory=list)
    """Their names."""
    bars: list[Bar] = field(default_factory=list)
    heads: list[Head] = field(default_factory=list)
    signs: list[Sign] = field(default_factory=list)
    labels: list[tuple[int, Time, FileLabel]] = field(default_factory=list)
    """The labels in the file, by measure and position."""
    stated: list[Stated] = field(default_factory=list)
    """Its figures and chord symbols."""
    directions: list[Direction] = field(default_factory=list)
    expansion: Expansion | None = None
    clefs: dict[int, str] = field(default_factory=dict)
    """The first clef of each part that has one, such as `C3` or `G2-8`."""
    metadata: dict[str, str] = field(default_factory=dict)
    remarks: dict[str, list[int]] = field(default_factory=dict)
    anchors: list[Anchor] = field(default_factory=list)
    """Where labels can be written into the file, in its order."""
    warnings: list[str] = field(default_factory=list)
    """Those that are about no measure."""

    def check_size(self, bar: int) -> None:
        """Refuse a draft that has too much in it, or would have too many measures with `bar`."""
        check_measure_count(bar + 1)
        if len(self.heads) > 2 * MAX_NOTES:
            raise InputError(f"the score has more than {MAX_NOTES:,} notes.")
        if len(self.stated) > MAX_STATED:
            raise InputError(f"the score has more than {MAX_STATED:,} figures and chord symbols.")

    def bar(self, index: int) -> Bar:
        self.check_size(index)
        while len(self.bars) <= index:
            self.bars.append(Bar())
        return self.bars[index]

    def reach(self, index: int, position: Time) -> None:
        bar = self.bar(index)
        bar.length = max(bar.length, position)

    def remark(self, what: str, bar: int) -> None:
        """Note a thing that was skipped or mended. Each kind gives one warning."""
        self.remarks.setdefault(what, []).append(bar)

    def fault(self, bar: int, cause: str) -> InputError:
        return InputError(f"measure {self.bar(bar).number or bar + 1}: {cause}")

    def note_clef(self, part: int, sign: str, line: str = "", octaves: int = 0) -> None:
        """Only a part's first counts, and only a G, C or F clef."""
        if part not in self.clefs and sign in _CLEF_LINES:
            line = line if line in ("1", "2", "3", "4", "5") else _CLEF_LINES[sign]
            self.clefs[part] = sign + line + _CLEF_OCTAVES.get(octaves, "")

    def mark_head(self, kind: MarkKind, text: str = "", verse: int | None = None) -> None:
        """Put a sign on the latest head."""
        head, index = self.heads[-1], len(self.heads) - 1
        place = (head.part, head.staff, head.voice)
        self.signs.append(Sign(kind, head.bar, head.position, place, text, 0, index, verse))

    def add_words(self, bar: int, position: Time, text: str, *, is_tempo: bool = False) -> None:
        """Any words above or below the staff. They may turn out to be a jump or a tempo."""
        if text := printed(text):
            self.directions.append(Direction(bar, position, text, is_tempo=is_tempo))

    def remove_heads(self, indices: Collection[int]) -> None:
        """Take heads out, with the signs that stand on them."""
        kept = [index for index in range(len(self.heads)) if index not in indices]
        moved = {old: new for new, old in enumerate(kept)}
        self.heads = [self.heads[index] for index in kept]
        self.signs = [
            sign if sign.head is None else replace(sign, head=moved[sign.head])
            for sign in self.signs
            if sign.head not in indices
        ]

    def keep_inside(self) -> None:
        """Grace notes and signs after the last barline belong to the last measure."""
        items: list[Head | Sign] = [*self.heads, *self.signs]
        for item in items:
            if item.bar >= len(self.bars):
                item.bar, item.position = len(self.bars) - 1, self.bars[-1].length

    def finish(self) -> Score:
        """The score, without its labels."""
        if not self.bars or not self.parts:
            raise InputError("the score has no measures.")
        self._remove_impossible()
        meters, lengths = self.meters(), self._lengths()
        times = [*lengths, *(t for head in self.heads for t in (head.position, head.duration))]
        fine = math.lcm(*{time.denominator for time in times})
        grid = fine * self.units_per_quarter
        starts = list(accumulate((int(length * fine) for length in lengths), initial=0))

        def on_grid(time: Time) -> int:
            return time.numerator * fine // time.denominator

        rows = [
            Note(
                starts[h.bar] + on_grid(h.position), on_grid(h.duration), h.midi, h.tpc, h.part,
                h.staff, h.voice, h.grace_order,
            )
            for h in self.heads
        ]  # fmt: skip
        measures = self._measures(starts, meters)
        ties = [_tie_of(head) for head in self.heads]
        joined, owners = join_ties(rows, ties, measures, 4 * grid)
        notes = Notes.from_rows(joined)
        parts = [Part(f"P{index}", name) for index, name in enumerate(self.parts, 1)]
        score = assemble(grid, notes, measures, parts)
        scale = score.ticks_per_quarter

        def ticks(bar: int, position: Time) -> int:
            count, unit = position.numerator * fine, position.denominator
            return (2 * (starts[bar] * unit + count) * scale + grid * unit) // (2 * grid * unit)

        # `assemble` has sorted the notes.
        rank = np.argsort(notes.order()).tolist()
        marks = [
            Mark(
                s.kind, ticks(s.bar, s.position), ticks(0, s.duration), *s.place, s.text,
                None if s.head is None else rank[owners[s.head]], s.verse,
            )
            for s in self.signs
        ]  # fmt: skip
        placed = [_placed(direction, lengths) for direction in self.directions]
        timed = [(ticks(x.bar, x.share * lengths[x.bar]), x.direction) for x in placed]
        marks += tempo_marks(pair for pair in timed if pair[0] < score.duration_ticks)
        metadata = {name: text for name, text in self.metadata.items() if text}
        if self.clefs:
            metadata["clefs"] = " ".join(self.clefs.get(part, "?") for part in range(len(parts)))
        score = replace(
            score,
            title=metadata.pop("title", ""),
            composer=metadata.pop("composer", ""),
            metadata=metadata,
            marks=tuple(sorted(dict.fromkeys(marks), key=lambda mark: mark.onset_ticks)),
        )
        score, remarks = self._with_order(score, placed)
        remarks = {"A measure is longer than its meter": self._overfull(meters, lengths)} | remarks
        warnings = [*self.warnings, *self._warnings(self.remarks | remarks)]
        if not notes:
            warnings.append("The score has no pitched notes.")
        return replace(score, warnings=tuple(warnings))

    def _with_order(self, score: Score, placed: list[Placed]) -> tuple[Score, dict[str, list[int]]]:
        """The score with its jumps, and remarks on the signs that cannot be followed."""
        measures, faults = with_jumps(score, placed)
        if self.expansion:
            measures, unlisted = with_expansion(measures, self.expansion)
            faults += unlisted
        score = replace(score, measures=tuple(measures))
        remarks: dict[str, list[int]] = {}
        for cause, position in (*faults, *score.order.faults):
            remarks.setdefault(cause, []).append(position)
        return score, remarks

    def starts(self) -> list[Time]:
        """When each measure starts, and then when the last one ends."""
        return list(accumulate(self._lengths(), initial=0))

    def timed_labels(self, score: Score) -> list[FileLabel]:
        """The labels in time order, with their ticks in the draft's finished score."""
        starts = self.starts() if self.labels else []
        labels = []
        for bar, position, label in self.labels:
            time = starts[min(bar, len(self.bars))] + position
            labels.append(replace(label, ticks=self.ticks_of(time, score)))
        return sorted(labels, key=lambda label: label.ticks)

    def timed_stated(self, score: Score) -> list[tuple[int, Stated]]:
        """The same for the figures and chord symbols, each after its ticks."""
        starts = self.starts() if self.stated else []
        times = (starts[min(x.bar, len(self.bars))] + x.position for x in self.stated)
        timed = zip((self.ticks_of(time, score) for time in times), self.stated, strict=True)
        return sorted(timed, key=lambda pair: pair[0])

    def ticks_of(self, time: Time, score: Score) -> int:
        """A time or a length in the draft's units as the nearest count of the score's ticks."""
        units = self.units_per_quarter
        return (2 * time * score.ticks_per_quarter + units) // (2 * units)

    def meters(self) -> list[Meter]:
        """The meter that holds in each measure."""
        return list(accumulate((bar.meter for bar in self.bars), _latest, initial=Meter()))[1:]

    def _remove_impossible(self) -> None:
        """Heads and key signatures that no score can have, whatever the file says."""
        faults = {index: fault for index, head in enumerate(self.heads) if (fault := _fault(head))}
        for index, fault in faults.items():
            self.remark(f"Notes {fault} are left out", self.heads[index].bar)
        if faults:
            self.remove_heads(faults)
        for head in self.heads:
            if head.staff < 1:
                self.remark("Notes on a staff 0 are put on the first", head.bar)
                head.staff = 1
        for index, bar in enumerate(self.bars):
            if abs(bar.fifths or 0) > MAX_FIFTHS:
                self.remark(f"A key signature of over {MAX_FIFTHS} accidentals is left out", index)
                bar.fifths = None

    def _overfull(self, meters: list[Meter], lengths: list[Time]) -> list[int]:
        """The measures that are longer than a meter that the file has stated.

        One that only a long note makes so is as it should be.
        """
        found, stated = [], False
        for index, (bar, meter, length) in enumerate(zip(self.bars, meters, lengths, strict=True)):
            stated = (stated or bar.meter is not None) and not bar.unmetered
            if stated and length * meter.denominator > 4 * meter.numerator * self.units_per_quarter:
                found.append(index)
        held = self._held_out({index: meters[index] for index in found}) if found else ()
        return [index for index in found if index not in held]

    def _held_out(self, meters: dict[int, Meter]) -> set[int]:
        """Of some measures, those where all that goes past the meter is long and starts in it."""
        held, overfull = set[int](), set[int]()
        items: list[Head | Sign] = [*self.heads, *(x for x in self.signs if x.kind == "rest")]
        for item in (item for item in items if item.bar in meters):
            full = meters[item.bar].quarters * self.units_per_quarter
            if item.position + item.duration > full:
                is_long = item.duration >= LONG_NOTE * self.units_per_quarter
                if not is_long or item.position >= full:
                    overfull.add(item.bar)
                elif isinstance(item, Head):
                    held.add(item.bar)
        return held - overfull

    def _lengths(self) -> list[Time]:
        meters = self.meters()
        nominal = {meter: whole(meter.quarters * self.units_per_quarter) for meter in set(meters)}
        return [self._length(bar, nominal[m]) for bar, m in zip(self.bars, meters, strict=True)]

    def _length(self, bar: Bar, nominal: Time) -> Time:
        """Programs round tuplets, and the few ticks that this adds up to are no music."""
        near = -self.units_per_quarter < 50 * (bar.length - nominal) < self.units_per_quarter
        return nominal if near or bar.length <= 0 else bar.length

    def numbers(self) -> list[str]:
        """An unnumbered first measure counts back from the next, and others share a number."""
        named = next((bar.number for bar in self.bars if bar.number), None)
        if named is None:
            return [str(index + 1) for index in range(len(self.bars))]
        first = str(max(int(named) - 1, 0)) if named.isdecimal() else "0"
        numbers = accumulate((bar.number for bar in self.bars), _latest, initial=first)
        return list(numbers)[1:]

    def _measures(self, starts: list[int], meters: list[Meter]) -> list[Measure]:
        measures, fifths = [], 0
        for index, (bar, number) in enumerate(zip(self.bars, self.numbers(), strict=True)):
            fifths = fifths if bar.fifths is None else bar.fifths
            onset, length = starts[index], starts[index + 1] - starts[index]
            times = bar.times if bar.repeat_end else 2
            repeats = (bar.repeat_start, bar.repeat_end, bar.ending, (), times)
            measures.append(Measure(number, onset, length, meters[index], fifths, 0, *repeats))
        return measures

    def _warnings(self, remarks: dict[str, list[int]]) -> list[str]:
        numbers = self.numbers()
        return [
            f"{what} ({in_measures([numbers[min(bar, len(numbers) - 1)] for bar in bars])})."
            for what, bars in remarks.items()
            if bars
        ]


def _placed(direction: Direction, lengths: list[Time]) -> Placed:
    """One after the last barline stands at the end of the last measure."""
    if direction.bar >= len(lengths):
        return Placed(replace(direction, bar=len(lengths) - 1), Fraction(1))
    share = Fraction(direction.position) / lengths[direction.bar]
    return Placed(direction, min(max(share, Fraction(0)), Fraction(1)))


def _tie_of(head: Head) -> Tie:
    if not head.tied_on and not head.tied_from:
        return UNTIED
    return Tie(head.tied_on, head.tied_from, head.tie_needs_end, head.may_be_half_tie)


def _fault(head: Head) -> str:
    if not 0 <= head.midi <= 127:
        return "outside the pitch range of MIDI"
    if not name_fits(head.midi, head.tpc):
        return "whose name does not fit their pitch"
    if head.duration < 0 or (head.position < 0 and not head.bar):
        return "with a negative time"
    return ""


def _latest(earlier: T, later: T | None) -> T:
    return later or earlier


class GraceCounter:
    """Numbers the grace notes and chords that stand at one time in one voice."""

    def __init__(self) -> None:
        self._counts: Counter[object] = Counter()

    def order(self, place: object, *, in_chord: bool = False) -> int:
        self._counts[place] += not in_chord
        return self._counts[place]
