"""The corpus in the order of playing. All that is sought in a row is sought here.

A stretch is what is played between two jumps. A table has its rows stretch after stretch, and so
once for each pass, with times that run on through the repeats. A label that lasts over a stretch's
edge is cut there. `once` then keeps one of the passes on which a match is heard.
`played_cypher` says the same in Cypher.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from graphstore.analyses.played import ENDLESS
from graphstore.search.corpus import Corpus, T
from scoregraph.arrays import Bools, Ints, containing, expand_runs
from scoregraph.model.passes import rows_as_played

_SPAN_TABLES = ("harmony", "key", "stack", "symbol", "gap")


@dataclass(frozen=True, eq=False)
class _Stretches:
    """Those of all scores, in the order of playing. Each score has at least one."""

    score: Ints
    onset: Ints
    offset: Ints
    """In written ticks."""
    shift: Ints
    """How much later it is played than it is written."""
    played_onset: Ints
    """`on_one_axis`."""


@dataclass(frozen=True, eq=False)
class _Rows:
    """For each row of a played table, its `written` row and its `stretch`."""

    written: Ints
    stretch: Ints


class Played(Corpus):
    """A view of a corpus. If no score has a jump, it shares all columns with that."""

    def __init__(self, written: Corpus) -> None:
        super().__init__(written.scores, written.digests)
        self.written = written
        self.has_jumps = bool(written.starts("order")[-1])

    @classmethod
    def of(cls, corpus: Corpus) -> "Played":
        """It costs nothing, since the corpus keeps what is derived."""
        return corpus if isinstance(corpus, Played) else cls(corpus)

    def kept(self, key: object, make: Callable[[], T], *, tables: Collection[str] = ()) -> T:
        if not self.has_jumps:
            return self.written.kept(key, make, tables=tables)
        sources = [source for table in tables for source in _made_from(table)]
        return self.written.kept(("played", key), make, tables=sources)

    def column(self, table: str, name: str) -> np.ndarray:
        if not self.has_jumps:
            return self.written.column(table, name)
        tables = self.column_sources(table, name)
        return self.kept((table, name), lambda: self._played_column(table, name), tables=tables)

    def starts(self, table: str) -> Ints:
        if not self.has_jumps:
            return self.written.starts(table)

        def make() -> Ints:
            owner = self._stretches.score[self._rows(table).stretch]
            return owner.searchsorted(np.arange(len(self.scores) + 1))

        return self.kept((table, "starts"), make, tables=[table])

    def words(self, name: str) -> list[str]:
        return self.written.words(name)

    def written_rows(self, table: str, rows: Ints) -> Ints:
        """Those of the corpus for some of this view's."""
        return self._rows(table).written[rows].astype(np.int64) if self.has_jumps else rows

    def stretch_of(self, table: str, rows: Ints) -> Ints:
        """For some rows, a number that each shares with the others in its stretch."""
        return self._rows(table).stretch[rows] if self.has_jumps else self.owner(table)[rows]

    def note_ends(self, rows: Ints) -> Ints:
        """As played. A jump cuts a tied note short."""
        onset, duration = (self.column("note", name)[rows] for name in ("onset", "duration"))
        ends: Ints = onset.astype(np.int64) + duration
        if not self.has_jumps:
            return ends
        jumps = (self._stretches.offset + self._stretches.shift)[self.stretch_of("note", rows)]
        return ends.clip(max=jumps)

    def written_ticks(self, score: Ints, ticks: Ints) -> Ints:
        """Where some played times are written."""
        return ticks - self._stretches.shift[self._at(score, ticks)] if self.has_jumps else ticks

    def jumps_between(self, score: Ints, start: Ints, end: Ints) -> Ints:
        """How many each played passage crosses."""
        return self._at(score, np.maximum(end - 1, start)) - self._at(score, start)

    def first_stretches(self, score: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints]:
        """The written start and end of some played passages, each up to its first jump."""
        if not self.has_jumps:
            return start, end
        stretch = self._at(score, start)
        shift = self._stretches.shift[stretch]
        return start - shift, np.minimum(end - shift, self._stretches.offset[stretch])

    def all_stretches(self, score: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints, Ints]:
        """Some played passages cut at their jumps: each part's passage, written start and end."""
        first = self._at(score, start)
        passage, stretch = expand_runs(first, first + self.jumps_between(score, start, end) + 1)
        stretches = self._stretches
        shift = stretches.shift[stretch]
        return (
            passage,
            np.maximum(start[passage] - shift, stretches.onset[stretch]),
            np.minimum(end[passage] - shift, stretches.offset[stretch]),
        )

    def _at(self, score: Ints, ticks: Ints) -> Ints:
        """The stretch of each played time."""
        return containing(self._stretches.played_onset, self.on_one_axis(score, ticks))

    @property
    def _stretches(self) -> _Stretches:
        return self.written.kept("stretches", lambda: _stretches(self.written), tables=["order"])

    def _rows(self, table: str) -> _Rows:
        return self.kept((table, "rows"), lambda: self._played_rows(table), tables=[table])

    def _played_rows(self, table: str) -> _Rows:
        written, stretches = self.written, self._stretches
        starts = self.on_one_axis(stretches.score, stretches.onset)
        ends = self.on_one_axis(stretches.score, stretches.offset)
        is_link = table.endswith("link")
        onsets = self._link_times(table, "first") if is_link else written.times(table, "onset")
        offsets = written.times(table, "offset") if table.endswith(_SPAN_TABLES) else onsets
        by_time = np.argsort(onsets, kind="stable")
        stretch, row = rows_as_played(starts, ends, onsets[by_time], offsets[by_time])
        row = by_time[row]
        kept: Bools | slice = slice(None)
        if is_link:
            # Lines are found in the written order, so nothing tells where they go at a jump.
            kept = self._link_times(table, "second")[row] < ends[stretch]
        elif table.endswith("stack"):
            kept = self._are_stacks(table, row)
        return _Rows(row[kept].astype(np.int32), stretch[kept].astype(np.int32))

    def _linked_notes(self, table: str, side: str) -> Ints:
        """The written rows of the `first` or `second` note of each written link."""
        written = self.written
        notes: Ints = written.column(table, side) + written.starts("note")[written.owner(table)]
        return notes

    def _link_times(self, table: str, side: str) -> Ints:
        onsets = self.written.column("note", "onset")[self._linked_notes(table, side)]
        return self.on_one_axis(self.written.owner(table), onsets)

    def _are_stacks(self, table: str, rows: Ints) -> Bools:
        """A bass note without figures counts only where the bass moves to it."""
        written = self.written
        moves = np.diff(written.column(table, "bass")[rows], prepend=0) != 0
        moves |= np.diff(written.owner(table)[rows], prepend=-1) != 0
        counts: Bools = moves | (written.column(table, "source")[rows] != 0)
        return counts

    def _played_column(self, table: str, name: str) -> np.ndarray:
        rows, stretches = self._rows(table), self._stretches
        values: np.ndarray = self.written.column(table, name)[rows.written]
        match name:
            case "onset" | "offset":
                edges = stretches.onset[rows.stretch], stretches.offset[rows.stretch]
                ticks: Ints = np.clip(values, *edges) + stretches.shift[rows.stretch]
                return ticks
            case "skipped":
                return self.times(f"{table} gap", "onset").searchsorted(self.times(table, "onset"))
            case "harmony":
                return self._arrivals(table)
            case "first" | "second":
                return self._played_notes(table, name)
        return values

    def _arrivals(self, table: str) -> Ints:
        """For each cadence, which of its score's harmonies sounds, or -1."""
        harmonies, times = table.replace("cadence", "harmony"), self.times(table, "onset")
        row = containing(self.times(harmonies, "onset"), times)
        sounds = times < np.append(self.times(harmonies, "offset"), 0)[row]
        return np.where(sounds, row - self.starts(harmonies)[self.owner(table)], -1)

    def _played_notes(self, table: str, side: str) -> Ints:
        """For each link, which of its score's notes it has on one side."""
        links, notes = self._rows(table), self._rows("note")
        # A stretch has its notes in their written order, and none is missing.
        opening = notes.stretch.searchsorted(links.stretch)
        later = self._linked_notes(table, side)[links.written] - notes.written[opening]
        played: Ints = opening + later - self.starts("note")[self.owner(table)]
        return played


def _made_from(table: str) -> list[str]:
    """The written tables on which a played one depends."""
    if table.endswith("link"):
        return ["order", table, "note"]
    if table.endswith("cadence"):
        return ["order", table, table.replace("cadence", "harmony")]
    return ["order", table, f"{table} gap"]


def _stretches(corpus: Corpus) -> _Stretches:
    counts = np.diff(corpus.starts("order"))
    score = np.arange(len(counts)).repeat(np.maximum(counts, 1))
    is_listed = counts[score] > 0
    onset, offset = np.zeros(len(score), np.int64), np.full(len(score), ENDLESS)
    onset[is_listed] = corpus.column("order", "onset")
    offset[is_listed] = corpus.column("order", "offset")
    lengths = np.where(is_listed, offset - onset, 0)
    elapsed = lengths.cumsum() - lengths
    played = elapsed - elapsed[score.searchsorted(score)]
    return _Stretches(score, onset, offset, played - onset, corpus.on_one_axis(score, played))
