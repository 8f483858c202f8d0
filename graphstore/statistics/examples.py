"""The places that one row of a table has counted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.matches import describe, with_chords_at, with_sources
from graphstore.search.query import Match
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
    scores = counting.scores_of(members[bar.group])[0]
    wanted = counting.bases()[bar.basis] & scores[events.score]
    for (code, words), word in zip(events.columns.values(), bar.label, strict=True):
        wanted &= np.array([other == word for other in words], bool)[code]
    rows = np.flatnonzero(wanted)
    turn = np.arange(len(rows)) - np.searchsorted(events.score[rows], events.score[rows])
    rows = rows[np.argsort(turn, kind="stable")]
    matches = []
    for row in rows[page].tolist():
        match = describe(corpus, events.places, row, request.source)
        if not match.numerals and not match.motif:
            match = with_chords_at(match, corpus, events.places, row, request.source)
        # A score with chords has its keys from them.
        keys = corpus.digests[events.score[row]].key_task(request.source)
        supports = {keys if task == "keys" else task: x for task, x in events.supports.items()}
        counted = [x for task, own in supports.items() for x in own.named(task, [row])]
        shown = [x for x in match.sources if x.task not in supports]
        matches.append(with_sources(match, shown + counted))
    return Examples(len(rows), matches)
