"""What a table counts: events in all scores, each with its words and its place."""

from dataclasses import dataclass

import numpy as np

from graphstore.search.columns import HUMAN
from graphstore.search.query import Hits
from graphstore.search.sources import Support
from scoregraph.arrays import Bools, Floats, Ints, pair_ranks

Column = tuple[Ints, list[str]]
"""A code for each event, and the words for the codes."""


@dataclass(frozen=True)
class Options:
    """Those of a request that change which events there are, or what they are called."""

    source: str
    n: int
    inversions: bool
    six_four_apart: bool
    match: str
    extensions: bool


@dataclass(frozen=True, eq=False)
class Events:
    """In the order of their scores."""

    places: Hits
    """The passages that show them."""
    columns: dict[str, Column]
    supports: dict[str, Support]
    """By task, the labels that each rests on."""
    counted: tuple[str, ...] = ("harmony",)
    """The tasks whose labels are counted. A pattern's chords are only what it was found on."""
    amount: Floats | None = None
    """In quarters, where time is summed instead of counting."""
    labelled: Bools | None = None
    """The scores that could have such events, if not all with labels of the `counted` tasks can."""
    part_of_one: Floats | None = None
    """Where one thing may have several events, each one's part of it. Shares are of the things."""
    by_start: bool = False
    """Whether a share is of those that differ only in the last column, and not of all."""
    of_whole_pieces: bool = False
    """Whether each tells of all of its piece, so that it counts even if it is shown in a repeat."""

    @property
    def score(self) -> Ints:
        """Of each event."""
        return self.places.score

    @property
    def confidence(self) -> Floats:
        """The lowest of the labels that are counted."""
        lowest = np.full(len(self.score), HUMAN, np.float32)
        for task in self.counted:
            lowest = np.minimum(lowest, self.supports[task].confidence)
        return lowest


def named(names: list[str], codes: Ints) -> Column:
    """For codes that point at names of which some may be equal."""
    words, code = np.unique(np.array(names, str), return_inverse=True)
    return code[codes], words.tolist()


def combined(codes: list[Ints]) -> tuple[Ints, list[tuple[int, ...]]]:
    """Several columns of codes as one, and the row that each of its codes stands for."""
    number = np.zeros(len(codes[0]), np.int64)
    for code in codes:
        number = pair_ranks(number, code)
    first = np.unique(number, return_index=True)[1]
    return number, list(zip(*(code[first].tolist() for code in codes), strict=True))


def joined(codes: list[Ints], words: list[str]) -> Column:
    """Several columns of codes as one, whose words are those of a row with spaces between."""
    number, rows = combined(codes)
    return number, [" ".join(words[index] for index in row) for row in rows]
