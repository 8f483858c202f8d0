"""The melodic lines of a score, as written and without their ornaments.

They are fixed sequences within one written voice, with intervals on the staff, so that their
figures can be counted and indexed. The motifs' `Surface` instead leaves open which way a line goes,
also across voices, and can only be searched for a figure that is known.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from scoregraph.arrays import Bools, Ints
from scoregraph.model.score import Score
from scoregraph.model.voices import voice_numbers

WIDEST = 8
"""Leaps of a ninth and more are all alike."""
BREAK = 0
"""In place of an interval, on the first note of a phrase."""
INTERVALS = 2 * WIDEST + 1
NO_RHYTHM = 11
"""In place of a rhythm, on the first two notes of a phrase."""

Number = TypeVar("Number", bound=np.generic)

_SIDES = (1, -1, 1, -1)
"""A voice with chords gives its top line, its bottom line, and the same of what is left."""
_LEAST_LEFT = 0.1
"""The share of a voice's notes that is worth another line."""
_PULSES = (2, 1, 0.5)
"""Per beat. An outline has the notes that sound on one of these pulses."""
_MOST_KEPT = 0.85
"""An outline that keeps more of the notes than this says nothing new."""
_CHORD_SECONDS = 0.05
"""A played note belongs to the chord of the note before it, if it comes this soon."""
_SHORTEST_PHRASE = 4
"""A rest of a beat ends a phrase that has so many notes."""
_LONG_REST = 6
"""A rest of so many beats ends any phrase."""
_NEARBY = 100
"""So many notes on either side of a note tell which scale it is in."""


@dataclass(frozen=True, eq=False)
class Lines:
    """One row per note, phrase after phrase. A repeated note is part of the note before it."""

    note: Ints
    """The index among the score's notes."""
    onset_ticks: Ints
    offset_ticks: Ints
    step: Ints
    """The place on the staff, seven to the octave."""
    midi: Ints
    degree: Ints
    """Fifths above the mean of the notes around it, in tenths. Transposition leaves it as it is."""
    voice: Ints
    """Equal for a line and its outlines."""
    level: Ints
    """0 as written, and higher for each barer outline."""
    interval: Ints
    """In steps from the row before, or `BREAK`."""

    def __len__(self) -> int:
        return len(self.note)

    @cached_property
    def gap_ticks(self) -> Ints:
        """The time since the row before. It means nothing at a `BREAK`."""
        return np.maximum(np.diff(self.onset_ticks, prepend=0), 1)

    @cached_property
    def rhythm(self) -> Ints:
        """The ratio of the two gaps before each row, as a class below `NO_RHYTHM`, or else that."""
        halves_of_doublings = np.rint(2 * np.diff(np.log2(self.gap_ticks), prepend=0))
        middle = NO_RHYTHM // 2
        classes = halves_of_doublings.clip(-middle, middle).astype(np.int64) + middle
        return np.where(self.position >= 2, classes, NO_RHYTHM)

    @cached_property
    def position(self) -> Ints:
        """How many rows of its phrase come before each row."""
        rows = np.arange(len(self))
        return rows - np.maximum.accumulate(np.where(self.interval == BREAK, rows, 0))

    def figures(self, intervals: int, *, with_rhythm: bool = False) -> Ints:
        """For each row, a code of so many intervals up to it. A `BREAK` counts as one of them."""
        columns = [earlier(self.interval, back) + WIDEST for back in range(intervals)]
        if with_rhythm:
            columns += [earlier(self.rhythm, back) for back in range(intervals - 1)]
        return np.ravel_multi_index(columns, [INTERVALS] * len(columns)).astype(np.int64)


def earlier(values: NDArray[Number], rows: int) -> NDArray[Number]:
    """For each row, the value so many rows before it; 0 where there is none."""
    return np.concatenate([np.zeros(rows, values.dtype), values])[: len(values)]


def firsts(values: Ints) -> Bools:
    """Where each value comes for the first time."""
    first = np.zeros(len(values), bool)
    first[np.unique(values, return_index=True)[1]] = True
    return first


