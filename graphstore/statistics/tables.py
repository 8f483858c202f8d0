"""Tables of shares by group, and the difference between two groups."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.statistics.counting import Counting, Trust
from graphstore.statistics.counting import Request as Request
from graphstore.statistics.groups import Grouping, groups_of
from graphstore.statistics.intervals import Shares, difference
from scoregraph.arrays import Bools, Ints
from scoregraph.errors import InputError

Row = list[str | int | float | None]


@dataclass(frozen=True)
class Table:
    """`basis` says whether a row rests on annotations or on predictions, which are never mixed.

    `share` is of the row's group and basis; for transitions, of those from the same chord.
    """

    columns: list[str]
    rows: list[Row]


def members_of(corpus: Corpus, by: Grouping) -> dict[str, Bools]:
    """For each group in the order of the alphabet, which scores are in it."""
    members: dict[str, Bools] = defaultdict(lambda: np.zeros(len(corpus.scores), bool))
    for score, groups in enumerate(groups_of(corpus, by)):
        for group in groups:
            members[group][score] = True
    return dict(sorted(members.items()))


def statistics(corpus: Corpus, name: str, request: Request, trust: Trust | None = None) -> Table:
    """The commonest labels of each group and basis."""
    counting, rows = Counting.of(corpus, name, request, trust or Trust()), list[Row]()
    bases = {basis: np.flatnonzero(own) for basis, own in counting.bases().items()}
    for group, scores in members_of(corpus, request.by).items():
        for basis, events in bases.items():
            if len(own := events[scores[counting.events.score[events]]]):
                rows += ([group, basis, *row] for row in _block(counting, own, basis, request.top))
    amount = "count" if counting.events.amount is None else "quarters"
    head = [request.by if request.by != "all" else "group", "basis", *counting.events.columns]
    if head[0] in head[1:]:
        head[0] = f"opening {head[0]}"
    return Table([*head, amount, "share", "low", "high", "pieces", "precision"], rows)


def _commonest(counting: Counting, events: Ints, top: int) -> Ints:
    amounts = counting.amounts(events)
    return np.argsort(-amounts, kind="stable")[: min(top, np.count_nonzero(amounts))]


def _block(counting: Counting, events: Ints, basis: str, top: int) -> Iterator[Row]:
    labels = _commonest(counting, events, top)
    shares, pieces = counting.shares(events, labels, basis)
    amounts = counting.amounts(events)[labels].round(3).tolist()
    figures = (amounts, *_rounded(shares), pieces.tolist(), counting.precisions(labels, basis))
    for words, *numbers in zip(counting.words(labels), *figures, strict=True):
        yield [*words, *numbers]


def _rounded(shares: Shares) -> list[list[float]]:
    return [values.round(4).tolist() for values in (shares.share, shares.low, shares.high)]


def comparison(
    corpus: Corpus, name: str, request: Request, pair: tuple[str, str], trust: Trust | None = None
) -> Table:
    """The first group's share of each label less the second's, for each basis that both have.

    A score that is in both groups counts in neither.
    """
    counting = Counting.of(corpus, name, request, trust or Trust())
    members = members_of(corpus, request.by)
    if unknown := [group for group in pair if group not in members]:
        known = ", ".join(list(members)[:40])
        raise InputError(f"There is no group {unknown[0]!r} by {request.by}. There are: {known}.")
    if pair[0] == pair[1]:
        raise InputError("Choose two different groups.")
    first, second = (members[group][counting.events.score] for group in pair)
    rows: list[Row] = []
    for basis, events in counting.bases().items():
        sides = np.flatnonzero(events & first & ~second), np.flatnonzero(events & second & ~first)
        rows += ([basis, *row] for row in _differences(counting, sides, basis, request.top))
    parts = ("share", "low", "high", "pieces")
    figures = [f"{side}_{part}" for side in ("first", "second") for part in parts]
    ends = ["difference", "low", "high", "precision"]
    return Table(["basis", *counting.events.columns, *figures, *ends], rows)


def _differences(
    counting: Counting, sides: tuple[Ints, Ints], basis: str, top: int
) -> Iterator[Row]:
    labels = _commonest(counting, np.concatenate(sides), len(counting.example))
    for events in sides:
        labels = labels[np.isin(counting.whole[labels], counting.whole[counting.label[events]])]
    if not len(labels := labels[:top]):
        return
    (first, pieces), (second, others) = (counting.shares(side, labels, basis) for side in sides)
    figures = [*_rounded(first), pieces.tolist(), *_rounded(second), others.tolist()]
    figures += _rounded(difference(first, second))
    precisions = counting.precisions(labels, basis)
    for words, *numbers in zip(counting.words(labels), *figures, precisions, strict=True):
        yield [*words, *numbers]
