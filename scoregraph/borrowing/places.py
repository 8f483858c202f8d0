"""Pairs of passages as a musician cites them: in measures and quarters, with their notes' ids."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from typing import Any, Self

import numpy as np

from scoregraph.borrowing.comparison import Comparison, SharedPassage, strength
from scoregraph.model.clock import clock_points, clock_times
from scoregraph.model.notes import note_id
from scoregraph.model.score import Score


@dataclass(frozen=True)
class Place:
    """A passage of one score. Times are quarters, and measures have their printed numbers."""

    score_id: str
    onset: float
    duration: float
    measure: str
    last_measure: str
    clock: str | None
    """The minutes and seconds in a performance, whose measures name no place."""
    notes: list[str]

    @property
    def cited(self) -> str:
        """Such as `12-15`."""
        if self.clock:
            return self.clock
        if self.measure == self.last_measure:
            return self.measure
        return f"{self.measure}-{self.last_measure}"


@dataclass(frozen=True)
class PlacedPair:
    """Two passages of the same material. `first.notes[i]` answers `second.notes[i]`."""

    weight: float
    strength: str
    voices: int
    """How many are in the same counterpoint; 1 for a melody."""
    semitones: int
    """How much higher the second lies."""
    first: Place
    second: Place

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        """The reverse of `asdict`."""
        places = {side: Place(**record[side]) for side in ("first", "second")}
        return cls(**{**record, **places})

    def row(self) -> tuple[object, ...]:
        """In a table of `PAIR_COLUMNS`."""
        own = (self.weight, self.strength, self.voices, self.semitones)
        return (*own, *astuple(self.first), *astuple(self.second))


PAIR_COLUMNS = (
    *("weight", "strength", "voices", "semitones"),
    *(f"{side}_{field.name}" for side in ("first", "second") for field in fields(Place)),
)
TIE_COLUMNS = (
    "first", "second", "weight", "strength", "pairs",
    "first_title", "first_composer", "second_title", "second_composer",
)  # fmt: skip


@dataclass(frozen=True)
class Barlines:
    """All that is needed of a score to place its passages."""

    score_id: str
    ticks_per_quarter: int
    onsets_ticks: Sequence[int]
    numbers: Sequence[str]
    clock_ticks: Sequence[int]
    clock_seconds: Sequence[float]
    """When a performance reaches the `clock_ticks`."""

    @classmethod
    def of(cls, score: Score) -> Self:
        """Those of a score at hand."""
        onsets = [measure.onset_ticks for measure in score.measures]
        numbers = [measure.number for measure in score.measures]
        ticks, seconds = (column.tolist() for column in clock_points(score))
        return cls(score.id, score.ticks_per_quarter, onsets, numbers, ticks, seconds)

    def place(self, passage: SharedPassage) -> Place:
        """A passage that ends on a barline does not reach into the next measure."""
        last_tick = passage.onset_ticks + max(passage.duration_ticks - 1, 0)
        return Place(
            self.score_id,
            onset=passage.onset_ticks / self.ticks_per_quarter,
            duration=passage.duration_ticks / self.ticks_per_quarter,
            measure=self._number_at(passage.onset_ticks),
            last_measure=self._number_at(last_tick),
            clock=self._clock(passage),
            notes=[note_id(note) for note in passage.notes],
        )

    def _clock(self, passage: SharedPassage) -> str | None:
        if not self.clock_ticks:
            return None
        ends = [passage.onset_ticks, passage.onset_ticks + passage.duration_ticks]
        return clock_times(np.interp(ends, self.clock_ticks, self.clock_seconds))

    def _number_at(self, ticks: int) -> str:
        return self.numbers[bisect_right(self.onsets_ticks, ticks) - 1]


def placed_pairs(comparison: Comparison, first: Barlines, second: Barlines) -> list[PlacedPair]:
    """The strongest first."""
    return [
        PlacedPair(
            pair.weight,
            strength(pair.weight),
            pair.voices,
            pair.semitones,
            first.place(pair.first),
            second.place(pair.second),
        )
        for pair in comparison.pairs
    ]
