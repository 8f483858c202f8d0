"""A table's events as a request chooses them, and their shares in any set of pieces."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields
from typing import Literal

import numpy as np
from pydantic import Field

from graphstore.search.columns import ALL_CADENCE_TYPES, HUMAN, SOURCE_BITS
from graphstore.search.columns import TABLES as LABEL_TABLES
from graphstore.search.conditions import start_in_key, start_in_section
from graphstore.search.corpus import Corpus
from graphstore.search.coverage import of_idiom, with_rows
from graphstore.search.motifs import find_motifs
from graphstore.search.once import counted_once
from graphstore.search.pieces import further_encodings
from graphstore.search.query import SIX_FOUR_APART, CadenceKind, PlaceFilters
from graphstore.statistics.catalogue import TABLES
from graphstore.statistics.errors import Errors, TableErrors, table_key
from graphstore.statistics.events import Events, Options
from graphstore.statistics.groups import Grouping
from graphstore.statistics.intervals import Shares, shares_of
from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.errors import InputError, NotFoundError

ANNOTATIONS, PREDICTIONS = "annotations", "predictions"
_NOUNS = {"harmony": "chords", "cadence": "cadences", "form": "sections"}
"""What a basis calls the labels of a task, where that is not the task's name."""
_LABELS_AT_ONCE = 500


class Request(PlaceFilters):
    """What to count, and how to group the scores."""

    by: Grouping = "composer"
    n: int = Field(
        default=1, ge=1, le=6, description="So many in a row, before an arrival, or in a set."
    )
    inversions: bool = True
    six_four_apart: bool = Field(default=False, description=SIX_FOUR_APART)
    top: int | None = Field(default=None, ge=1, description="Rows per group and basis, or all.")
    pattern: str | None = Field(default=None, max_length=1000, description="Kinds or a family.")
    suggestions: bool = Field(default=False, description="Count doubtful kinds of patterns too.")
    match: Literal["transposed", "exact", "diatonic"] = Field(
        default="transposed", description="Which figures, symbols or sets count as the same."
    )
    extensions: bool = Field(default=True, description="Without them, G9 counts as G7.")
    cadence: CadenceKind | None = Field(default=None, description="Only those of this kind.")


@dataclass(frozen=True)
class Trust:
    """What is known of the models, which the store cannot know."""

    errors: Errors = field(default_factory=dict)
    suggestions: Collection[str] = ()
    """The kinds of patterns that count only where a person has confirmed them."""


