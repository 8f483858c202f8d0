"""What a comparison needs of a score, in a form that can be stored."""

import io
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from scoregraph.arrays import Bools, Floats, Ints, pair_ranks
from scoregraph.borrowing.lines import Lines, firsts, lines_of
from scoregraph.borrowing.rarity import MEMORY, rarity_of
from scoregraph.model.score import Score

HEAD = 3
"""So many intervals at the start of a phrase tell a subject."""
SEED = HEAD + 1
"""Lines are compared where they share so many intervals, or the head of a phrase."""

_STEPS_PER_BIT = 8
_OPENING_QUARTERS = 48
"""A voice that enters later takes no part in the opening."""
_LEAST_EXPECTED = 0.05
"""Added to the entries that chance would give a head, lest one odd leap make a subject."""


@dataclass(frozen=True, eq=False)
class Seeds:
    """Figure `i` ends at the `counts[i]` rows from `rows[starts[i]]` on."""

    codes: Ints
    starts: Ints
    counts: Ints
    rows: Ints


@dataclass(frozen=True, eq=False)
class Material:
    """A score's lines, and how rare each of their notes is."""

    ticks_per_quarter: int
    lines: Lines
    repetitions: Ints
    """As `lines_of` gives them."""
    rarity: NDArray[np.uint8]
    """The two arrays of `rarity_of`, in eighths of a bit."""

    def to_bytes(self) -> bytes:
        """For the store: some 25 bytes a note."""
        file = io.BytesIO()
        columns = np.stack([getattr(self.lines, field.name) for field in fields(Lines)])
        steps = np.diff(columns, prepend=0)  # Far smaller, once compressed.
        np.savez_compressed(
            file,
            grid=self.ticks_per_quarter,
            lines=steps,
            repetitions=self.repetitions,
            rarity=self.rarity,
        )
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Material":
        """The reverse of `to_bytes`."""
        with np.load(io.BytesIO(data)) as file:
            return cls(
                int(file["grid"]),
                Lines(*file["lines"].cumsum(axis=1)),
                file["repetitions"],
                file["rarity"],
            )

    @cached_property
    def size(self) -> int:
        """The notes of the lines as written."""
        return int(np.count_nonzero(self.lines.level == 0))

    @cached_property
    def repeated_by(self) -> dict[int, int]:
        """For a note that its line strikes again, that next note."""
        return dict(self.repetitions.T.tolist())

    @cached_property
    def seeds(self) -> Seeds:
        """The places of each figure of `SEED` intervals, and of each head."""
        lines = self.lines
        codes = lines.figures(SEED)
        rows = np.flatnonzero(lines.position >= HEAD)
        # An outline that leaves out nothing here only repeats the seed of the written line.
        first_note = lines.note[rows - np.minimum(lines.position[rows], SEED)]
        rows = rows[firsts(pair_ranks(pair_ranks(first_note, lines.note[rows]), codes[rows]))]
        rows = rows[np.argsort(codes[rows], kind="stable")]
        return Seeds(*np.unique(codes[rows], return_index=True, return_counts=True), rows)

    def bits(self, rows: Ints, known: Ints | int = MEMORY, *, with_rhythm: bool = False) -> Floats:
        """The rarity of the intervals at some rows, once so many before each are `known`."""
        steps = self.rarity[int(with_rhythm), np.minimum(known, MEMORY), rows]
        return np.asarray(steps / _STEPS_PER_BIT)

    def figure_bits(self, rows: Ints, intervals: int, *, with_rhythm: bool = False) -> Floats:
        """The rarity of the figures of so many intervals that end at some rows."""
        known = np.arange(intervals)
        bits = self.bits(rows[:, None] + 1 - intervals + known, known, with_rhythm=with_rhythm)
        return np.asarray(bits.sum(axis=1))

    @cached_property
    def is_opening(self) -> Bools:
        """The rows of the first two notes with which each voice opens the score."""
        lines = self.lines
        written = np.flatnonzero(lines.level == 0)
        entries = written[firsts(lines.voice[written])]
        notes = lines.note[np.append(entries, np.minimum(entries + 1, len(lines) - 1))]
        is_early = lines.onset_ticks < _OPENING_QUARTERS * self.ticks_per_quarter
        return np.isin(lines.note, notes) & is_early

    @cached_property
    def tonality(self) -> Floats:
        """How long each pitch class sounds, scaled so that `a @ b` is the correlation of two."""
        lines = self.lines
        lengths = (lines.offset_ticks - lines.onset_ticks) * (lines.level == 0)
        times = np.bincount(lines.midi % 12, lengths, 12)
        deviations = times - times.mean()
        return np.asarray(deviations / (np.linalg.norm(deviations) or 1))

    @cached_property
    def subject_bits(self) -> Floats:
        """At the first note of a phrase: how much more often than usual phrases start like it."""
        lines = self.lines
        rows = np.flatnonzero((lines.position == HEAD) & (lines.level == 0))
        _, head, entries = np.unique(
            lines.figures(HEAD)[rows], return_inverse=True, return_counts=True
        )
        expected = len(rows) * 2 ** -self.figure_bits(rows, HEAD)
        lift = np.log2(entries[head] / (expected + _LEAST_EXPECTED)).clip(min=0)
        bits = np.zeros(len(lines))
        bits[rows - HEAD] = np.sqrt(entries[head] - 1) * lift
        return bits


def shared_bits(
    ours: Material, rows: Ints, theirs: Material, other_rows: Ints, known: Ints | int = MEMORY
) -> tuple[Floats, Floats]:
    """The mean of both scores' `bits` for rows that answer each other, without and with rhythm."""
    pitch = ours.bits(rows, known) + theirs.bits(other_rows, known)
    both = ours.bits(rows, known, with_rhythm=True)
    both = both + theirs.bits(other_rows, known, with_rhythm=True)
    return pitch / 2, both / 2


def material_of(score: Score) -> Material:
    """Prepare a score for `compare` and `index_keys`."""
    lines, repetitions = lines_of(score)
    rarity = np.rint(np.stack(rarity_of(lines, score.ticks_per_quarter)) * _STEPS_PER_BIT).clip(
        max=255
    )
    return Material(score.ticks_per_quarter, lines, repetitions, rarity.astype(np.uint8))
