"""Measures that several tasks share."""

from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from scoregraph.arrays import Bools, Floats

_BINS = 10


@dataclass(frozen=True)
class Agreement:
    """How well estimated items match those of a reference, each from 0 to 1."""

    precision: float
    recall: float

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and recall."""
        total = self.precision + self.recall
        return 2 * self.precision * self.recall / total if total else 0.0


def weighted_counts(weights: Mapping[str, float]) -> Counter[str]:
    """A tally of fractions. `Counter` adds them like whole numbers, though its type says `int`."""
    return Counter(cast(Mapping[str, int], weights))


def match_counts(
    name: str, reference: Collection[Hashable], estimated: Collection[Hashable]
) -> Counter[str]:
    """The counts behind `f1`, for things that are either found exactly or not at all."""
    both = len(set(reference) & set(estimated))
    return Counter(
        {f"{name} hits": both, f"{name} true": len(reference), f"{name} found": len(estimated)}
    )


def f1(counts: Counter[str], name: str) -> float:
    """From the sum of some `match_counts` with that name."""
    total = counts[f"{name} true"] + counts[f"{name} found"]
    return 2 * counts[f"{name} hits"] / total if total else 0.0


def calibration_counts(confidence: Floats, right: Bools) -> Counter[str]:
    """The counts behind `calibration_error`."""
    bins = np.minimum((confidence * _BINS).astype(int), _BINS - 1)
    gaps = np.bincount(bins, confidence - right, _BINS)
    counts = {f"gap {index}": gap for index, gap in enumerate(gaps.tolist())}
    return weighted_counts(counts | {"confidences": len(bins)})


def calibration_error(counts: Counter[str]) -> float:
    """The expected calibration error over ten bins of equal width."""
    gaps = sum(abs(counts[f"gap {index}"]) for index in range(_BINS))
    return gaps / max(counts["confidences"], 1)
