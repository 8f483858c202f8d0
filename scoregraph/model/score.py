"""A score: notes, measures and parts on one exact grid of ticks."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from scoregraph.arrays import Floats, Ints, containing
from scoregraph.errors import InputError
from scoregraph.limits import MAX_NOTES, MAX_TICKS, check_measure_count
from scoregraph.model.idioms import ScoreIdiom
from scoregraph.model.marks import Mark
from scoregraph.model.meter import Beats, Measure, beats_of, with_upbeats
from scoregraph.model.notes import Notes
from scoregraph.model.order import Order, order_of

BASE_TICKS = 48
"""Every grid divides the quarter at least this finely, so that labels between notes fit it."""


@dataclass(frozen=True, slots=True)
class Part:
    id: str
    name: str = ""


@dataclass(frozen=True, eq=False)
class Places:
    """Where some times fall in a score."""

    measure_index: Ints
    beat_index: Ints
    beat: Floats
    """1.0 on the downbeat, 2.5 halfway through the second beat."""


@dataclass(frozen=True)
class Score:
    """A piece of music. Its times are whole ticks, `ticks_per_quarter` to the quarter note.

    `scoregraph.load` reads one. `assemble` builds one, sorts the notes and chooses the grid.
    """

    ticks_per_quarter: int
    notes: Notes
    measures: tuple[Measure, ...]
    parts: tuple[Part, ...]
    title: str = ""
    composer: str = ""
    spelled: bool = True
    """False where note names and key signatures are guesses, as for MIDI."""
    warnings: tuple[str, ...] = ()
    marks: tuple[Mark, ...] = ()
    metadata: Mapping[str, str] = field(default_factory=dict)
    """What else the file says of the piece, such as `lyricist`, `opus` or `rights`."""
    variant: str = ""
    """Tells it from a stored score with the same notes but other words, numbers or titles."""
    idiom: ScoreIdiom | None = field(default=None, compare=False)
    """As a library has it, or as someone has chosen. Ask `idiom_of`, which works for any score."""

    @cached_property
    def id(self) -> str:
        """The `music_id`, unless this is a `variant`."""
        if not self.variant:
            return self.music_id
        return hashlib.sha256(f"{self.music_id} {self.variant}".encode()).hexdigest()[:20]

    @cached_property
    def music_id(self) -> str:
        """A hash of the musical content. Titles, names and the file's format do not count."""
        bars = [
            (m.onset_ticks, m.duration_ticks, str(m.meter), m.fifths, m.repeat_start, m.repeat_end)
            for m in self.measures
        ]
        digest = hashlib.sha256(repr((self.ticks_per_quarter, bars)).encode())
        digest.update(self.notes.table().astype("<i8").tobytes())
        for seconds in (self.notes.onset_seconds, self.notes.played_onset):
            if seconds is not None:
                digest.update(np.rint(np.nan_to_num(seconds) * 1000).astype("<i8").tobytes())
        return digest.hexdigest()[:20]

    @cached_property
    def beats(self) -> Beats:
        return beats_of(self.measures, self.ticks_per_quarter)

    @cached_property
    def order(self) -> Order:
        """The path through the measures, with repeats and jumps."""
        return order_of(self.measures)

    @property
    def duration_ticks(self) -> int:
        return self.measures[-1].offset_ticks

    def quarters(self, ticks: int) -> float:
        """A time or a length in quarter notes."""
        return ticks / self.ticks_per_quarter

    def locate(self, ticks: Ints) -> Places:
        """The measure and the beat of each of some times."""
        beats = self.beats
        index = np.maximum(containing(beats.onset_ticks, ticks), 0)
        position = (ticks - beats.downbeat_ticks[index]) / beats.unit_ticks[index]
        return Places(beats.measure[index], index, 1 + position)

    def measure_at(self, ticks: int) -> Measure:
        """The measure that holds a time; the first or the last for one beyond the ends."""
        return self.measures[int(self.locate(np.array([ticks])).measure_index[0])]

    def notes_at(self, ticks: int) -> tuple[int, ...]:
        """The notes that are struck at a time, or else those that sound through it."""
        notes = self.notes
        first, last = np.searchsorted(notes.onset_ticks, [ticks, ticks + 1])
        found = first + np.flatnonzero(notes.duration_ticks[first:last])
        if not len(found):
            found = np.flatnonzero(notes.offset_ticks[:first] > ticks)
        return tuple(found.tolist())

    def __repr__(self) -> str:
        by = f" by {self.composer}" if self.composer else ""
        return f"<Score {self.title!r}{by}: {len(self.measures)} measures, {len(self.notes)} notes>"


