"""Which labels or notes each stretch of the order of playing passes through."""

import numpy as np

from scoregraph.arrays import Ints, expand_runs


def rows_as_played(starts: Ints, ends: Ints, onsets: Ints, offsets: Ints) -> tuple[Ints, Ints]:
    """Each stretch, from one of `starts` to its end, with each row that starts or lasts in it.

    The rows must be sorted by their `onsets`. The pairs are in the order of playing.
    """
    still_lasting = np.maximum.accumulate(offsets).searchsorted(starts, "right")
    first = np.minimum(still_lasting, onsets.searchsorted(starts))
    stretch, row = expand_runs(first, onsets.searchsorted(ends))
    is_heard = (onsets[row] >= starts[stretch]) | (offsets[row] > starts[stretch])
    return stretch[is_heard], row[is_heard]