def lines_of(score: Score) -> tuple[Lines, Ints]:
    """The lines as written and then their outlines, and the repeated notes that they leave out.

    The latter are [2, repetitions]: a note, and the note that repeats it.
    """
    notes = score.notes
    note, voice = _written(score)
    step = (7 * notes.midi[note] - notes.tpc[note]) // 12
    phrase = _phrases(score, note, voice)
    moves = _moves(step, phrase)
    repeated = np.flatnonzero(~moves)
    levels = [np.flatnonzero(moves)]
    for on_pulse in _on_pulses(score, note):
        rows = np.flatnonzero(on_pulse)
        rows = rows[_moves(step[rows], phrase[rows])]
        if len(rows) < _MOST_KEPT * len(levels[-1]):
            levels.append(rows)
    rows = np.concatenate(levels)
    level = np.repeat(np.arange(len(levels)), [len(kept) for kept in levels])
    interval = np.diff(step[rows], prepend=0).clip(-WIDEST, WIDEST)
    interval[_changes(phrase[rows]) | _changes(level)] = BREAK
    last_repetition = np.flatnonzero(np.roll(moves, -1))[np.cumsum(moves) - 1]
    lines = Lines(
        note=note[rows],
        onset_ticks=notes.onset_ticks[note[rows]],
        offset_ticks=notes.offset_ticks[note[last_repetition[rows]]],
        step=step[rows],
        midi=notes.midi[note[rows]],
        degree=_degrees(notes.tpc)[note[rows]],
        voice=voice[rows],
        level=level,
        interval=interval,
    )
    return lines, np.stack([note[repeated - 1], note[repeated]])


def _written(score: Score) -> tuple[Ints, Ints]:
    """The notes of all lines, one line after the other, and the number of each one's line."""
    notes = score.notes
    sounding = np.flatnonzero(~notes.grace)
    voice = voice_numbers(notes)[sounding]
    order = np.argsort(voice, kind="stable")
    lines = []
    for left in np.split(sounding[order], np.flatnonzero(np.diff(voice[order])) + 1):
        least = _LEAST_LEFT * len(left)
        for side in _SIDES:
            if len(left) > least:
                outer = _outermost(score, left, side)
                lines.append(left[outer])
                left = left[~outer]
    numbers = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    return np.concatenate([sounding[:0], *lines]), numbers


def _outermost(score: Score, note: Ints, side: int) -> Bools:
    """Which of some notes are the highest when they are struck, or with `side` -1 the lowest."""
    notes = score.notes
    onset, offset = notes.onset_ticks[note], notes.offset_ticks[note]
    height = side * notes.midi[note]
    if notes.onset_seconds is None:
        chord = onset
    else:
        chord = np.cumsum(np.diff(notes.onset_seconds[note], prepend=0) > _CHORD_SECONDS)
    order = np.lexsort((height, chord))
    tips = order[np.diff(chord[order], append=-1) != 0]
    outer = np.zeros(len(note), bool)
    held_until, held_height = 0, 0
    columns = (column[tips].tolist() for column in (onset, offset, height))
    for tip, start, end, own_height in zip(tips.tolist(), *columns, strict=True):
        # In legato playing a note lasts into the next, and does not hide it.
        hidden = own_height < held_height and 2 * held_until > start + end
        if not hidden:
            outer[tip], held_until, held_height = True, end, own_height
    return outer


def _phrases(score: Score, note: Ints, voice: Ints) -> Ints:
    """A number for each stretch of a line between two rests."""
    onset, offset = score.notes.onset_ticks[note], score.notes.offset_ticks[note]
    beat = score.beats.unit_ticks[score.locate(onset).beat_index]
    rest_beats = (onset - earlier(offset, 1)) / beat
    starts = _changes(voice) | (rest_beats >= _LONG_REST)
    after_rest = np.flatnonzero(starts | (rest_beats >= 1))
    starts[after_rest[np.diff(after_rest, prepend=0) >= _SHORTEST_PHRASE]] = True
    return np.cumsum(starts)


def _degrees(tpc: Ints) -> Ints:
    index, sums = np.arange(len(tpc)), np.append(0, np.cumsum(tpc))
    first, last = np.maximum(index - _NEARBY, 0), np.minimum(index + _NEARBY, len(tpc))
    return np.asarray(10 * tpc - 10 * (sums[last] - sums[first]) // (last - first))


def _changes(values: Ints) -> Bools:
    return np.not_equal(np.diff(values, prepend=values[:1] - 1), 0)


def _moves(step: Ints, phrase: Ints) -> Bools:
    return _changes(phrase) | _changes(step)


def _on_pulses(score: Score, note: Ints) -> Iterator[Bools]:
    """For each of the `_PULSES`, which notes sound on it."""
    onset, duration = score.notes.onset_ticks[note], score.notes.duration_ticks[note]
    places = score.locate(onset)
    start = places.beat - 1
    end = start + duration / score.beats.unit_ticks[places.beat_index]
    compound = np.array([m.meter.compound for m in score.measures])[places.measure_index]
    beats = np.array([m.meter.beats for m in score.measures])[places.measure_index]
    for pulses in _PULSES:
        per_beat = np.full(len(note), float(pulses))
        if pulses > 1:
            per_beat[compound] = 3
        if pulses < 1:
            per_beat[beats == 3] = 1 / 3
        yield np.ceil(start * per_beat - 1e-6) < end * per_beat - 1e-6
