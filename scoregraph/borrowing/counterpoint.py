"""What else two scores share around a melody: the other voices, and its own way on."""

from dataclasses import dataclass

import numpy as np

from scoregraph.arrays import Bools, Floats, Ints, expand_runs, pair_ranks
from scoregraph.borrowing.lines import BREAK, INTERVALS, WIDEST, Lines, firsts
from scoregraph.borrowing.material import Material, shared_bits
from scoregraph.borrowing.melodies import NOTE_COST, Melodies

_MARGIN = 6
"""The time of so many of the melody's notes is searched before and after it."""
_MOST_MOVES = 2000
_LEEWAY = 0.2
"""A note may come early or late by this share of the note before it."""
_STRETCH_COST = 3.0
_MELODY_COST = 10.0
"""A long stretch counts in full but for this, which is less than chance takes of a lone melody."""


@dataclass(frozen=True, eq=False)
class Counterpoint:
    """Pairs of rows whose notes are reached by the same interval at the same time, by melody."""

    melody: Ints
    row: Ints
    other_row: Ints
    bits: Floats
    """What they add to each melody."""


def counterpoint_of(ours: Material, theirs: Material, melodies: Melodies) -> Counterpoint:
    """The stretches of three or more notes that come with each melody in both scores."""
    melody, row, other = _coinciding(ours.lines, theirs.lines, melodies)
    order = np.lexsort((row, melody))
    melody, row, other = melody[order], row[order], other[order]
    goes_on = (np.diff(row, prepend=-2) == 1) & (np.diff(other, prepend=-2) == 1)
    opens = ~goes_on | (np.diff(melody, prepend=-1) != 0)
    stretch = np.cumsum(opens) - 1
    independent = ~_doubling(ours.lines, melodies, melody, row)
    bits = _stretch_bits(stretch, independent, *shared_bits(ours, row, theirs, other))
    kept = bits[stretch] > 0
    added = np.bincount(melody[opens], bits, len(melodies)).astype(float)
    return Counterpoint(melody[kept], row[kept], other[kept], added)


def _stretch_bits(stretch: Ints, independent: Bools, pitch: Floats, both: Floats) -> Floats:
    """What each stretch adds, as a few notes of harmony or as a melody in its own right."""
    moves, own_moves = np.bincount(stretch), np.bincount(stretch, independent)
    as_harmony = np.bincount(stretch, pitch * independent) - _STRETCH_COST
    as_melody = np.bincount(stretch, both - 2 * NOTE_COST) - _MELODY_COST
    bits = np.where(2 * own_moves > moves, np.maximum(as_harmony, as_melody), as_harmony)
    return np.where(own_moves > 1, bits.clip(min=0), 0)


def _coinciding(ours: Lines, theirs: Lines, melodies: Melodies) -> tuple[Ints, Ints, Ints]:
    """Lay the scores over each other as each melody says, in any octave, and pair their moves."""
    of_melody, row, other = melodies.moves()
    speed = melodies.speeds(ours, theirs)
    delay = melodies.medians(theirs.onset_ticks[other] - speed[of_melody] * ours.onset_ticks[row])
    steps = theirs.step[melodies.first + melodies.shift] - ours.step[melodies.first]

    melody, row = _moves_around(ours, melodies)
    wanted = _kinds(ours.step[row] + steps[melody], ours.interval[row])
    time = speed[melody] * ours.onset_ticks[row] + delay[melody]
    leeway = _LEEWAY * speed[melody] * ours.gap_ticks[row]

    other = _written_moves(theirs)
    kinds = _kinds(theirs.step[other], theirs.interval[other])
    # Complex numbers sort by their real part, and then by the imaginary one.
    offered = kinds + 1j * theirs.onset_ticks[other]
    order = np.lexsort((theirs.onset_ticks[other], kinds))
    first = offered[order].searchsorted(wanted + 1j * (time - leeway))
    nearest = order[first.clip(max=len(order) - 1)]
    other = other[nearest]
    found = (kinds[nearest] == wanted) & (abs(theirs.onset_ticks[other] - time) <= leeway)
    found &= ~_within(ours, row, melodies.first[melody], melodies.last[melody])
    other_ends = ((end + melodies.shift)[melody] for end in (melodies.first, melodies.last))
    found &= ~_within(theirs, other, *other_ends)
    return melody[found], row[found], other[found]


def _written_moves(lines: Lines) -> Ints:
    return np.flatnonzero((lines.level == 0) & (lines.interval != BREAK))


def _kinds(step: Ints, interval: Ints) -> Ints:
    """One number for a note's letter and the interval that leads to it."""
    return step % 7 * INTERVALS + interval + WIDEST


def _moves_around(lines: Lines, melodies: Melodies) -> tuple[Ints, Ints]:
    rows = _written_moves(lines)
    rows = rows[np.argsort(lines.onset_ticks[rows], kind="stable")]
    start, end = lines.onset_ticks[melodies.first], lines.onset_ticks[melodies.last]
    margin = _MARGIN * (end - start) // (melodies.last - melodies.first)
    first = lines.onset_ticks[rows].searchsorted(start - margin)
    last = lines.onset_ticks[rows].searchsorted(end + margin, side="right")
    melody, index = expand_runs(first, np.minimum(last, first + _MOST_MOVES))
    return melody, rows[index]


def _within(lines: Lines, row: Ints, first: Ints, last: Ints) -> Bools:
    """Whether a row is in the voice and the time of the rows from `first` to `last`."""
    onset = lines.onset_ticks
    meanwhile = (onset[first] < onset[row]) & (onset[row] <= onset[last])
    return np.asarray(meanwhile & (lines.voice[row] == lines.voice[first]))


def _doubling(lines: Lines, melodies: Melodies, melody: Ints, row: Ints) -> Bools:
    """Which moves go in parallel with the melody or with an earlier one, and so say nothing new."""
    own_melody, own_row, _ = melodies.moves()
    rows = np.append(own_row, row)
    moment = pair_ranks(np.append(own_melody, melody), lines.onset_ticks[rows])
    return ~firsts(moment * INTERVALS + lines.interval[rows])[len(own_row) :]
