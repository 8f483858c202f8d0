"""Found patterns against labelled ones.

A find is right if it has the kind, shares a measure with the labelled pattern, and differs from
it in length by at most four measures. Each labelled pattern counts for one find.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import Pattern
from scoregraph.model.score import Score

_LENGTH_TOLERANCE = 4


def measures_of(score: Score, start: Ints, end: Ints) -> Ints:
    """[spans, 2]: the positions of the first and the last measure."""
    return np.stack([score.locate(ticks).measure_index for ticks in (start, end - 1)], axis=1)


def pattern_measures(score: Score, patterns: Sequence[Pattern]) -> Ints:
    spans = np.array([(x.onset_ticks, x.offset_ticks) for x in patterns], dtype=np.int64)
    return measures_of(score, *spans.reshape(-1, 2).T)


def overlaps(found: Ints, true: Ints) -> Floats:
    """[found, true]: the share of their measures that both have, or 0 if the find is wrong."""
    first, last = found[:, None, 0], found[:, None, 1]
    both = np.minimum(last, true[:, 1]) - np.maximum(first, true[:, 0]) + 1
    either = np.maximum(last, true[:, 1]) - np.minimum(first, true[:, 0]) + 1
    alike = np.abs((last - first) - (true[:, 1] - true[:, 0])) <= _LENGTH_TOLERANCE
    shares: Floats = alike * both.clip(min=0) / either
    return shares


def pattern_counts(
    score: Score, kind: str, reference: Sequence[Pattern], estimated: Sequence[Pattern]
) -> Counter[str]:
    """The counts behind `learners.metrics.f1`, for one kind."""
    true, found = ([x for x in some if x.kind == kind] for some in (reference, estimated))
    right = overlaps(pattern_measures(score, found), pattern_measures(score, true)) > 0
    hits = int(right[linear_sum_assignment(right, maximize=True)].sum())
    return Counter({f"{kind} hits": hits, f"{kind} true": len(true), f"{kind} found": len(found)})
