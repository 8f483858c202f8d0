"""What is known of the models' errors in each table, from pieces that have annotations too."""

from collections.abc import Mapping, Sequence

import numpy as np
from pydantic import BaseModel

from graphstore.statistics.intervals import Shares, widened
from scoregraph.arrays import Ints


class TableErrors(BaseModel):
    """A label is the words of a row, joined by `label_key`."""

    spread: float = 0
    """How far annotators' shares stray from the model's in any number of pieces; see `widened`."""
    piece_spread: float = 0
    """The same within one piece, which averages out over many."""
    bias: dict[str, float] = {}
    precision: dict[str, float] = {}
    """The share of a label's predictions at which the annotation has that label too."""
    other_precision: float | None = None
    """That of all labels together which are too rare to have their own."""

    def widen(self, shares: Shares, labels: Sequence[Sequence[str]], pieces: Ints) -> Shares:
        """The shares of these labels with the intervals that predictions deserve."""
        bias = np.array([self.bias.get(label_key(label), 0.0) for label in labels])
        spread = np.sqrt(self.spread**2 + self.piece_spread**2 / pieces)
        return widened(shares, bias, spread)

    def precision_of(self, label: Sequence[str]) -> float | None:
        """None if nothing has been measured."""
        # A pattern's detail does not change its precision.
        own = self.precision.get(label_key(label), self.precision.get(label[0]))
        return self.other_precision if own is None else own


def label_key(label: Sequence[str]) -> str:
    """Such as `major|V7`."""
    return "|".join(label)


def table_key(name: str, n: int, *, inversions: bool, six_four_apart: bool) -> str:
    """The options that change a table's labels give it errors of its own."""
    if name not in ("chords", "approaches", "transitions"):
        return name
    words = [name] if name == "transitions" else [name, str(n)]
    if not inversions:
        words.append("without inversions")
    if six_four_apart:
        words.append("with six-fours")
    return " ".join(words)


Errors = Mapping[str, TableErrors]
"""By `table_key`."""
