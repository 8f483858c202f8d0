"""What the tables of a digest share."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.analysis import CADENCE_TYPES, MODAL_CADENCE_TYPES, Analysis, Item, Source

HUMAN = 2.0
"""The confidence of a person's label, above that of any model."""
SOURCE_BITS: dict[Source, int] = {"correction": 1, "annotation": 2, "model": 4}
"""A label's `source` in a column. Several labels' sources are these bits together."""
TABLES = {
    "harmony": "harmony",
    "cadence": "cadence",
    "patterns": "pattern",
    "form": "section",
    "lines": "link",
}
"""By task, the name of a digest's table."""
ALL_CADENCE_TYPES = (*CADENCE_TYPES, *MODAL_CADENCE_TYPES)
"""What a cadence's `type` in a column points at."""

Columns = dict[str, np.ndarray]


def origin_columns(layer: Analysis, items: Sequence[Item]) -> Columns:
    """The `source` of each label, and its `confidence`, which is `HUMAN` for a person's."""
    bits = np.array([SOURCE_BITS[layer.source_of(item)] for item in items], np.int64)
    shares = [1 if item.confidence is None else item.confidence for item in items]
    confidence = np.where(bits == SOURCE_BITS["model"], shares, HUMAN).astype(np.float32)
    return {"source": bits, "confidence": confidence}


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
