"""What the tables of a digest share."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.analysis import Item

HUMAN = 2.0
"""The confidence of a person's label, above that of any model."""

Columns = dict[str, np.ndarray]


def confidences(items: Sequence[Item]) -> np.ndarray:
    """With `HUMAN` for a person's."""
    return np.array([HUMAN if x.confidence is None else x.confidence for x in items], np.float32)


class Lexicon:
    """The texts of one score's columns. A column has each one's position in its list."""

    def __init__(self) -> None:
        self._known: dict[str, dict[str, int]] = defaultdict(dict)

    def codes(self, column: str, texts: Sequence[str]) -> Ints:
        """New texts join the column's list."""
        known = self._known[column]
        return np.array([known.setdefault(text, len(known)) for text in texts], np.int64)

    def lists(self) -> dict[str, list[str]]:
        """By column."""
        return {column: list(known) for column, known in self._known.items()}
