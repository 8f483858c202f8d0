"""Moving the times of MIDI onto a musical grid."""

import math
from dataclasses import replace

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.errors import InputError
from scoregraph.model.score import Score, assemble

DIVISIONS = (1, 2, 4, 3, 8, 6, 16, 12, 5, 24, 10, 7, 20, 32, 14, 9, 18, 28, 48)
"""Of a quarter note, the plainest first."""
FINEST = math.lcm(*DIVISIONS)
GRIDS = (4, 8, 12, 16, 24, 32, 48, 64)
"""Note values that a performance can be rounded to: 16 is sixteenths, 12 is triplet eighths."""


def snapped(ticks: Ints, grid: int, early: float, late: float, divisions: tuple[int, ...]) -> Ints:
    """Each time at the plainest division that it misses by at most so many ticks; else as it is.

    `grid` is the ticks per quarter, and a multiple of the divisions.
    """
    result = ticks.copy()
    for step in (grid // division for division in reversed(divisions)):
        nearest = (2 * ticks + step) // (2 * step) * step
        near = (nearest - ticks <= early) & (ticks - nearest <= late)
        near &= step > np.gcd(ticks, grid)
        result[near] = nearest[near]
    return result


def check_grid(value: int | None) -> None:
    if value is not None and value not in GRIDS:
        raise InputError(f"The grid {value} is none of {', '.join(map(str, GRIDS))}.")


def quantized(score: Score, value: int | None) -> Score:
    """A performance with its times rounded to a note value. Other scores stay as they are."""
    check_grid(value)
    if value is None or score.notes.onset_seconds is None:
        return score
    step = 4 * score.ticks_per_quarter // value
    onset, offset = (
        (2 * ticks + step) // (2 * step) * step
        for ticks in (score.notes.onset_ticks, score.notes.offset_ticks)
    )
    times = {"onset_ticks": onset, "duration_ticks": np.maximum(offset - onset, step)}
    notes = replace(score.notes, **times, onset_seconds=None, duration_seconds=None)
    rounded = assemble(score.ticks_per_quarter, notes, score.measures, score.parts)
    kept = {name: getattr(rounded, name) for name in ("ticks_per_quarter", "notes", "measures")}
    return replace(score, **kept)
