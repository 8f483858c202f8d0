"""A score as it is printed: note values, rests, ties, beams and accidentals.

MEI and MusicXML are both written from this, so they show the same thing.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from ingest.building.signatures import signature_alter
from ingest.notation.clefs import choose_clefs
from ingest.notation.directions import directions_of
from ingest.notation.layout import Event, Staff, Voice, lay_out
from ingest.notation.rhythm import SHORTEST, Value, find_tuplets, values
from ingest.notation.stacks import are_figures
from scoregraph.model.analysis import Analysis
from scoregraph.model.marks import Mark
from scoregraph.model.meter import Measure
from scoregraph.model.notes import Note, note_id
from scoregraph.model.score import Score
from scoregraph.theory.pitch import alter_of, octave_of, step_of
from scoregraph.transcription.arrangement import arranged


@dataclass(slots=True)
class Head:
    index: int
    note: Note
    tie_count: int
    """How many heads of the same note come before it."""
    tied_on: bool
    marks: list[Mark]
    accidental: bool = False

    @property
    def id(self) -> str:
        return head_id(self.index, self.tie_count)


def head_id(note: int, tie_count: int) -> str:
    """A note's first head has the note's id, and those tied to it `ID-t1`, `ID-t2` and so on."""
    return note_id(note) + (f"-t{tie_count}" if tie_count else "")


@dataclass(slots=True)
class Slot:
    """A note, a chord, or a rest if it has no heads. A grace note takes no ticks."""

    value: Value
    onset_ticks: int
    duration_ticks: int
    heads: list[Head]
    hidden: bool = False
    beam: int | None = None
    """Equal for neighbours under one beam."""


class Sheet:
    """Ask for each measure once, in order, since ties are counted on the way."""

    def __init__(
        self, source: Score, layers: Sequence[Analysis], bars: range | None = None
    ) -> None:
        self.score = score = arranged(source, layers)
        self._notes = notes = score.notes.rows()
        # Where two voices meet on a key, MIDI has a note without length that is no grace note.
        struck = set() if source.spelled else {(n[0], n.midi) for n in notes if n.duration_ticks}
        shown = [i for i, n in enumerate(notes) if n.duration_ticks or (n[0], n.midi) not in struck]
        self.bars = bars = bars or range(len(score.measures))
        start, end = score.measures[bars[0]].onset_ticks, score.measures[bars[-1]].offset_ticks
        if bars.stop == len(score.measures):
            end += 1  # A grace note may stand at the very end.
        shown = [
            i for i in shown if notes[i][0] < end and notes[i][0] + max(notes[i][1], 1) > start
        ]
        self.staves = lay_out(score, shown)
        counts = Counter(staff.part for staff in self.staves)
        self.clefs = [choose_clefs(s, score, keyboard=counts[s.part] == 2) for s in self.staves]
        self.staff_index = {(s.part, s.number): index for index, s in enumerate(self.staves)}
        self.directions = directions_of(score)
        self.tempos: dict[int, list[Mark]] = defaultdict(list)
        """By the onsets of their measures."""
        for mark in (mark for mark in score.marks if mark.kind == "tempo"):
            self.tempos[score.measure_at(mark.onset_ticks).onset_ticks].append(mark)
        self._written: Counter[int] = Counter()
        self._marks: dict[int, list[Mark]] = defaultdict(list)
        figured = _figured_by_lyrics(score) if any(x.task == "figures" for x in layers) else ()
        for mark in score.marks:
            is_figure = mark.kind == "lyric" and (mark.part, mark.staff) in figured
            if mark.note is not None and not is_figure:
                self._marks[mark.note].append(mark)

    def measure(self, position: int) -> list[list[list[Slot]]]:
        """For each staff, its voices. Every voice fills the measure."""
        staves = [self._staff(staff, position) for staff in self.staves]
        slots = [slot for voices in staves for voice in voices for slot in voice]
        _set_accidentals(slots, self.score.measures[position].fifths)
        return staves

    def _staff(self, staff: Staff, position: int) -> list[list[Slot]]:
        measure = self.score.measures[position]
        voices = [self._voice(events, measure) for events in staff.measures.get(position, [[]])]
        # The voice with the most notes shows its rests, and the others only those within a beat.
        main = min(voices, key=lambda x: sum(s.duration_ticks for s in x if not s.heads))
        beat = measure.meter.beat_quarters
        for voice in voices:
            sounding = {slot.value.start // beat for slot in voice if slot.heads}
            visited = not sounding and position in staff.pitches
            for slot in (slot for slot in voice if not slot.heads):
                aside = voice is not main and slot.value.start // beat not in sounding
                slot.hidden = visited or aside
        return voices

    def _voice(self, events: Voice, measure: Measure) -> list[Slot]:
        grid, meter = self.score.ticks_per_quarter, measure.meter
        downbeat = measure.onset_ticks - measure.lead_ticks
        spans, now = [], measure.onset_ticks
        for event in [*events, Event(measure.offset_ticks, measure.offset_ticks, [])]:
            if event.start > now:
                spans.append(Event(now, event.start, []))
            spans += [event] if event.notes else []
            now = event.end
        times = [
            (Fraction(s.start - downbeat, grid), Fraction(s.end - downbeat, grid)) for s in spans
        ]
        tuplets = find_tuplets((time for pair in times for time in pair), meter)
        slots = []
        for span, (start, end) in zip(spans, times, strict=True):
            found = values(start, end, meter, tuplets, rest=not span.notes)
            if not found:
                within = next((t for t in tuplets if t.start < start < t.end), None)
                found = [Value(start, end, SHORTEST if end > start else Fraction(1, 2), 0, within)]
            cuts = [span.start, *(downbeat + round(v.start * grid) for v in found[1:]), span.end]
            for value, first, last in zip(found, cuts, cuts[1:], strict=False):
                if last > first or span.start == span.end:
                    heads = [self._head(index, first, last) for index in span.notes]
                    slots.append(Slot(value, first, last - first, heads))
        _set_beams(slots, measure)
        return slots

    def _head(self, index: int, start: int, end: int) -> Head:
        note, count = self._notes[index], self._written[index]
        self._written[index] += 1
        marks = [
            m for m in self._marks.get(index, ()) if start <= m.onset_ticks < max(end, start + 1)
        ]
        return Head(index, note, count, end < note.onset_ticks + note.duration_ticks, marks)


def _figured_by_lyrics(score: Score) -> set[tuple[int, int]]:
    """The parts and staves whose lyrics are figures."""
    syllables = defaultdict(list)
    for mark in (mark for mark in score.marks if mark.kind == "lyric"):
        syllables[mark.part, mark.staff].append(mark.text)
    return {place for place, own in syllables.items() if are_figures(own)}


def _set_beams(slots: list[Slot], measure: Measure) -> None:
    meter = measure.meter
    # Eighths in 3/8 are beamed across the bar, all else by the beat.
    unit = meter.beat_quarters if meter.beat_quarters >= 1 else meter.quarters

    def group_of(slot: Slot) -> tuple[object, int] | None:
        # A beam runs over a short rest, so that detached notes do not each get flags.
        value = slot.value
        joins = value.base < 1 if slot.heads else value.base < Fraction(1, 2) and not slot.hidden
        return (value.tuplet, value.start // unit) if joins else None

    for number, (group, members) in enumerate(groupby(slots, group_of)):
        run = list(members)
        timed = [place for place, slot in enumerate(run) if slot.duration_ticks and slot.heads]
        if group is not None and len(timed) > 1:
            for slot in run[timed[0] : timed[-1] + 1]:
                slot.beam = number


def _set_accidentals(slots: list[Slot], fifths: int) -> None:
    """An accidental holds for its line until the barline, across the voices of a staff."""
    in_force: dict[tuple[object, ...], int] = {}
    for slot in sorted(slots, key=lambda slot: (slot.onset_ticks, slot.duration_ticks > 0)):
        for head in slot.heads:
            note, alter = head.note, alter_of(head.note.tpc)
            line = (note.part, note.staff, step_of(note.tpc), octave_of(note.tpc, note.midi))
            from_key = signature_alter(step_of(note.tpc), fifths)
            if not head.tie_count and alter != in_force.get(line, from_key):
                head.accidental, in_force[line] = True, alter