@dataclass(frozen=True, eq=False)
class Counting:
    """The events of a table, with a number for each distinct label."""

    events: Events
    label: Ints
    example: Ints
    """Per label, one event that has it."""
    whole: Ints
    """Per label, a number that it shares with all those among which its share is taken."""
    wanted: Bools
    """The events that are sure enough, of the wanted kinds, and no repeat of another."""
    errors: TableErrors
    corpus: Corpus
    selected: Bools
    """The scores that pass the filters."""
    tables: list[str]
    """Those of the digests whose labels are counted."""

    @classmethod
    def of(cls, corpus: Corpus, name: str, request: Request, trust: Trust) -> "Counting":
        """An unknown table is refused."""
        if name not in TABLES:
            raise NotFoundError(f"There is no table {name!r}. The tables are {', '.join(TABLES)}.")
        options = Options(**{x.name: getattr(request, x.name) for x in fields(Options)})
        events = corpus.kept((name, options), lambda: TABLES[name](corpus, options))
        labels = corpus.kept((name, options, "labels"), lambda: _labels(events))
        wanted = request.sure(events.confidence)
        if not events.of_whole_pieces:
            once = corpus.kept((name, options, "once"), lambda: counted_once(corpus, events.places))
            wanted = wanted & once
        if "kind" in events.columns:
            wanted &= _wanted_kinds(events, request, trust)
        if request.cadence:
            wanted &= _wanted_cadences(corpus, events, request)
        if request.has_motif:
            wanted &= _wanted_motifs(corpus, events, request)
        if request.section:
            wanted &= start_in_section(corpus, request, events.places)
        if request.goes_by_key:
            wanted &= start_in_key(corpus, request, events.places)
        key = table_key(
            name, request.n, inversions=request.inversions, six_four_apart=request.six_four_apart
        )
        errors, selected = trust.errors.get(key, TableErrors()), request.scores(corpus)
        sources = [request.source] if events.amount is None else ["annotation", "model"]
        tables = [f"{s} {LABEL_TABLES[task]}" for s in sources for task in events.counted]
        return cls(events, *labels, wanted, errors, corpus, selected, tables)

    def scores_of(self, group: Bools) -> tuple[Bools, dict[int, int]]:
        """The scores of a group that count, and its `further_encodings`, which do not."""
        scores = group & self.selected
        further = further_encodings(self.corpus, scores, self.tables)
        scores[list(further)] = False
        return scores, further

    def without_labels(self, group: Bools) -> int:
        """How many of a group's pieces lack the labels that are counted."""
        scores = self.scores_of(group)[0]
        labelled = self.events.labelled
        if labelled is None:
            labelled = np.ones(len(scores), bool)
            for table in self.tables:
                labelled &= with_rows(self.corpus, table)
        return int((scores & ~labelled).sum())

    def bases(self) -> dict[str, Bools]:
        """The wanted events by what they rest on. These are never added up.

        Labels count as predicted if one of them is, and corrections count as annotations.
        """
        if self.events.amount is not None:
            return {"both": self.wanted}
        if not self.events.counted:
            return {"notes": self.wanted}
        tasks = self.events.counted[0], self.events.counted[-1]
        first, second = (self.events.supports[task].predicted for task in tasks)
        one, other = (_NOUNS.get(task, task) for task in tasks)
        bases = {
            ANNOTATIONS: ~first & ~second,
            f"annotated {one}, predicted {other}": ~first & second,
            f"predicted {one}, annotated {other}": first & ~second,
            PREDICTIONS: first & second,
        }
        return {basis: self.wanted & own for basis, own in bases.items()}

    @property
    def source_columns(self) -> list[str]:
        """The names of `sources`."""
        tasks = self.events.supports
        return [f"{task}_{part}" for task in tasks for part in ("source", "confidence")]

    def sources(self, rows: Ints, labels: Ints) -> list[list[str | None] | list[float | None]]:
        """Two columns for each task: whose labels they are among some events, joined by `+`, and
        the mean confidence of the events with a model's.
        """
        columns: list[list[str | None] | list[float | None]] = []
        for support in self.events.supports.values():
            bits = np.zeros(len(self.example), np.int64)
            np.bitwise_or.at(bits, self.label[rows], support.sources[rows])
            predicted = rows[support.predicted[rows]]
            total, count = (
                np.bincount(self.label[predicted], weights, len(self.example))[labels].tolist()
                for weights in (support.confidence[predicted], None)
            )
            columns.append([_source_names(own) for own in bits[labels].tolist()])
            columns.append(
                [round(a / b, 4) if b else None for a, b in zip(total, count, strict=True)]
            )
        return columns

    def words(self, labels: Ints) -> list[list[str]]:
        """For each label, its word in each column."""
        rows = self.example[labels]
        cells = [
            [words[i] for i in code[rows].tolist()] for code, words in self.events.columns.values()
        ]
        return [list(label) for label in zip(*cells, strict=True)]

    def amounts(self, rows: Ints) -> Floats | Ints:
        """Per label, how much of it some events have. Counts are whole numbers."""
        weights = None if self.events.amount is None else self.events.amount[rows]
        return np.bincount(self.label[rows], weights, len(self.example))

    def shares(self, rows: Ints, labels: Ints, basis: str) -> tuple[Shares, Ints]:
        """Of labels among some events, and for each the number of pieces that it is a share of.

        Each label's whole must occur among the events.
        """
        starts = range(0, len(labels), _LABELS_AT_ONCE)
        parts = [self._shares(rows, labels[start : start + _LABELS_AT_ONCE]) for start in starts]
        *ends, pieces = (np.concatenate(column) for column in zip(*parts, strict=True))
        shares = Shares(*ends)
        if basis == PREDICTIONS or "predicted" in basis:
            shares = self.errors.widen(shares, self.words(labels), pieces)
        return shares, pieces

    def precisions(self, rows: Ints, labels: Ints, basis: str) -> list[float | None]:
        """For predictions, how often each label has been right. That is known of tonal music."""
        is_tonal = of_idiom(self.corpus, "tonal")
        if basis != PREDICTIONS or not is_tonal[self.events.score[rows]].all():
            return [None] * len(labels)
        return [self.errors.precision_of(words) for words in self.words(labels)]

    def _shares(self, rows: Ints, labels: Ints) -> Sequence[np.ndarray]:
        piece = np.unique(self.events.score[rows], return_inverse=True)[1]
        weights = np.ones(len(rows)) if self.events.amount is None else self.events.amount[rows]
        counts = _by_piece(piece, self.label[rows], weights, labels)
        wholes, whole = np.unique(self.whole[labels], return_inverse=True)
        if self.events.part_of_one is not None:
            weights = self.events.part_of_one[rows]
        totals = _by_piece(piece, self.whole[self.label[rows]], weights, wholes)[:, whole]
        # Parts may add up to a hair less than the whole.
        shares = shares_of(counts, np.maximum(totals, counts))
        return shares.share, shares.low, shares.high, (totals > 0).sum(axis=0)


