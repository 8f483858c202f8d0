"""What sounds together in a score, measured in the few ways that tell idioms apart.

Only pitches, times and measures count, so MIDI and a short score measure as the parts do.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scoregraph.arrays import Bools, Ints, containing, distinct, expand_runs
from scoregraph.model.notes import Notes
from scoregraph.model.score import Score

_SETS = np.arange(1 << 12)
"""Every set of pitch classes, with a bit for each."""
_SIZES = np.array([bits.bit_count() for bits in range(1 << 12)])
_RUN = 16
"""So many notes in a row are held against a scale."""


def _transpositions(*shapes: Sequence[int]) -> Ints:
    sets = [sum(1 << (step + up) % 12 for step in shape) for shape in shapes for up in range(12)]
    return np.array(sets)[:, None]


def _part_of(*shapes: Sequence[int]) -> Bools:
    """For each set, whether it lies within one of these chords, on any root."""
    return np.asarray(np.any(_SETS & ~_transpositions(*shapes) == 0, axis=0))


def _including(*shapes: Sequence[int]) -> Bools:
    """For each set, whether it has all the notes of one of these chords, on any root."""
    return np.asarray(np.any(~_SETS & _transpositions(*shapes) == 0, axis=0))


_IN_FIFTH = _part_of((0, 7))
_IN_TRIAD = _part_of((0, 4, 7), (0, 3, 7))
_IN_SEVENTH_CHORD = _part_of((0, 4, 7, 10), (0, 3, 7, 10), (0, 3, 6, 10), (0, 3, 6, 9))
_HAS_DOMINANT_SEVENTH = _including((0, 4, 10), (0, 3, 6, 9))
_SCALES = _transpositions((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11), (0, 2, 3, 5, 7, 9, 11))
_OUTSIDE_BEST_SCALE = _SIZES[_SETS & ~_SCALES].min(axis=0)


def _share(part: Ints | Bools, whole: Ints | Bools) -> float:
    return float(part.sum() / max(whole.sum(), 1))


@dataclass(frozen=True, eq=False)
class _Slices:
    """The music, cut wherever a note starts."""

    onset_ticks: Ints
    duration_ticks: Ints
    """Without a general rest after it."""
    sounding: Ints
    struck: Ints
    """Both are sets of pitch classes."""
    highest: Ints
    first: Ints
    """For each note, the slice at which it starts."""
    pairs: tuple[Ints, Ints]
    """Each note with each slice in which it sounds."""


def _slices(notes: Notes) -> _Slices:
    onsets = distinct(notes.onset_ticks)
    first = onsets.searchsorted(notes.onset_ticks)
    note, place = expand_runs(first, onsets.searchsorted(notes.offset_ticks))
    bits = 1 << notes.midi % 12
    sounding, struck, highest, ends = np.zeros((4, len(onsets)), np.int64)
    np.bitwise_or.at(sounding, place, bits[note])
    np.bitwise_or.at(struck, first, bits)
    np.maximum.at(highest, place, notes.midi[note])
    np.maximum.at(ends, place, notes.offset_ticks[note])
    ends[:-1] = np.minimum(ends[:-1], onsets[1:])
    return _Slices(onsets, ends - onsets, sounding, struck, highest, first, (note, place))


class Texture:
    """The measurements of a score in which something sounds. Shares run from 0 to 1."""

    def __init__(self, score: Score) -> None:
        self._score = score
        self._notes = score.notes.take(np.flatnonzero(score.notes.duration_ticks))
        self._slices = _slices(self._notes)
        self._sizes = _SIZES[self._slices.sounding]
        self.notes = len(self._notes)
        self.compass = int(np.ptp(self._notes.midi))
        """In semitones."""
        self.highest_midi = int(self._notes.midi.max())
        self.pitch_classes = len(distinct(self._notes.midi % 12))

    @property
    def together(self) -> float:
        """The share of the time in which two pitch classes or more sound."""
        return self._time_of(self._sizes > 1)

    @property
    def chordal(self) -> float:
        """The same for three or more, which is what is meant by a chord here."""
        return self._time_of(self._sizes > 2)

    @property
    def triads(self) -> float:
        """Of the chords' time, the share of major and minor triads."""
        return self._chord_time_of(_IN_TRIAD)

    @property
    def common_chords(self) -> float:
        """The share of triads and of the seventh chords that have no semitone."""
        return self._chord_time_of(_IN_SEVENTH_CHORD)

    @property
    def dominant_sevenths(self) -> float:
        """The share of chords with a dominant or a diminished seventh."""
        return self._chord_time_of(_HAS_DOMINANT_SEVENTH)

    @property
    def bare(self) -> float:
        """The share of the time of fifths and fourths without a third."""
        return self._time_of(_IN_FIFTH[self._slices.sounding] & (self._sizes == 2))

    @property
    def ends_bare(self) -> bool:
        """Whether the last sound is a unison, an octave or a fifth."""
        return bool(_IN_FIFTH[self._slices.sounding[-1]])

    @property
    def struck_dissonances(self) -> float:
        """Of the places where different notes start together, the share where they clash."""
        struck = self._slices.struck
        return _share(~_IN_TRIAD[struck], _SIZES[struck] > 1)

    @property
    def long_notes(self) -> float:
        """The share of the notes that last a half note or longer."""
        return float(np.mean(self._notes.duration_ticks >= 2 * self._score.ticks_per_quarter))

    @property
    def syncopes(self) -> float:
        """The share of the top line's notes that are held while a stronger beat is struck."""
        is_top = self._notes.midi == self._slices.highest[self._slices.first]
        held = distinct(self._slices.pairs[0][self._is_held_over])
        return _share(is_top[held], is_top)

    @property
    def suspensions(self) -> int:
        """How many notes of any voice are so held into a dissonance."""
        note, place = self._slices.pairs
        return len(distinct(note[self._is_held_over & ~_IN_TRIAD[self._slices.sounding[place]]]))

    @property
    def outside_scales(self) -> float:
        """Of the pitch classes of a few notes in a row, the share that the best scale lacks.

        The scales are the major and the harmonic and melodic minor.
        """
        bits = 1 << self._notes.midi % 12
        runs = np.bitwise_or.reduceat(bits, np.arange(0, max(len(bits) - _RUN + 1, 1), _RUN))
        return float(np.mean(_OUTSIDE_BEST_SCALE[runs] / _SIZES[runs]))

    @cached_property
    def _is_held_over(self) -> Bools:
        """For each of the pairs, whether the slice is stronger in its measure than the onset."""
        score, slices = self._score, self._slices
        grid = score.ticks_per_quarter
        bars = np.array(
            [(m.onset_ticks, m.lead_ticks, m.meter.ticks(grid)) for m in score.measures]
        )
        starts, leads, lengths = bars[containing(bars[:, 0], slices.onset_ticks)].T
        strength = np.gcd(slices.onset_ticks - starts + leads, lengths)
        note, place = slices.pairs
        return np.asarray(strength[place] > strength[slices.first[note]])

    def _time_of(self, chosen: Bools) -> float:
        return _share(self._slices.duration_ticks[chosen], self._slices.duration_ticks)

    def _chord_time_of(self, sets: Bools) -> float:
        of_chords = self._slices.duration_ticks * (self._sizes > 2)
        return _share(of_chords[sets[self._slices.sounding]], of_chords)
