"""The share of time in which an analysis agrees with a reference, on a grid of 32nd notes.

A numeral is right when key, degree with tonicization, quality and inversion all are. Time
without a reference label does not count. A quality that no model can name counts as an error.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from learners.metrics import calibration_counts, calibration_error
from learners.tasks.harmony.targets import span_at
from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.model.analysis import Harmony
from scoregraph.model.score import Score

PARTS = ("numeral", "key", "degree", "quality", "inversion", "root")


def _parts(harmonies: Sequence[Harmony], qualities: dict[str, int]) -> Ints:
    rows = [
        (
            2 * c.key.tonic + c.key.minor,
            2 * (c.tonicized_key.tonic - c.key.tonic) + c.tonicized_key.minor,
            c.root - c.tonicized_key.tonic,
            qualities.setdefault(c.quality, len(qualities)),
            c.inversion,
            c.root,
        )
        for c in (harmony.chord for harmony in harmonies)
    ]
    return np.array([*rows, (10**6,) * 6])


def agreement(
    score: Score, reference: Sequence[Harmony], estimated: Sequence[Harmony]
) -> tuple[dict[str, Bools], Floats]:
    """For each labelled point of the grid: which parts are right, and the estimate's confidence."""
    grid = np.arange(0, score.duration_ticks, score.ticks_per_quarter // 8)
    true = span_at(reference, grid)
    found = span_at(estimated, grid[true >= 0])
    qualities: dict[str, int] = {}
    same = _parts(reference, qualities)[true[true >= 0]] == _parts(estimated, qualities)[found]
    key, tonicization, degree, quality, inversion, root = same.T
    right = (same.all(axis=1), key, tonicization & degree, quality, inversion, root)
    confidence = np.array([h.confidence or 0 for h in estimated] + [0.0])[found]
    return dict(zip(PARTS, right, strict=True)), confidence


def harmony_counts(
    score: Score, reference: Sequence[Harmony], estimated: Sequence[Harmony]
) -> Counter[str]:
    right, confidence = agreement(score, reference, estimated)
    counts = calibration_counts(confidence, right["numeral"])
    counts.update({part: int(values.sum()) for part, values in right.items()})
    return counts


def harmony_figures(counts: Counter[str]) -> dict[str, float]:
    shares = {part: counts[part] / max(counts["confidences"], 1) for part in PARTS}
    return shares | {"calibration error": calibration_error(counts)}
