"""What textbooks of part-writing forbid. It is a finding, and no verdict on the music.

Only voices that the score itself gives, or a person's lines, are compared with each other.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from learners.tasks.patterns.music import Music
from scoregraph.arrays import Bools, Ints, containing, distinct
from scoregraph.model.analysis import Pattern

FAMILY = "part-writing"
KINDS = {
    "parallel fifths": "Two voices move the same way from one perfect fifth to another.",
    "parallel octaves": "Two voices move the same way from one octave or unison to another.",
    "hidden fifths": "The top voice leaps into a fifth with the bass, which moves the same way.",
    "hidden octaves": "The top voice leaps into an octave with the bass, which moves the same way.",
    "doubling": "One voice doubles another in octaves or unison, for four notes or more.",
    "crossing": "A voice lies below one that is usually lower.",
}

BETWEEN_PHRASES = "between phrases"
_PERFECT = {"fifths": 1, "octaves": 0}
"""On the line of fifths, so that a diminished sixth is no fifth."""
_DOUBLED = 3
"""From so many parallel octaves in a row, one voice doubles the other."""
_MOST_VOICES = 12


@dataclass(frozen=True, eq=False)
class Duet:
    """Two voices, with a row for each time at which one of them strikes a note."""

    ticks: Ints
    upper: Ints
    lower: Ints
    """The notes that sound then; -1 in a rest."""

    @property
    def both(self) -> Bools:
        return (self.upper >= 0) & (self.lower >= 0)


def part_writing(music: Music) -> list[Pattern]:
    """Between any two voices; hidden intervals only between the outer ones."""
    strands = music.voices.strands
    if not music.voices.given or len(strands) > _MOST_VOICES:
        return []
    found: list[Pattern] = []
    for upper, lower in combinations(strands, 2):
        duet = _duet(music, upper, lower)
        found += _parallels(music, duet)
        found += _hidden(music, duet)
        found += _crossings(music, duet)
    return found


def _duet(music: Music, upper: Ints, lower: Ints) -> Duet:
    onsets, offsets = music.notes.onset_ticks, music.notes.offset_ticks
    ticks = distinct(onsets[np.concatenate([upper, lower])])

    def sounding(strand: Ints) -> Ints:
        index = containing(onsets[strand], ticks)
        return np.where((index >= 0) & (offsets[strand[index]] > ticks), strand[index], -1)

    return Duet(ticks, sounding(upper), sounding(lower))


def _similar_motion(music: Music, duet: Duet) -> Bools:
    """For each row but the first: both voices have just moved the same way, with no rest before."""
    notes = music.notes
    ways = [np.sign(np.diff(notes.midi[voice])) for voice in (duet.upper, duet.lower)]
    ends = np.minimum(notes.offset_ticks[duet.upper[:-1]], notes.offset_ticks[duet.lower[:-1]])
    moved: Bools = (ways[0] * ways[1] > 0) & (ends >= duet.ticks[1:])
    return moved & duet.both[:-1] & duet.both[1:]


def _intervals(music: Music, duet: Duet) -> Ints:
    """In fifths, from whichever note is the lower one."""
    notes = music.notes
    crossed = notes.midi[duet.upper] < notes.midi[duet.lower]
    fifths: Ints = (notes.tpc[duet.upper] - notes.tpc[duet.lower]) * np.where(crossed, -1, 1)
    return fifths


def _parallels(music: Music, duet: Duet) -> Iterator[Pattern]:
    similar, intervals = _similar_motion(music, duet), _intervals(music, duet)
    for name, interval in _PERFECT.items():
        parallel = similar & (intervals[:-1] == interval) & (intervals[1:] == interval)
        apart = np.cumsum((intervals != interval) | ~duet.both)[1:]
        for run in np.unique(apart[parallel]).tolist():
            rows = np.flatnonzero(parallel & (apart == run))
            if name == "octaves" and len(rows) >= _DOUBLED:
                yield _doubling(music, duet, int(rows[0]), int(rows[-1]) + 1)
            else:
                yield from (_motion(music, f"parallel {name}", duet, x) for x in rows.tolist())


def _doubling(music: Music, duet: Duet, first: int, last: int) -> Pattern:
    """Its notes are those at its two ends."""
    notes = (*duet.upper[[first, last]].tolist(), *duet.lower[[first, last]].tolist())
    start, end = int(duet.ticks[first]), int(music.notes.offset_ticks[[notes[1], notes[3]]].min())
    return Pattern("doubling", start, end - start, notes, _roles(music, notes), confidence=1.0)


def _hidden(music: Music, duet: Duet) -> Iterator[Pattern]:
    """The top voice leaps into a perfect interval with the bass, which moves the same way."""
    intervals, at = _intervals(music, duet), music.slice_at(duet.ticks)
    midi, texture = music.notes.midi, music.texture
    outer = (midi[duet.upper] == texture.top[at]) & (midi[duet.lower] == texture.bass[at])
    leaps = np.abs(np.diff(music.heights[duet.upper])) > 1
    direct = _similar_motion(music, duet) & leaps & outer[:-1] & outer[1:]
    for name, interval in _PERFECT.items():
        into = (intervals[:-1] != interval) & (intervals[1:] == interval)
        for row in np.flatnonzero(direct & into).tolist():
            yield _motion(music, f"hidden {name}", duet, row)


def _motion(music: Music, kind: str, duet: Duet, row: int) -> Pattern:
    notes = (*duet.upper[row : row + 2].tolist(), *duet.lower[row : row + 2].tolist())
    start, arrival = duet.ticks[row : row + 2].tolist()
    end = int(music.notes.offset_ticks[[notes[1], notes[3]]].min())
    detail = BETWEEN_PHRASES if music.phrase_ends_between(start, arrival) else ""
    return Pattern(kind, start, end - start, notes, _roles(music, notes), detail, 1.0)


def _crossings(music: Music, duet: Duet) -> Iterator[Pattern]:
    """One for each stretch in which the upper voice lies below the lower."""
    crossed = duet.both & (music.notes.midi[duet.upper] < music.notes.midi[duet.lower])
    for first, stop in np.flatnonzero(np.diff(crossed, prepend=False, append=False)).reshape(-1, 2):
        notes = tuple(dict.fromkeys([*duet.upper[first:stop], *duet.lower[first:stop]]))
        start = int(duet.ticks[first])
        end = int(music.notes.offset_ticks[[duet.upper[stop - 1], duet.lower[stop - 1]]].min())
        roles = _roles(music, notes)
        yield Pattern("crossing", start, end - start, tuple(map(int, notes)), roles, confidence=1.0)


def _roles(music: Music, notes: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(music.voices.names[music.voices.voice[note]] for note in notes)
