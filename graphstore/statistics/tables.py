"""Tables of shares by group, and the difference between two groups."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.motifs import name_remarks
from graphstore.statistics.counting import Counting, Request, Trust
from graphstore.statistics.groups import Grouping, groups_of
from graphstore.statistics.intervals import Shares, difference
from scoregraph.arrays import Bools, Ints
from scoregraph.errors import InputError

Row = list[str | int | float | None]


@dataclass(frozen=True)
class LeftOut:
    """A score that is not counted, since another encoding of its piece is."""

    score_id: str
    title: str
    counted_id: str


@dataclass(frozen=True)
class Table:
    """`basis` says whether a row rests on annotations or on predictions, which are never added up.

    `share` is of the row's group and basis; for transitions, of those from the same chord, and
    likewise for roles and ranges.
    """

    columns: list[str]
    rows: list[Row]
    total: int
    """The number of rows without `top`."""
    left_out: list[LeftOut]
    without_labels: int = 0
    """The pieces that pass the filters, but have no labels of the kind that is counted."""
    remarks: list[str] = field(default_factory=list)
    """Sentences that a reader of the table needs."""


def members_of(corpus: Corpus, by: Grouping) -> dict[str, Bools]:
    """For each group in the order of the alphabet, which scores are in it."""
    members: dict[str, Bools] = defaultdict(lambda: np.zeros(len(corpus.scores), bool))
    for score, groups in enumerate(groups_of(corpus, by)):
        for group in groups:
            members[group][score] = True
    return dict(sorted(members.items()))


def statistics(corpus: Corpus, name: str, request: Request, trust: Trust | None = None) -> Table:
    """The labels of each group and basis, the commonest first."""
    counting, rows = Counting.of(corpus, name, request, trust or Trust()), list[Row]()
    bases = {basis: np.flatnonzero(own) for basis, own in counting.bases().items()}
    total, left_out = 0, dict[int, int]()
    for group, members in members_of(corpus, request.by).items():
        scores, further = counting.scores_of(members)
        left_out |= further
        for basis, events in bases.items():
            if len(own := events[scores[counting.events.score[events]]]):
                labels = _commonest(counting, own)
                total += len(labels)
                block = _block(counting, own, labels[: request.top], basis)
                rows += ([group, basis, *row] for row in block)
    head = [request.by if request.by != "all" else "group", "basis", *counting.events.columns]
    if head[0] in head[1:]:
        head[0] = f"opening {head[0]}"
    figures = [*_figure_columns(counting), "precision", *counting.source_columns]
    without = counting.without_labels(counting.selected)
    remarks = name_remarks(corpus, request)
    return Table([*head, *figures], rows, total, _named(corpus, left_out), without, remarks)


def _named(corpus: Corpus, further: dict[int, int]) -> list[LeftOut]:
    scores = corpus.scores
    return [LeftOut(scores[a].id, scores[a].title, scores[b].id) for a, b in further.items()]


def _commonest(counting: Counting, events: Ints) -> Ints:
    amounts = counting.amounts(events)
    return np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts)]


def _block(counting: Counting, events: Ints, labels: Ints, basis: str) -> Iterator[Row]:
    _, figures = _figures(counting, events, labels, basis)
    ends = counting.precisions(events, labels, basis), *counting.sources(events, labels)
    for words, *numbers in zip(counting.words(labels), *figures, *ends, strict=True):
        yield [*words, *numbers]


def _figure_columns(counting: Counting) -> list[str]:
    amount = "count" if counting.events.amount is None else "quarters"
    return [amount, "share", "low", "high", "pieces"]


def _figures(
    counting: Counting, events: Ints, labels: Ints, basis: str
) -> tuple[Shares, list[list[float]]]:
    """The labels' shares among the events of one group, and the values of `_figure_columns`."""
    shares, pieces = counting.shares(events, labels, basis)
    amounts = counting.amounts(events)[labels].round(3).tolist()
    return shares, [amounts, *_rounded(shares), pieces.tolist()]


def _rounded(shares: Shares) -> list[list[float]]:
    return [values.round(4).tolist() for values in (shares.share, shares.low, shares.high)]


def comparison(
    corpus: Corpus, name: str, request: Request, pair: tuple[str, str], trust: Trust | None = None
) -> Table:
    """The first group's share of each label less the second's, for each basis that both have.

    A score that is in both groups counts in neither.
    """
    counting = Counting.of(corpus, name, request, trust or Trust())
    if "score_id" in counting.events.columns:
        raise InputError("Two groups have no motifs in common. Compare their variations or keys.")
    members = members_of(corpus, request.by)
    if unknown := [group for group in pair if group not in members]:
        known = ", ".join(members)
        raise InputError(f"There is no group {unknown[0]!r} by {request.by}. There are: {known}.")
    if pair[0] == pair[1]:
        raise InputError("Choose two different groups.")
    first, second = (members[group] for group in pair)
    (first, further), (second, more) = map(counting.scores_of, (first & ~second, second & ~first))
    total, rows = 0, list[Row]()
    for basis, events in counting.bases().items():
        sides = [np.flatnonzero(events & own[counting.events.score]) for own in (first, second)]
        labels = _comparable(counting, sides)
        total += len(labels)
        if len(labels):
            block = _differences(counting, sides, labels[: request.top], basis)
            rows += ([*pair, basis, *row] for row in block)
    parts = _figure_columns(counting)
    figures = [f"{side}_{part}" for side in ("first", "second") for part in parts]
    ends = ["difference", "low", "high", "precision", *counting.source_columns]
    columns = ["first_group", "second_group", "basis", *counting.events.columns, *figures, *ends]
    without = counting.without_labels(first | second)
    remarks = name_remarks(corpus, request)
    return Table(columns, rows, total, _named(corpus, further | more), without, remarks)


def _comparable(counting: Counting, sides: list[Ints]) -> Ints:
    """The labels that have a share on both sides, the commonest first."""
    labels = _commonest(counting, np.concatenate(sides))
    for events in sides:
        labels = labels[np.isin(counting.whole[labels], counting.whole[counting.label[events]])]
    return labels


def _differences(counting: Counting, sides: list[Ints], labels: Ints, basis: str) -> Iterator[Row]:
    (first, ours), (second, theirs) = (_figures(counting, side, labels, basis) for side in sides)
    figures = [*ours, *theirs, *_rounded(difference(first, second))]
    events = np.concatenate(sides)
    ends = counting.precisions(events, labels, basis), *counting.sources(events, labels)
    for words, *numbers in zip(counting.words(labels), *figures, *ends, strict=True):
        yield [*words, *numbers]
