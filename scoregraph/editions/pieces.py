"""Knowing a piece in any encoding.

A piece is taken as the set of its runs of notes, each by its intervals and its rough rhythm. That
set hardly changes with the format, the key, the note values, the barlines, the voices or the
writing out of repeats. Another variation, or another setting of a tune, has few of the same runs.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.score import Score

_SKETCH_SIZE = 128
_SAME_SHARE = 0.35
"""Encodings of one piece have at least this share of all their runs in common."""
_STEPS_PER_RUN = 8
_FEW_RUNS = 16
"""Different pieces may share fewer runs than this by chance, such as scales and cadences."""


def piece_sketch(score: Score) -> list[int]:
    """The lowest hashes of a score's runs, which are a fair sample of them.

    Of a few chords, a transposition is another piece. So their hashes depend on how they begin.
    """
    notes = score.notes
    struck = np.unique(np.stack([notes.onset_ticks, notes.midi], axis=1)[~notes.grace], axis=0)
    if not len(struck):
        return []
    runs = _runs(struck[:, 0], struck[:, 1], score.duration_ticks)
    if len(set(runs)) < _FEW_RUNS:
        opening = bytes([struck[0, 1]]) + runs[0]
        runs = [opening + run for run in runs]
    return sorted({zlib.crc32(run) for run in runs})[:_SKETCH_SIZE]


def _runs(onset_ticks: Ints, midi: Ints, duration_ticks: int) -> list[bytes]:
    """One from each chord's lowest note. The last ones go round to the start, as a repeat would."""
    onsets, firsts = np.unique(onset_ticks, return_index=True)
    waits = np.diff(onsets, append=duration_ticks + onsets[0])
    # 0 within a chord. Else 1, 2 or 3 for a shorter, equal or longer wait than the one before.
    rhythm = np.zeros_like(midi)
    rhythm[firsts] = 2 + np.sign(waits - np.roll(waits, 1))
    steps = np.stack([np.roll(midi, -1) - midi, rhythm], axis=1).astype(np.int8)
    places = (firsts[:, None] + np.arange(_STEPS_PER_RUN)) % len(midi)
    return [run.tobytes() for run in steps[places]]


def is_same_piece(sketch: Sequence[int], other: Sequence[int]) -> bool:
    """Whether the scores with these two sketches are encodings of one piece."""
    sample = sorted({*sketch, *other})[:_SKETCH_SIZE]
    shared = len(set(sample).intersection(sketch, other))
    is_more_than_chance = shared >= _FEW_RUNS or 0 < shared == len(sample)
    return is_more_than_chance and shared >= _SAME_SHARE * len(sample)


def least_shared(sketch: Sequence[int]) -> float:
    """A sketch that has fewer hashes in common with this one is of another piece."""
    return max(_SAME_SHARE * len(sketch), 1)
