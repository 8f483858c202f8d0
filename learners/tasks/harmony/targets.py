"""A harmony layer as classes per onset."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from learners.data.sample import NO_LABEL
from learners.tasks.harmony.classes import DEGREE_REACH, QUALITY_NAMES, REACH
from scoregraph.arrays import Ints, containing
from scoregraph.model.analysis import Harmony
from scoregraph.theory.numerals import has_numeral

COMMON_NUMERALS = 75
COLUMNS = ("tonic", "minor", "root", "quality", "inversion", "tonicization", "change", "six_four")
"""Tonic and root are on the line of fifths, since each window has its own transposition."""


def span_at(harmonies: Sequence[Harmony], ticks: Ints) -> Ints:
    """The index of the harmony that holds at each time, or -1."""
    starts = np.array([h.onset_ticks for h in harmonies], dtype=np.int64)
    ends = np.array([h.onset_ticks + h.duration_ticks for h in harmonies] + [0], dtype=np.int64)
    index = containing(starts, ticks)
    return np.where(ticks < ends[index], index, -1)


def harmony_targets(harmonies: Sequence[Harmony], ticks: Ints) -> Ints:
    """[onsets, COLUMNS]. A chord outside the vocabulary teaches only its key and its start."""
    rows = np.array([*map(_row, harmonies), [NO_LABEL] * len(COLUMNS)])
    span = span_at(harmonies, ticks)
    values: Ints = rows[span]
    # A label that only repeats the one before it starts no new span.
    differs = (np.diff(values, axis=0, prepend=NO_LABEL) != 0).any(axis=1)
    values[:, COLUMNS.index("change")] = np.where(span >= 0, differs, NO_LABEL)
    return values


def _row(harmony: Harmony) -> list[int]:
    chord = harmony.chord
    step = chord.tonicized_key.tonic - chord.key.tonic
    parts = [NO_LABEL] * 4
    if has_numeral(chord) and abs(step) <= REACH:
        tonicization = 2 * (step + REACH) + chord.tonicized_key.minor
        parts = [chord.root, QUALITY_NAMES.index(chord.quality), chord.inversion, tonicization]
    return [chord.key.tonic, chord.key.minor, *parts, 0, harmony.six_four]


def common_numerals(harmonies: Iterable[Harmony]) -> list[list[int]]:
    """The most frequent combinations of degree, secondary degree and quality."""
    rows = map(_row, harmonies)
    counts = Counter(
        (root - tonic - target // 2 + REACH + DEGREE_REACH, target, quality)
        for tonic, _, root, quality, _, target, *_ in rows
        if quality >= 0
    )
    return [list(parts) for parts, _ in counts.most_common(COMMON_NUMERALS)]
