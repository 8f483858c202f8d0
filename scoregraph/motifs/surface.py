"""The notes of a score, each linked to those from which a melody may come to it.

Written voices are a guide and no fence: a line may cross to another voice or staff, pass over
ornaments, or lie inside chords. Each such detour has a cost, in bits of evidence for a match.

No link is chosen here: the matcher takes those that suit its figure. Borrowing has no figure to go
by and needs lines that it can index, so `scoregraph/borrowing/lines.py` keeps to the voices.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.model.score import Score
from scoregraph.model.voices import voice_numbers
from scoregraph.motifs.figure import Figure

LINKS = 6
"""How many ways into each note are kept."""
NO_LINK = 1000.0
"""The cost of a link that only fills a place in the table."""

_BACK_IN_VOICE, _BACK_IN_SCORE = 10, 12
_BLOCK = 8192
_FIRST_ORNAMENT, _FURTHER_ORNAMENT = 1.5, 0.5
_CROSSING, _BREAKING_IN = 1.0, 2.0
_COVERED = 1.0
_NEAR = 3
"""A note within so many semitones of a leap is heard as part of the same line."""


@dataclass(frozen=True, eq=False)
class Surface:
    """Notes in order of onset and pitch, without grace notes."""

    notes: Ints
    """Their positions in the score, or in the columns that they came from."""
    onset_quarters: Floats
    duration_quarters: Floats
    midi: Ints
    before: Ints
    """[LINKS, notes]: the notes from which a line may come, the likeliest first."""
    cost: Floats
    """[LINKS, notes]"""
    is_ornamented: Bools
    """[LINKS, notes]: whether the link passes over notes of its own line."""

    def __len__(self) -> int:
        return len(self.notes)

    def figure(self, path: Sequence[int]) -> Figure:
        """The line through some places."""
        return Figure.of(self.onset_quarters[list(path)].tolist(), self.midi[list(path)].tolist())

    @classmethod
    def of(cls, score: Score) -> "Surface":
        """Of a whole score."""
        notes, grid = score.notes, score.ticks_per_quarter
        return cls.from_columns(
            notes.onset_ticks / grid,
            notes.duration_ticks / grid,
            notes.midi,
            voice=voice_numbers(notes),
        )

    @classmethod
    def from_columns(
        cls,
        onset_quarters: ArrayLike,
        duration_quarters: ArrayLike,
        midi: ArrayLike,
        *,
        voice: ArrayLike | None = None,
    ) -> "Surface":
        """From notes in any order. `voice` has a number for each voice of the score."""
        onset, duration = np.asarray(onset_quarters, float), np.asarray(duration_quarters, float)
        pitch = np.asarray(midi, np.int64)
        voices = np.zeros_like(pitch) if voice is None else np.asarray(voice, np.int64)
        kept = np.flatnonzero(duration > 0)
        kept = kept[np.lexsort((pitch[kept], onset[kept].round(5)))]
        start, end = onset[kept].round(5), (onset + duration)[kept].round(5)
        texture = _Texture(start, end, pitch[kept], voices[kept])
        blocks = np.array_split(np.arange(len(kept)), len(kept) // _BLOCK + 1)
        links = zip(*(texture.links(block) for block in blocks), strict=True)
        before, cost, is_ornamented = (np.ascontiguousarray(np.concatenate(x).T) for x in links)
        return cls(kept, start, duration[kept], pitch[kept], before, cost, is_ornamented)


def remoteness(cost: Floats, semitones: Ints, rest_quarters: Floats) -> Floats:
    """How unlikely a line is to take some links: their cost, and more for a leap and a rest."""
    return np.asarray(cost + np.abs(semitones) / 8 + rest_quarters.clip(0, 4) / 4)


class _Texture:
    """What the cost of a link depends on."""

    def __init__(self, onset: Floats, offset: Floats, midi: Ints, voice: Ints) -> None:
        self.onset, self.offset, self.midi = onset, offset, midi
        self.voice = np.unique(voice, return_inverse=True)[1]
        self.moment = np.unique(onset, return_inverse=True)[1]
        self.by_offset = np.argsort(offset, kind="stable")
        self.ended = offset[self.by_offset].searchsorted(onset, side="right")
        self.by_voice = np.argsort(self.voice, kind="stable")
        self.place = np.argsort(self.by_voice)
        self._find_chords()
        self._count_notes()

    def _find_chords(self) -> None:
        """The notes of one voice and onset are a chord, even if there is only one."""
        voice, onset = self.voice[self.by_voice], self.onset[self.by_voice]
        opens = (np.diff(voice, prepend=-1) != 0) | (np.diff(onset, prepend=-np.inf) != 0)
        firsts = np.flatnonzero(opens)
        self.chord = (opens.cumsum() - 1)[self.place]
        self.chord_place = firsts[self.chord]
        tops = self.by_voice[np.append(firsts[1:], len(voice))[: len(firsts)] - 1]
        goes_on = np.diff(self.voice[tops], append=-1) == 0
        next_onset = np.where(goes_on, np.roll(self.onset[tops], -1), np.inf)
        last_offset = np.where(np.roll(goes_on, 1), np.roll(self.offset[tops], 1), -np.inf)
        self.next_onset, self.last_offset = next_onset[self.chord], last_offset[self.chord]
        # A MIDI track has several lines in one "voice", whose notes therefore overlap.
        overlaps = np.bincount(self.voice, self.offset > self.next_onset)
        self.is_line = (overlaps <= 0.03 * np.bincount(self.voice))[self.voice]
        top = tops[self.chord]
        is_apart = (self.offset != self.offset[top]) | (self.midi[top] - self.midi > 12)
        self.is_covered = (top != np.arange(len(top))) & (self.is_line | ~is_apart)

    def _count_notes(self) -> None:
        """`below[m, p]` counts the notes before moment m and under pitch p, modulo 256."""
        struck = np.zeros((self.moment.max(initial=0) + 2, 129), np.uint8)
        struck[self.moment + 1, self.midi + 1] = 1
        self.below = struck.cumsum(axis=0, dtype=np.uint8).cumsum(axis=1, dtype=np.uint8)

    def links(self, notes: Ints) -> tuple[Ints, Floats, Bools]:
        """For some notes, the `Surface`'s three tables, each [notes, LINKS]."""
        later = notes[:, None]
        earlier, is_possible = self._candidates(later)
        in_voice = self.voice[earlier] == self.voice[later]
        passed = np.where(
            in_voice & self.is_line[later],
            self.chord[later] - self.chord[earlier] - 1,
            self._notes_between(earlier, later),
        )
        rest = self.onset[later] - self.offset[earlier]
        cost = (passed > 0) * (_FIRST_ORNAMENT + _FURTHER_ORNAMENT * (passed - 1))
        leaves = self.is_line[earlier] & (self.next_onset[earlier] <= self.onset[later])
        enters = self.is_line[later] & (self.last_offset[later] > self.onset[earlier])
        cost += ~in_voice * (_CROSSING + _BREAKING_IN * leaves + _BREAKING_IN * enters)
        cost += _BREAKING_IN * (rest < 0)
        cost += _COVERED * self.is_covered[later]
        cost[~is_possible] = NO_LINK
        distance = remoteness(cost, self.midi[later] - self.midi[earlier], rest)
        distance += self.is_covered[earlier] != self.is_covered[later]
        best = np.arange(len(notes))[:, None], distance.argsort(axis=1, kind="stable")[:, :LINKS]
        return earlier[best], cost[best].astype(np.float32), passed[best] > 0

    def _candidates(self, later: Ints) -> tuple[Ints, Bools]:
        """The last notes of the same voice, and the last that have ended in any."""
        chord = self.chord_place[later]
        own_places = chord - 1 - np.arange(_BACK_IN_VOICE)
        own = self.by_voice[own_places.clip(0)]
        is_own = (own_places >= 0) & (self.voice[own] == self.voice[later])
        other_places = self.ended[later] - 1 - np.arange(_BACK_IN_SCORE)
        other = self.by_offset[other_places.clip(0)]
        is_new = (self.voice[other] != self.voice[later]) | (
            self.place[other] < chord - _BACK_IN_VOICE
        )
        is_other = (other_places >= 0) & is_new & (self.onset[other] < self.onset[later])
        return np.hstack([own, other]), np.hstack([is_own, is_other])

    def _notes_between(self, earlier: Ints, later: Ints) -> Ints:
        """How many start between two notes and in their register, unless the first is held."""
        low = (np.minimum(self.midi[earlier], self.midi[later]) - _NEAR).clip(0)
        high = (np.maximum(self.midi[earlier], self.midi[later]) + _NEAR + 1).clip(max=128)
        first, last, below = self.moment[earlier] + 1, self.moment[later], self.below
        count = below[last, high] - below[last, low] - below[first, high] + below[first, low]
        between: Ints = count.astype(np.int64) * (self.offset[earlier] < self.onset[later])
        return between
