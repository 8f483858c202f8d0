"""Measures for a list of notes that has their numbers, but no barlines and no time signatures."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from statistics import mode

from ingest.building.values import MAX_METER_TERM
from scoregraph.limits import check_measure_count
from scoregraph.model.meter import Measure, Meter

_AHEAD = 7
"""Where a meter no longer fits, so many measures decide on the next."""


@dataclass
class _Run:
    """The consecutive notes that have one measure's number, by their first and last onset."""

    number: int
    first: int
    last: int


def measures_of(onsets: Sequence[int], numbers: Sequence[int], grid: int) -> list[Measure]:
    """From the sorted onsets of notes, in ticks from the first downbeat, and their measures.

    A measure that begins with a rest begins where the meter so far says.
    """
    runs = _runs(onsets, numbers)
    steps = [after.first - before.first for before, after in pairwise(runs)] or [4 * grid]
    is_compound = _is_compound(onsets, grid)

    def meter_from(index: int) -> Meter:
        usual = mode(steps[min(index, max(len(steps) - _AHEAD, 0)) :][:_AHEAD])
        return _meter(Fraction(usual, grid), is_compound=is_compound)

    meter = meter_from(0)
    start = 0 if 0 <= runs[0].first < meter.ticks(grid) else runs[0].first
    downbeat = start if start >= 0 else start - start % meter.ticks(grid)
    measures = []
    for index, (run, following) in enumerate(pairwise(runs)):
        bars = max(following.number - run.number, 1)
        fits = run.last <= downbeat + meter.ticks(grid) <= following.first
        is_too_short = following.first >= downbeat + (bars + 1) * meter.ticks(grid)
        if is_too_short or not fits:
            meter = meter_from(index)
        measures.append(Measure(str(run.number), start, 0, meter))
        barline = downbeat + meter.ticks(grid)
        if following.first < barline:
            # A repeat sign may split a bar, whose second part then ends at the usual barline.
            start = following.first
            downbeat = downbeat if following.last < barline else start
        elif run.last > barline:
            start = downbeat = following.first
        else:
            silent = min((following.first - barline) // meter.ticks(grid), bars - 1)
            check_measure_count(len(measures) + silent)
            for count in range(silent):
                onset = barline + count * meter.ticks(grid)
                measures.append(Measure(str(run.number + 1 + count), onset, 0, meter))
            start = downbeat = barline + silent * meter.ticks(grid)
    return [*measures, Measure(str(runs[-1].number), start, 0, meter)]


def _runs(onsets: Sequence[int], numbers: Sequence[int]) -> list[_Run]:
    runs = [_Run(numbers[0], onsets[0], onsets[0])]
    for onset, number in zip(onsets, numbers, strict=True):
        if number != runs[-1].number and onset > runs[-1].last:
            runs.append(_Run(number, onset, onset))
        runs[-1].last = onset
    return runs


def _is_compound(onsets: Sequence[int], grid: int) -> bool:
    """Whether three quarters are rather split in two than in three."""
    places = Counter(onset % (3 * grid) for onset in onsets)
    return places[3 * grid // 2] > places[grid]


def _meter(quarters: Fraction, *, is_compound: bool) -> Meter:
    eighths = min(max(round(2 * quarters), 1), MAX_METER_TERM)
    if eighths % 2 or (is_compound and eighths % 3 == 0):
        return Meter(eighths, 8)
    return Meter(eighths // 2, 4)
