"""The notes of a score, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.errors import InputError
from scoregraph.theory.pitch import note_name


class Note(NamedTuple):
    """One row of `Notes`. Tied notes are one note, and a grace note has no duration."""

    onset_ticks: int
    duration_ticks: int
    midi: int
    tpc: int
    part: int = 0
    """Index into the score's parts."""
    staff: int = 1
    voice: int = 1
    grace_order: int = 0
    """The place among the grace notes of one onset and voice; equal within a chord.

    Negative for those that end a note, such as a trill. They have that note's onset, as in DCML.
    """


def note_id(index: int) -> str:
    """Notes are sorted by content, so their position is a stable name."""
    return f"n{index}"


def note_index(name: str) -> int:
    """The reverse of `note_id`."""
    return int(name.removeprefix("n"))


@dataclass(frozen=True, eq=False)
class Notes:
    """The fields of `Note` as arrays of equal length. Performances have seconds too."""

    onset_ticks: Ints
    duration_ticks: Ints
    midi: Ints
    tpc: Ints
    part: Ints
    staff: Ints
    voice: Ints
    grace_order: Ints
    onset_seconds: Floats | None = None
    duration_seconds: Floats | None = None
    played_onset: Floats | None = None
    played_duration: Floats | None = None
    """For a score that is aligned to a performance: seconds, or NaN where a note was omitted."""

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[int]]) -> "Notes":
        try:
            table = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, len(Note._fields))
        except OverflowError:
            raise InputError("the rhythms are too fine or too long to be timed exactly.") from None
        return cls(*np.ascontiguousarray(table.T))

    def __len__(self) -> int:
        return len(self.midi)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Notes):
            return False
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return all(
            a is b if a is None or b is None else np.array_equal(a, b, equal_nan=True)
            for a, b in pairs
        )

    @property
    def offset_ticks(self) -> Ints:
        return self.onset_ticks + self.duration_ticks

    @property
    def grace(self) -> Bools:
        return np.equal(self.duration_ticks, 0)

    def names(self) -> list[str]:
        pairs = list(zip(self.tpc.tolist(), self.midi.tolist(), strict=True))
        known = {pair: note_name(*pair) for pair in set(pairs)}
        return [known[pair] for pair in pairs]

    def table(self) -> Ints:
        """[notes, fields of `Note`]"""
        return np.stack([getattr(self, name) for name in Note._fields], axis=1)

    def rows(self) -> list[Note]:
        return [Note(*row) for row in self.table().tolist()]

    def take(self, index: Ints) -> "Notes":
        columns = {f.name: getattr(self, f.name) for f in fields(self)}
        return replace(self, **{k: v[index] for k, v in columns.items() if v is not None})

    def order(self) -> Ints:
        """By onset, pitch and duration: an order that does not give the voices away."""
        ties = (self.grace_order, self.tpc, self.voice, self.staff, self.part)
        return np.lexsort((*ties, self.duration_ticks, self.midi, self.onset_ticks))

    def sorted(self) -> "Notes":
        """In their `order`."""
        return self.take(self.order())