def _source_names(bits: int) -> str | None:
    return "+".join(source for source, bit in SOURCE_BITS.items() if bits & bit) or None


def _by_piece(piece: Ints, values: Ints, weights: Floats, wanted: Ints) -> Floats:
    """[pieces, wanted values]"""
    column = np.full(int(max(values.max(), wanted.max())) + 1, -1)
    column[wanted] = np.arange(len(wanted))
    kept, size = column[values] >= 0, (int(piece.max()) + 1) * len(wanted)
    cells = piece[kept] * len(wanted) + column[values[kept]]
    return np.bincount(cells, weights[kept], size).astype(float).reshape(-1, len(wanted))


def _labels(events: Events) -> tuple[Ints, Ints, Ints]:
    """Each event's label, an event for each label, and each label's whole."""
    # Each key has the codes of the columns so far as its digits, so equal keys are equal labels.
    keys = [np.zeros(len(events.score), np.int64)]
    for code, words in events.columns.values():
        keys.append(keys[-1] * len(words) + code)
    _, example, label = np.unique(keys[-1], return_index=True, return_inverse=True)
    whole = keys[-2 if events.by_start else 0][example]
    return label, example, np.unique(whole, return_inverse=True)[1]


def _wanted_kinds(events: Events, request: Request, trust: Trust) -> Bools:
    code, kinds = events.columns["kind"]
    named = request.pattern.split("|") if request.pattern else kinds
    wanted: Bools = np.array([kind in named for kind in kinds], bool)[code]
    if not request.suggestions:
        doubtful = np.array([kind in trust.suggestions for kind in kinds], bool)[code]
        wanted &= ~doubtful | (events.confidence >= HUMAN)
    return wanted


def _wanted_motifs(corpus: Corpus, events: Events, request: Request) -> Bools:
    if "motifs" not in events.counted or events.places.rows is None:
        raise InputError("motif: this table counts no motifs.")
    chosen = np.zeros(corpus.starts(events.places.table)[-1], bool)
    chosen[find_motifs(corpus, request).rows] = True
    return chosen[events.places.rows]


def _wanted_cadences(corpus: Corpus, events: Events, request: Request) -> Bools:
    if (rows := events.places.beside.get("cadence")) is None:
        raise InputError("cadence: this table counts no cadences.")
    if request.cadence not in ALL_CADENCE_TYPES:
        return np.ones(len(rows), bool)
    types = corpus.column(f"{request.source} cadence", "type")[rows]
    wanted: Bools = types == ALL_CADENCE_TYPES.index(request.cadence)
    return wanted
