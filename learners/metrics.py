"""Measures that several tasks share."""

from collections import Counter
from collections.abc import Collection, Hashable

import numpy as np

from scoregraph.arrays import Bools, Floats

_BINS = 10


def match_counts(
    name: str, reference: Collection[Hashable], estimated: Collection[Hashable]
) -> Counter[str]:
    """The counts behind `f1`, for things that are either found exactly or not at all."""
    both = len(set(reference) & set(estimated))
    return Counter(
        {f"{name} hits": both, f"{name} true": len(reference), f"{name} found": len(estimated)}
    )


def f1(counts: Counter[str], name: str) -> float:
    total = counts[f"{name} true"] + counts[f"{name} found"]
    return 2 * counts[f"{name} hits"] / total if total else 0.0


def calibration_counts(confidence: Floats, right: Bools) -> Counter[str]:
    """The counts behind `calibration_error`, in thousandths to keep them whole."""
    bins = np.minimum((confidence * _BINS).astype(int), _BINS - 1)
    gaps = np.bincount(bins, confidence - right, _BINS)
    counts = {f"gap {index}": round(1000 * gap) for index, gap in enumerate(gaps)}
    return Counter(counts | {"confidences": len(bins)})


def calibration_error(counts: Counter[str]) -> float:
    """The expected calibration error over ten bins of equal width."""
    gaps = sum(abs(counts[f"gap {index}"]) for index in range(_BINS))
    return gaps / 1000 / max(counts["confidences"], 1)
