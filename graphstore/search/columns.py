"""What the tables of a digest share."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.analysis import (
    CADENCE_TYPES,
    MODAL_CADENCE_TYPES,
    VARIATIONS,
    Analysis,
    Item,
    Occurrence,
    Pattern,
    Segment,
    Source,
    Span,
)
from scoregraph.model.lyrics import Word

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
    "figures": "stack",
    "symbols": "symbol",
    "keys": "key",
    "motifs": "motif",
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


def variation_bits(variation: Iterable[str]) -> int:
    """Some of `VARIATIONS` as they stand in a column: a bit for each."""
    return sum(1 << VARIATIONS.index(kind) for kind in set(variation))


def variation_names(bits: int) -> list[str]:
    """The reverse of `variation_bits`."""
    return [kind for place, kind in enumerate(VARIATIONS) if bits >> place & 1]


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


def table_of(rows: Sequence[Sequence[int]], *names: str) -> Columns:
    """Rows of whole numbers as columns."""
    return dict(zip(names, np.array(rows, np.int64).reshape(-1, len(names)).T, strict=True))


def span_columns(items: Sequence[Span | Pattern | Occurrence | Segment | Word]) -> Columns:
    """The `onset` and `offset` of each."""
    rows = [(x.onset_ticks, x.onset_ticks + x.duration_ticks) for x in items]
    return table_of(rows, "onset", "offset")


def note_columns(notes: Sequence[Sequence[int]]) -> Columns:
    """`notes` has those of all rows, and `notes_end` where each row's end."""
    return {
        "notes": np.array([note for own in notes for note in own], int),
        "notes_end": np.cumsum([len(own) for own in notes], dtype=int),
    }