def assemble(
    ticks_per_quarter: int, notes: Notes, measures: Sequence[Measure], parts: Sequence[Part]
) -> Score:
    """Check what a reader found and put it in the one form that equal music has.

    `measures` need the right onsets only: each lasts until the next, and the last one at least
    until the notes end. The result may have another grid than the arguments.
    """
    _check(notes, measures)
    end = max(int(notes.offset_ticks.max(initial=0)), measures[-1].offset_ticks)
    ends = [m.onset_ticks for m in measures[1:]] + [end]
    filled = [
        (m, stop - m.onset_ticks)
        for m, stop in zip(measures, ends, strict=True)
        if stop > m.onset_ticks
    ]
    if not filled:
        raise InputError("the score has no notes that take time.")
    times = [t for m, length in filled for t in (m.onset_ticks, length, m.lead_ticks)]
    of_notes = int(np.gcd.reduce(np.concatenate([notes.onset_ticks, notes.duration_ticks])))
    step = math.gcd(ticks_per_quarter, of_notes, *times)
    beat_parts = {meter.beat_quarters.denominator for meter in {m.meter for m, _ in filled}}
    grid = math.lcm(ticks_per_quarter // step, BASE_TICKS, *beat_parts)
    factor = grid // (ticks_per_quarter // step)
    if max(end // step * factor, grid) > MAX_TICKS:
        raise InputError("the rhythms are too fine or too long to be timed exactly.")
    notes = replace(
        notes,
        onset_ticks=notes.onset_ticks // step * factor,
        duration_ticks=notes.duration_ticks // step * factor,
    )
    scaled = [
        replace(
            m,
            onset_ticks=m.onset_ticks // step * factor,
            duration_ticks=length // step * factor,
            lead_ticks=m.lead_ticks // step * factor,
        )
        for m, length in filled
    ]
    return Score(grid, notes.sorted(), tuple(with_upbeats(scaled, grid)), tuple(parts))


def excerpt(score: Score, bars: range) -> Score:
    """The notes that start in some measures, by their positions, as a score from time zero."""
    start, end = score.measures[bars[0]].onset_ticks, score.measures[bars[-1]].offset_ticks
    notes = score.notes.take(np.arange(*score.notes.onset_ticks.searchsorted([start, end])))
    measures = (score.measures[position] for position in bars)
    return replace(
        score,
        notes=replace(notes, onset_ticks=notes.onset_ticks - start),
        measures=tuple(replace(m, onset_ticks=m.onset_ticks - start) for m in measures),
        marks=(),
    )


def _check(notes: Notes, measures: Sequence[Measure]) -> None:
    if len(notes) > MAX_NOTES:
        raise InputError(f"the score has {len(notes):,} notes, and the limit is {MAX_NOTES:,}.")
    check_measure_count(len(measures))
    onsets = [m.onset_ticks for m in measures]
    if not measures or onsets[0] != 0 or onsets != sorted(onsets):
        raise InputError("the measures do not run in order from the start of the score.")
    faults = {
        "starts before the first measure": notes.onset_ticks < 0,
        "has a negative duration": notes.duration_ticks < 0,
        "is outside the pitch range of MIDI": (notes.midi < 0) | (notes.midi > 127),
        "has a name that contradicts its pitch": (notes.tpc * 7 - notes.midi) % 12 != 0,
    }
    for fault, where in faults.items():
        if where.any():
            index = containing(np.array(onsets), notes.onset_ticks[where][:1])[0]
            raise InputError(f"measure {measures[max(index, 0)].number}: a note {fault}.")
