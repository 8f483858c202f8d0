"""ruptures' `rbf` cost for a signal with few distinct values, in linear memory.

ruptures' own builds the kernel of all pairs of points, which is as large as the dense adjacency.
"""

from typing import Self

import numpy as np
from ruptures.base import BaseCost

from scoregraph.arrays import Floats


class RbfCost(BaseCost):
    model = "rbf by counts"
    min_size = 1

    def fit(self, signal: Floats) -> Self:
        self.signal = signal
        values, kind, counts = np.unique(signal.ravel(), return_inverse=True, return_counts=True)
        distances = (values[:, None] - values) ** 2
        # The width of the kernel is the median distance over all pairs of points.
        pairs = (np.outer(counts, counts) - np.diag(counts)).ravel()
        order = distances.argsort(axis=None)
        middle = np.searchsorted(pairs[order].cumsum(), pairs.sum() / 2)
        median = distances.ravel()[order[middle]] or 1.0
        self._kernel = np.exp(-np.clip(distances / median, 1e-2, 1e2))
        self._before = np.zeros((len(kind) + 1, len(values)), np.float64)
        self._before[np.arange(1, len(kind) + 1), kind] = 1
        self._before.cumsum(axis=0, out=self._before)
        return self

    def error(self, start: int, end: int) -> float:
        counts, size = self._before[end] - self._before[start], end - start
        # A point's kernel with itself is 1, and with an equal point just under that.
        within = counts @ self._kernel @ counts + size * (1 - self._kernel[0, 0])
        return float(size - within / size)
