"""A score with its harmonies and voices, in the form that the rules read."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from learners.features.texture import Texture, texture_of
from learners.tasks.patterns.voices import Voices, voices_of
from scoregraph.arrays import Bools, Floats, Ints, containing
from scoregraph.model.analysis import Cadence, Harmony, Item, Link
from scoregraph.model.idioms import Idiom
from scoregraph.model.score import Score


def letter_of(tpc: Ints) -> Ints:
    """0 for C to 6 for B, whatever the accidental."""
    return tpc * 4 % 7


class Music:
    """A slice is the time from one onset to the next."""

    def __init__(self, score: Score, results: Mapping[str, Sequence[Item]]) -> None:
        """`results` has the items of `harmony`, `cadence` and `lines`, as far as they are known."""
        self.score, self.notes = score, score.notes
        self.idiom: Idiom = score.idiom.name if score.idiom else "tonal"
        found = (x for x in results.get("harmony", ()) if isinstance(x, Harmony))
        self.harmonies = sorted(found, key=lambda harmony: harmony.onset_ticks)
        self.cadences = [x for x in results.get("cadence", ()) if isinstance(x, Cadence)]
        self._lines = [x for x in results.get("lines", ()) if isinstance(x, Link)]

    @cached_property
    def voices(self) -> Voices:
        # A cantus firmus has few notes, and is a voice all the same.
        return voices_of(self.score, self._lines, with_brief=self.idiom == "modal polyphony")

    def next_note(self, note: int) -> int | None:
        """The one that follows in the voice, unless a rest comes first."""
        other = int(self.voices.after[note])
        return other if other >= 0 and self._touch(note, other) else None

    def previous_note(self, note: int) -> int | None:
        """The one before in the voice, unless a rest lies between."""
        other = int(self.voices.before[note])
        return other if other >= 0 and self._touch(other, note) else None

    def _touch(self, earlier: int, later: int) -> bool:
        return bool(self.ends[earlier] >= self.notes.onset_ticks[later])

    @cached_property
    def ends(self) -> Ints:
        """Per note, where it stops."""
        return self.notes.offset_ticks

    @cached_property
    def texture(self) -> Texture:
        return texture_of(self.notes)

    @cached_property
    def times(self) -> Ints:
        """Where each slice starts."""
        return self.notes.onset_ticks[self.texture.first_note[:-1]]

    @cached_property
    def heights(self) -> Ints:
        """Per note, its place on the staff: a second is 1, and an octave 7."""
        return (7 * self.notes.midi - self.notes.tpc) // 12

    @cached_property
    def lowest(self) -> Ints:
        """Per slice, the lowest sounding note."""
        return self._outer(self.texture.bass)

    @cached_property
    def highest(self) -> Ints:
        return self._outer(self.texture.top)

    @cached_property
    def outer_heights(self) -> Ints:
        """[2, slices]: of the lowest and the highest note."""
        return self.heights[np.stack([self.lowest, self.highest])]

    @cached_property
    def letters(self) -> Bools:
        """[slices, 7]: which letters sound, counted as `heights` are."""
        sounds = np.zeros((self.texture.onsets, 7), dtype=bool)
        sounds[self.texture.sounding_onset, self.heights[self.texture.sounding_note] % 7] = True
        return sounds

    def _outer(self, pitches: Ints) -> Ints:
        note, onset = self.texture.sounding_note, self.texture.sounding_onset
        outer = self.notes.midi[note] == pitches[onset]
        found = self.texture.first_note[:-1].copy()
        found[onset[outer]] = note[outer]
        return found

    @cached_property
    def _spans(self) -> Ints:
        spans = [(h.onset_ticks, h.offset_ticks) for h in self.harmonies]
        return np.array([*spans, (np.iinfo(np.int64).max, 0)], dtype=np.int64)

    def harmony_at(self, ticks: Ints) -> Ints:
        """Positions in `harmonies`, and -1 where none holds."""
        index = containing(self._spans[:, 0], ticks)
        return np.where(ticks < self._spans[index, 1], index, -1)

    def slice_at(self, ticks: Ints) -> Ints:
        return np.maximum(containing(self.times, ticks), 0)

    def slice_before(self, ticks: int) -> int:
        """The last one that starts before a time."""
        return max(int(self.times.searchsorted(ticks)) - 1, 0)

    def sounding_in(self, index: int, last_index: int | None = None) -> list[int]:
        """The notes of a slice, or of all from there to another."""
        order, onsets = self._by_slice
        first, last = onsets.searchsorted([index, (last_index or index) + 1])
        found: list[int] = order[first:last].tolist()
        return found

    @cached_property
    def _by_slice(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.texture.sounding_onset, kind="stable")
        return self.texture.sounding_note[order], self.texture.sounding_onset[order]

    def phrase_ends_between(self, start: int, arrival: int) -> bool:
        """Whether a fermata or a cadence stands at the first of two sounds."""
        first, last = self._phrase_ends.searchsorted([start, arrival])
        return bool(first < last)

    @cached_property
    def _phrase_ends(self) -> Ints:
        fermatas = [mark.onset_ticks for mark in self.score.marks if mark.kind == "fermata"]
        arrivals = [cadence.onset_ticks for cadence in self.cadences]
        return np.array(sorted(fermatas + arrivals), dtype=np.int64)

    def weight_at(self, ticks: Ints) -> Floats:
        """The metrical weight: 0 on a downbeat, and 1 less at each finer level."""
        beats = self.score.beats
        index = self._beat_at(ticks)
        since, unit = ticks - beats.downbeat_ticks[index], beats.unit_ticks[index]
        count = self._beat_counts[beats.measure[index]]
        on_a_part = (2 * since % unit == 0) | (3 * since % unit == 0)
        weight = np.where(on_a_part, -3.0, -4.0)
        weight[since % unit == 0] = -2
        weight[(count == 4) & (since == 2 * unit)] = -1
        weight[since == 0] = 0
        return weight

    def _beat_at(self, ticks: Ints) -> Ints:
        return np.maximum(containing(self.score.beats.onset_ticks, ticks), 0)

    @cached_property
    def _beat_counts(self) -> Ints:
        return np.array([measure.meter.beats for measure in self.score.measures])

    def beat_ticks_at(self, ticks: Ints) -> Ints:
        return self.score.beats.unit_ticks[self._beat_at(ticks)]

    def bar_ticks_at(self, ticks: Ints) -> Ints:
        beats, index = self.score.beats, self._beat_at(ticks)
        return beats.unit_ticks[index] * self._beat_counts[beats.measure[index]]

    @cached_property
    def _tones(self) -> Bools:
        """[harmonies and a row for none, pitch classes]. Enharmonic notes count alike."""
        tones = np.ones((len(self.harmonies) + 1, 12), dtype=bool)
        for row, harmony in zip(tones, self.harmonies, strict=False):
            if own := harmony.chord.tones:
                row[:] = False
                row[[tone % 12 for tone in own]] = True
        return tones

    def in_chord(self, notes: Ints, ticks: Ints) -> Bools:
        """Whether each note belongs to the harmony at its time. Where none is known, all do."""
        found: Bools = self._tones[self.harmony_at(ticks), self.notes.tpc[notes] % 12]
        return found
