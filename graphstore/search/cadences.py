"""Finding cadences, and the chords in which they arrive."""

from dataclasses import replace

import numpy as np

from graphstore.search.chords import Chords
from graphstore.search.columns import ALL_CADENCE_TYPES
from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import where
from graphstore.search.modal import fitting_modal, modal_tests
from graphstore.search.played import Played
from graphstore.search.query import Hits, Query
from scoregraph.arrays import Bools, Ints

_ARRIVES = "h.onset_ticks <= cadence.onset_ticks < h.onset_ticks + h.duration_ticks"
_ARRIVES_AS_PLAYED = "h.since <= cadence.onset_ticks < h.until"
_ALONE = """{scores}
{cadences}
WITH s, cadence, head(COLLECT {{ {harmonies}
  RETURN h }}) AS h
RETURN s.id AS score_id, cadence.measure AS measure, cadence.onset AS onset, cadence.type AS type,
  coalesce(h.onset + h.duration - cadence.onset, 0.0) AS duration"""


def find_cadences(corpus: Corpus, query: Query) -> Hits:
    """Each cadence is a hit, also where no harmony is known."""
    sounding = [_ARRIVES]
    if query.source == "annotation":
        sounding += query.label_conditions("h")
    cypher = _ALONE.format(
        scores=query.cypher(),
        cadences=_match(query, modal_tests(corpus, query) if query.is_modal else []),
        harmonies=query.layer_items("h", "harmony") + where(sounding),
    )
    return cadence_hits(corpus, query.source, np.flatnonzero(_wanted(corpus, query)), cypher)


def cadence_hits(corpus: Corpus, source: str, rows: Ints, cypher: str = "") -> Hits:
    """Each runs from the arrival to the end of the label that stands there."""
    table = f"{source} cadence"
    start = corpus.column(table, "onset")[rows].astype(np.int64)
    offsets = np.append(corpus.column(f"{source} harmony", "offset"), 0)
    end = np.maximum(offsets[arrivals(corpus, source)[rows]], start + 1)
    score = corpus.owner(table)[rows].astype(np.int64)
    return Hits(score, start, end, cypher, beside={"cadence": rows})


def arrivals(corpus: Corpus, source: str) -> Ints:
    """For each cadence, the row of the harmony in which it arrives, or -1."""
    table = f"{source} cadence"
    own = corpus.column(table, "harmony")
    return np.where(own >= 0, own + corpus.starts(f"{source} harmony")[corpus.owner(table)], -1)


def surest_first(corpus: Corpus, source: str, chosen: Bools) -> Ints:
    """The rows of those chosen cadences that arrive in a harmony."""
    rows = np.flatnonzero(chosen & (arrivals(corpus, source) >= 0))
    return rows[np.argsort(-corpus.column(f"{source} cadence", "confidence")[rows], kind="stable")]


def closing_cadences(corpus: Corpus, query: Query, chords: Chords) -> Ints:
    """For each chord, the row of the surest wanted cadence that arrives in it, or -1."""
    rows = surest_first(corpus, query.source, _wanted(corpus, query))
    closed, first = np.unique(
        chords.of_label[arrivals(corpus, query.source)[rows]], return_index=True
    )
    closing = np.full(len(chords.first), -1)
    closing[closed] = rows[first]
    return closing


def closed_by(played: Played, source: str, hits: Hits, cadences: Ints) -> Hits:
    """Those hits that have one of the `closing_cadences`, with that `beside` them."""
    rows = played.written_rows(f"{source} cadence", cadences[cadences >= 0])
    return replace(hits.only(cadences >= 0), beside={"cadence": rows})


def _wanted(corpus: Corpus, query: Query) -> Bools:
    table = f"{query.source} cadence"
    wanted = query.wanted(corpus, table)
    if query.cadence in ALL_CADENCE_TYPES:
        wanted &= corpus.column(table, "type") == ALL_CADENCE_TYPES.index(query.cadence)
    return wanted & fitting_modal(corpus, query) if query.is_modal else wanted


def cadence_test(query: Query, chord: str) -> str:
    """Cypher for whether the wanted cadence arrives in a chord."""
    return f"EXISTS {{ {_match(query, [f'any(h IN {chord} WHERE {_ARRIVES_AS_PLAYED})'])} }}"


def _match(query: Query, tests: list[str]) -> str:
    kind = [f"cadence.type = '{query.cadence}'"] if query.cadence in ALL_CADENCE_TYPES else []
    own = [*kind, *query.label_conditions("cadence"), *tests]
    return query.layer_items("cadence", "cadence") + where(own)
