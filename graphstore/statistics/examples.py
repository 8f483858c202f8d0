"""The places that one row of a table has counted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.matches import describe, with_chords_at
from graphstore.search.query import Hits, Match
from graphstore.statistics.counting import Counting, Request, Trust
from graphstore.statistics.tables import members_of
from scoregraph.errors import InputError


@dataclass(frozen=True)
class Examples:
    """One page of them."""

    total: int
    matches: list[Match]


@dataclass(frozen=True)
class Bar:
    """What names a row."""

    group: str
    basis: str
    label: Sequence[str]


def examples(
    corpus: Corpus, name: str, request: Request, bar: Bar, page: slice, trust: Trust | None = None
) -> Examples:
    """The pieces take turns, so that the first page does not show one piece ten times."""
    counting = Counting.of(corpus, name, request, trust or Trust())
    events, members = counting.events, members_of(corpus, request.by)
    if len(bar.label) != len(events.columns):
        raise InputError(f"Give one `label` for each of {', '.join(events.columns)}.")
    if bar.group not in members or bar.basis not in counting.bases():
        return Examples(0, [])
    wanted = counting.bases()[bar.basis] & members[bar.group][events.score]
    for (code, words), word in zip(events.columns.values(), bar.label, strict=True):
        wanted &= np.array([other == word for other in words], bool)[code]
    rows = np.flatnonzero(wanted)
    turn = np.arange(len(rows)) - np.searchsorted(events.score[rows], events.score[rows])
    rows = rows[np.argsort(turn, kind="stable")]
    shown = rows[page]
    hits = Hits(events.score[shown], events.start[shown], events.end[shown], cypher="")
    of_patterns = "kind" in events.columns
    if of_patterns:
        hits = replace(hits, table=f"{request.source} pattern", rows=shown)
    matches = []
    for index in range(len(shown)):
        match = describe(corpus, hits, index, request.source)
        if not of_patterns:
            match = with_chords_at(match, corpus, hits, index, request.source)
        matches.append(match)
    return Examples(len(rows), matches)
