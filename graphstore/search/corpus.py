"""The digests of all scores, laid end to end."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from graphstore.scores.locks import unknown_score
from graphstore.search.digest import Digest
from scoregraph.arrays import Bools, Ints, expand_runs
from scoregraph.model.clock import clock_times
from scoregraph.theory.numerals import shown
from scoregraph.theory.pitch import Key

T = TypeVar("T")

_TEXTS = ("numeral", "changes", "kind", "detail", "role", "text", "figures", "symbol", "motif")
"""The columns whose numbers stand for words."""


@dataclass(frozen=True)
class Listed:
    id: str
    title: str
    composer: str | None
    year: int | None
    corpora: list[str]
    revision: str
    year_end: int | None = None
    """The last year, where `year` is the first of a range."""
    tags: list[str] = field(default_factory=list)
    piece: str | None = None
    """The same for all encodings of one piece."""
    idiom: str | None = None
    final: str | None = None
    """Like the next three, only of modal polyphony."""
    system: str | None = None
    cleffing: str | None = None
    mode: str | None = None

    @property
    def state(self) -> str:
        """Changes whenever search must look at the score again."""
        facts = (self.revision, self.piece, self.idiom, self.cleffing, self.mode)
        return "".join(fact or "" for fact in facts)

    def overlaps(self, first: int | None, last: int | None) -> bool:
        """Whether it may be from these years. A score without a year is from no given ones."""
        if self.year is None:
            return first is None and last is None
        reaches_first = first is None or (self.year_end or self.year) >= first
        return reaches_first and (last is None or self.year <= last)


@dataclass(frozen=True, eq=False)
class Corpus:
    """Scores are ordered by composer and title, and a table's rows in the order of their scores."""

    scores: Sequence[Listed]
    digests: Sequence[Digest]
    _kept: dict[object, Any] = field(default_factory=dict)
    _sources: dict[object, frozenset[str]] = field(default_factory=dict)

    def kept(self, key: object, make: Callable[[], T], *, tables: Collection[str] = ()) -> T:
        """What is derived from the columns is computed once.

        If it is made from some `tables` alone, it also outlasts changes to the others.
        """
        if key not in self._kept:
            self._kept[key] = make()
            if tables:
                self._sources[key] = frozenset(tables)
        value: T = self._kept[key]
        return value

    def updated(self, scores: Sequence[Listed], digests: Sequence[Digest]) -> "Corpus":
        """The corpus after a change, with all that was derived from tables that are the same."""
        if [score.id for score in scores] != [score.id for score in self.scores]:
            return Corpus(scores, digests)
        changed = {
            table
            for old, new in zip(self.digests, digests, strict=True)
            if old is not new
            for table in old.changed_tables(new)
        }
        # Other threads may be adding to it.
        sources = {key: own for key, own in self._sources.copy().items() if not own & changed}
        return Corpus(scores, digests, {key: self._kept[key] for key in sources}, sources)

    def column(self, table: str, name: str) -> np.ndarray:
        """Of all scores. In a column of texts, the numbers point at `words(name)`."""

        def join() -> np.ndarray:
            parts = [digest.column(table, name) for digest in self.digests]
            if name in _TEXTS:
                parts = [codes[part] for codes, part in zip(self._codes(name), parts, strict=True)]
            joined = np.concatenate(parts) if parts else np.zeros(0, np.int64)
            return joined.astype(np.promote_types(joined.dtype, np.int16))

        return self.kept((table, name), join, tables=self.column_sources(table, name))

    def column_sources(self, table: str, name: str) -> list[str]:
        """The `tables` with which a column is `kept`. A text's number depends on those of all."""
        return [] if name in _TEXTS else [table]

    def starts(self, table: str) -> Ints:
        """The first row of each score, and one more for the end."""
        name = "first" if table.endswith("link") else "onset"
        sizes = (len(digest.column(table, name)) for digest in self.digests)
        return self.kept((table, "starts"), lambda: np.cumsum([0, *sizes]), tables=[table])

    def owner(self, table: str) -> np.ndarray:
        """The score of each row."""
        scores = np.arange(len(self.scores), dtype=np.int32)
        return self.kept((table, "owner"), lambda: self.by_row(table, scores), tables=[table])

    def on_one_axis(self, score: np.ndarray, ticks: np.ndarray) -> Ints:
        """Each score's times after those of the one before, so that one search serves all."""
        room = np.iinfo(np.int64).max // (len(self.scores) + 1)
        return score.astype(np.int64) * room + ticks.astype(np.int64)

    def times(self, table: str, name: str) -> Ints:
        """A column of ticks, `on_one_axis`."""
        return self.on_one_axis(self.owner(table), self.column(table, name))

    def by_row(self, table: str, values: np.ndarray) -> np.ndarray:
        """Each score's value, once for each of its rows."""
        return values.repeat(np.diff(self.starts(table)))

    def words(self, name: str) -> list[str]:
        """Those that a column of texts points at, in the order of the alphabet."""
        return self.kept(
            (name, "words"), lambda: sorted({x for d in self.digests for x in d.words[name]})
        )

    def word(self, table: str, name: str, row: int) -> str:
        """One cell of a column of texts."""
        return self.words(name)[int(self.column(table, name)[row])]

    def key(self, table: str, row: int) -> str:
        """That of a harmony, or of a row of the keys."""
        return str(
            Key(int(self.column(table, "tonic")[row]), bool(self.column(table, "minor")[row]))
        )

    def harmony(self, table: str, row: int) -> tuple[str, str]:
        """A label's key, and its numeral with its changes."""
        numeral, changes = self.word(table, "numeral", row), self.word(table, "changes", row)
        return self.key(table, row), shown(numeral, False, changes)

    def notes(self, table: str, *rows: int) -> list[int]:
        """Those that some rows in one score have of their own, such as a pattern's."""
        score = int(self.owner(table)[rows[0]])
        digest, own = self.digests[score], np.array(rows) - self.starts(table)[score]
        ends = np.append(0, digest.column(table, "notes_end"))
        places = expand_runs(ends[own], ends[own + 1])[1]
        return list(dict.fromkeys(digest.column(table, "notes")[places].tolist()))

    def having(self, table: str, name: str, test: Callable[[str], bool]) -> Bools:
        """For each row, whether its word in a column of texts passes a test."""
        passing: Bools = np.array([*map(test, self.words(name))], bool)[self.column(table, name)]
        return passing

    def _codes(self, name: str) -> list[Ints]:
        """For each score, where its own words for a column stand among those of all scores."""

        def make() -> list[Ints]:
            code = {word: index for index, word in enumerate(self.words(name))}
            own = (digest.words[name] for digest in self.digests)
            return [np.array([code[word] for word in listed], np.int32) for listed in own]

        return self.kept((name, "codes"), make)

    def stretch(self, table: str) -> Ints:
        """For each harmony or key, a number shared with those that it follows without a break.

        A new score is a break, and so is a model's label between two that a person has set.
        """

        def make() -> Ints:
            new_score = np.diff(self.owner(table), prepend=-1) != 0
            return np.cumsum(new_score | (np.diff(self.column(table, "skipped"), prepend=0) != 0))

        return self.kept((table, "stretch"), make, tables=[table])

    @property
    def grids(self) -> Ints:
        """Each score's ticks per quarter."""
        return self.kept("grids", lambda: np.array([x.grid for x in self.digests], np.int64))

    @cached_property
    def composers(self) -> tuple[list[str | None], Ints]:
        """Their names, and for each score the position of its own."""
        places: dict[str | None, int] = {}
        own = [places.setdefault(score.composer, len(places)) for score in self.scores]
        return list(places), np.array(own, np.int64)

    def position(self, score_id: str) -> int:
        """That of a score. An unknown one is refused."""
        for index, score in enumerate(self.scores):
            if score.id == score_id:
                return index
        raise unknown_score(score_id)

    def measure(self, score: int, ticks: int) -> str:
        digest = self.digests[score]
        return digest.measures[
            int(np.searchsorted(digest.column("measure", "onset"), np.int64(ticks), "right")) - 1
        ]

    def clock(self, score: int, *ticks: int) -> str | None:
        """A time or a span of a performance, such as `1:07.5`. None for a score with measures."""
        known, seconds = (self.digests[score].column("clock", n) for n in ("onset", "seconds"))
        return clock_times(np.interp(ticks, known, seconds)) if len(known) else None

    def sounding(self, score: int, start: int, end: int) -> list[int]:
        """The notes that sound between two times."""
        onset, length = (self.digests[score].column("note", n) for n in ("onset", "duration"))
        sounding: Bools = (onset.astype(np.int64) < end) & (onset.astype(np.int64) + length > start)
        return np.flatnonzero(sounding & (length > 0)).tolist()
