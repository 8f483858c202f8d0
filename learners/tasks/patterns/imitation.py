"""A fugue's subject and its entries, found without a query.

The subject is what the first voice opens with, for as long as the later voices open with it too.
An entry has its rhythm and its steps, but for the few that a tonal answer changes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from learners.tasks.patterns.music import Music
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import Pattern

FAMILY = "imitation"
KINDS = {
    "subject": "What the first voice of a fugue or a point of imitation opens with.",
    "entry": "The subject again, in any voice: real, tonal or inverted.",
}

_SHORTEST, _LONGEST = 4, 48
"""In steps from note to note."""
_TONAL_CHANGES = 3
_ALIKE = 0.8
"""The share of the subject's steps that an entry has."""
_INTERVALS = ("octave", "second", "third", "fourth", "fifth", "sixth", "seventh")


@dataclass(frozen=True, eq=False)
class Melody:
    """The notes of a voice, and the way from each to the next."""

    notes: Ints
    steps: Ints
    gaps: Ints
    """In ticks between the onsets."""


def imitations(music: Music) -> list[Pattern]:
    """Nothing, unless a second voice comes in later with the first one's opening."""
    melodies = [_melody(music, strand) for strand in music.voices.strands]
    melodies = sorted((x for x in melodies if len(x.steps) > _SHORTEST), key=lambda x: x.notes[0])
    if len(melodies) < 2 or not (length := _subject_length(music, melodies)):
        return []
    subject = _head(melodies[0], length)
    found = [x for melody in melodies for x in _entries(music, subject, melody)]
    return sorted(found, key=lambda pattern: pattern.onset_ticks)


def _melody(music: Music, notes: Ints) -> Melody:
    return Melody(notes, np.diff(music.heights[notes]), np.diff(music.notes.onset_ticks[notes]))


def _head(melody: Melody, length: int) -> Melody:
    return Melody(melody.notes[: length + 1], melody.steps[:length], melody.gaps[:length])


def _likeness(subject: Melody, melody: Melody, way: int = 1) -> Floats:
    """[starts, steps of the subject]: 1 for the same step, and a half for a tonal change.

    The first note of an entry may have any length. With `way` -1 the subject is upside down.
    """
    length = len(subject.steps)
    if len(melody.steps) < length:
        return np.zeros((0, length))
    off = np.abs(sliding_window_view(melody.steps, length) - way * subject.steps)
    in_time = sliding_window_view(melody.gaps, length) == subject.gaps
    in_time[:, 0] = True
    alike: Floats = np.select([off == 0, off == 1], [1.0, 0.5]) * in_time
    return alike


def _subject_length(music: Music, melodies: list[Melody]) -> int:
    """In steps. It ends where most of the answers part from it, and by the second entry's time."""
    first, onsets = melodies[0], music.notes.onset_ticks
    later = [x for x in melodies[1:] if onsets[x.notes[0]] > onsets[first.notes[_SHORTEST - 2]]]
    lengths = []
    for melody in later:
        count = min(_LONGEST, len(first.steps), len(melody.steps))
        alike = _likeness(_head(first, count), _head(melody, count))[0]
        same = (np.cumsum(alike == 0) == 0) & (np.cumsum(alike == 0.5) <= _TONAL_CHANGES)
        if (length := len(np.trim_zeros(same & (alike == 1), "b"))) >= _SHORTEST:
            lengths.append((length, onsets[melody.notes[0]]))
    if 2 * len(lengths) < len(melodies) - 1 or not lengths:
        return 0
    before_answer = int(onsets[first.notes].searchsorted(lengths[0][1], side="right")) - 1
    common = sorted(length for length, _ in lengths)[(len(lengths) - 1) // 2]
    return min(common, max(before_answer, _SHORTEST + 1))


def _entries(music: Music, subject: Melody, melody: Melody) -> list[Pattern]:
    found, length = [], len(subject.steps)
    for way in (1, -1):
        alike = _likeness(subject, melody, way).mean(axis=1)
        taken = np.zeros(len(melody.notes), dtype=bool)
        for start in np.argsort(-alike, kind="stable")[: (alike >= _ALIKE).sum()].tolist():
            if not taken[start + 1 : start + length].any():
                taken[start : start + length + 1] = True
                notes = melody.notes[start : start + length + 1]
                found.append(entry_pattern(music, subject.notes, notes, way, float(alike[start])))
    return found


def entry_pattern(
    music: Music, subject: Ints, notes: Ints, way: int = 1, alike: float = 1.0
) -> Pattern:
    """Its interval is the one by which most of its notes lie above as many of the subject's."""
    above = (music.heights[notes] - music.heights[subject]) % 7
    detail = f"at the {_INTERVALS[np.bincount(above).argmax()]}"
    if way < 0:
        detail = "inverted"
    elif len(set(above.tolist())) > 1:
        detail += ", tonal" if np.bincount(above).argmax() in (3, 4) else ", varied"
    first = notes[0] == subject[0]
    start, end = int(music.notes.onset_ticks[notes[0]]), int(music.notes.offset_ticks[notes[-1]])
    voice = music.voices.names[music.voices.voice[notes[0]]]
    return Pattern(
        "subject" if first else "entry",
        start,
        end - start,
        tuple(notes.tolist()),
        (voice,) * len(notes),
        "" if first else detail,
        round(alike, 4),
    )
