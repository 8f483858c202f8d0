"""Array types, and the index arithmetic that sorted notes allow."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.floating]
Bools = NDArray[np.bool_]


def expand_runs(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Pair each row `i` with every index in `first[i]:last[i]`, in order."""
    counts = np.maximum(last - first, 0)
    rows = np.arange(len(first)).repeat(counts)
    return rows, np.arange(len(rows)) + (first - (counts.cumsum() - counts)).repeat(counts)


def distinct(values: Ints) -> Ints:
    """Sorted, each once. `np.unique` hashes, which is far slower on many different values."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0]


def pair_ranks(outer: Ints, inner: Ints) -> Ints:
    """The rank of each pair among the different ones. No `inner` value may be negative."""
    # As the two digits of one number, pairs sort far faster than as rows.
    return np.unique(outer * (inner.max(initial=0) + 1) + inner, return_inverse=True)[1]


def containing(starts: Ints, times: Ints) -> Ints:
    """The index of the last of the sorted `starts` that is not after each time; -1 before all."""
    return starts.searchsorted(times, side="right") - 1
