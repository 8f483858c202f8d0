"""A figure: a short line of notes, apart from the score that it was taken from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from scoregraph.errors import InputError
from scoregraph.model.score import Score
from scoregraph.motifs.intervals import is_same_size

FEWEST_NOTES, MOST_NOTES = 3, 64
"""Of a figure that can be searched for."""


@dataclass(frozen=True, slots=True)
class Figure:
    """One note at a time."""

    onset_quarters: tuple[float, ...]
    """From the first note."""
    midi: tuple[int, ...]
    duration_quarters: tuple[float, ...] = field(default=(), compare=False)
    """Known for a selection. They tell its own notes from the same ones with ornaments between."""

    @classmethod
    def of(
        cls,
        onset_quarters: Sequence[float],
        midi: Sequence[int],
        duration_quarters: Sequence[float] = (),
    ) -> "Figure":
        """The highest note of each onset."""
        rows = sorted(zip(onset_quarters, midi, range(len(midi)), strict=True))
        top = {onset: note for onset, _, note in rows}
        return cls(
            tuple(round(onset - rows[0][0], 6) for onset in top),
            tuple(midi[note] for note in top.values()),
            tuple(duration_quarters[note] for note in top.values() if duration_quarters),
        )

    def __len__(self) -> int:
        return len(self.midi)

    @property
    def intervals(self) -> list[int]:
        """The semitones from each note to the next."""
        return [later - earlier for earlier, later in pairwise(self.midi)]

    @property
    def gaps(self) -> list[float]:
        """The quarters from each onset to the next."""
        return [later - earlier for earlier, later in pairwise(self.onset_quarters)]

    def surprises(self) -> list[tuple[float, float]]:
        """For each note after the first, about how many bits its pitch and its time tell.

        Steps, even notes, and whatever goes on as before are common, and so prove little.
        """
        intervals, gaps = self.intervals, self.gaps
        bits = []
        for place, (interval, gap) in enumerate(zip(intervals, gaps, strict=True)):
            pitch = 2.0 if abs(interval) <= 2 else 3.0 if abs(interval) <= 4 else 3.5
            if any(is_same_size(interval, x) for x in intervals[max(place - 2, 0) : place]):
                pitch *= 0.7
            is_even = place > 0 and abs(gap - gaps[place - 1]) < 0.02 * gap
            bits.append((pitch, 0.5 if is_even else 1.5 if place == 0 else 2.5))
        return bits

    @property
    def information(self) -> float:
        """The bits of all its `surprises`, which an exact copy gains."""
        return sum(pitch + time for pitch, time in self.surprises())


def top_line(score: Score, notes: Sequence[int]) -> Figure:
    """The highest of some notes at each onset. Grace notes count only if there are no others."""
    chosen = np.asarray(notes, dtype=np.int64)
    lasting = chosen[score.notes.duration_ticks[chosen] > 0]
    chosen = lasting if len(lasting) else chosen
    onsets = score.notes.onset_ticks[chosen] / score.ticks_per_quarter
    durations = score.notes.duration_ticks[chosen] / score.ticks_per_quarter
    return Figure.of(onsets.tolist(), score.notes.midi[chosen].tolist(), durations.tolist())


def figure_of(score: Score, notes: Sequence[int]) -> Figure:
    """The `top_line` of a selection, if it can be searched for."""
    for note in notes:
        if not 0 <= note < len(score.notes):
            raise InputError(f"the score has no note n{note}. Select the notes again.")
    figure = top_line(score, notes)
    if not FEWEST_NOTES <= len(figure) <= MOST_NOTES:
        advice = "more" if len(figure) < FEWEST_NOTES else "fewer"
        raise InputError(
            f"a figure needs {FEWEST_NOTES} to {MOST_NOTES} notes, one after another, and this "
            f"has {len(figure)}. A chord counts once, and a grace note not at all. Select {advice}."
        )
    return figure
