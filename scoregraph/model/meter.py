"""Measures and their beats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

import numpy as np

from scoregraph.arrays import Ints, expand_runs
from scoregraph.errors import InputError
from scoregraph.limits import MAX_BEATS


@dataclass(frozen=True, slots=True)
class Meter:
    """A time signature."""

    numerator: int = 4
    denominator: int = 4

    def __post_init__(self) -> None:
        if self.numerator < 1 or self.denominator < 1:
            raise InputError(f"{self} is not a time signature.")

    @classmethod
    def parse(cls, text: str) -> "Meter":
        numerator, denominator = text.split("/")
        return cls(int(numerator), int(denominator))

    @property
    def compound(self) -> bool:
        return self.numerator > 3 and self.numerator % 3 == 0

    @property
    def beats(self) -> int:
        """Felt beats: 6/8 has two."""
        return self.numerator // 3 if self.compound else self.numerator

    @property
    def beat_quarters(self) -> Fraction:
        return Fraction(12 if self.compound else 4, self.denominator)

    @property
    def quarters(self) -> Fraction:
        return Fraction(4 * self.numerator, self.denominator)

    def ticks(self, ticks_per_quarter: int) -> int:
        """The length of a full measure, rounded down."""
        return 4 * self.numerator * ticks_per_quarter // self.denominator

    def __str__(self) -> str:
        return f"{self.numerator}/{self.denominator}"


Jump = Literal["segno", "coda", "to coda", "fine", "da capo", "dal segno", "con repetizione"]
"""A sign of the order of playing. The first two open their measure, and the others close it.

The last stands beside a jump after which the repeats are taken again.
"""


@dataclass(frozen=True, slots=True)
class Measure:
    """A written measure. `lead_ticks` is the part of the bar that an upbeat leaves out."""

    number: str
    onset_ticks: int
    duration_ticks: int
    meter: Meter = Meter()
    fifths: int = 0
    lead_ticks: int = 0
    repeat_start: bool = False
    repeat_end: bool = False
    ending: str = ""
    jumps: tuple[Jump, ...] = ()
    times: int = 2
    """How often the passage that `repeat_end` closes is played."""

    @property
    def offset_ticks(self) -> int:
        return self.onset_ticks + self.duration_ticks


def with_upbeats(measures: Sequence[Measure], ticks_per_quarter: int) -> list[Measure]:
    """Align short measures to the next barline where they are upbeats.

    Those are a short first measure, and a short measure after one that was cut off early. A later
    ending comes after the measure before the first ending.
    """
    result: list[Measure] = []
    cut_off, length_before = len(measures) > 1, 0
    before_endings: tuple[bool, int] | None = None
    for measure in measures:
        if measure.ending and (not result or result[-1].ending != measure.ending):
            if before_endings is None or measure.ending.startswith("1"):
                before_endings = (cut_off, length_before)
            cut_off, length_before = before_endings
        missing = measure.meter.ticks(ticks_per_quarter) - measure.duration_ticks
        if missing > 0 and cut_off and length_before <= missing and not measure.lead_ticks:
            measure = replace(measure, lead_ticks=missing)
        cut_off, length_before = missing > measure.lead_ticks, measure.duration_ticks
        result.append(measure)
    return result


@dataclass(frozen=True, eq=False)
class Beats:
    """The beats of a score as columns. An upbeat may begin with part of a beat."""

    onset_ticks: Ints
    measure: Ints
    """Index of the measure."""
    number: Ints
    """1 on the downbeat."""
    downbeat_ticks: Ints
    """Where the measure's first beat is, or would be before an upbeat."""
    unit_ticks: Ints
    """The length of a whole beat."""

    def __len__(self) -> int:
        return len(self.onset_ticks)


def beats_of(measures: Sequence[Measure], ticks_per_quarter: int) -> Beats:
    units = {
        meter: max(1, int(meter.beat_quarters * ticks_per_quarter))
        for meter in {m.meter for m in measures}
    }
    rows = [(m.onset_ticks, m.duration_ticks, m.lead_ticks, units[m.meter]) for m in measures]
    onset, duration, lead, unit = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    first, last = lead // unit, -(-(lead + duration) // unit)
    if (last - first).sum() > MAX_BEATS:
        raise InputError(f"the score has more than {MAX_BEATS:,} beats.")
    measure, position = expand_runs(first, last)
    downbeat = (onset - lead)[measure]
    start = np.maximum(downbeat + position * unit[measure], onset[measure])
    return Beats(start, measure, position + 1, downbeat, unit[measure])
