"""Narrowing what a search has found to where a pattern, a word or a part of the form is."""

from dataclasses import replace

import numpy as np

from graphstore.search import named
from graphstore.search.corpus import Corpus
from graphstore.search.query import Hits, Query
from scoregraph.arrays import Bools

_NARROWED = """CALL () {{
{found}
}}
MATCH (s:Score {{id: score_id}})
WITH s, measure, onset, duration, round(onset * s.ticks_per_quarter) AS start,
  round((onset + duration) * s.ticks_per_quarter) AS stop
WHERE EXISTS {{
{match}
WITH {first}.onset_ticks AS begins, {last}.onset_ticks + {last}.duration_ticks AS ends
WHERE ends > start AND {early} }}
RETURN s.id AS score_id, measure, onset, duration"""


def narrowed(corpus: Corpus, query: Query, hits: Hits, field: str) -> Hits:
    """The hits that sound together with the query's `pattern` or `lyrics`.

    For its `section`, they are those that start in it.
    """
    if field == "pattern":
        others, match = named.find_patterns(corpus, query), named.pattern_match(query)
        ends = {"first": "p", "last": "p"}
    elif field == "lyrics":
        others, match = named.find_words(corpus, query), named.words_match(query)
        ends = {"first": "w0", "last": "last"}
    else:
        others, match = named.find_sections(corpus, query), named.section_match(query)
        ends = {"first": "g", "last": "g"}
    by_start = field == "section"
    early = "begins <= start" if by_start else "(begins < stop OR begins = start)"
    cypher = _NARROWED.format(found=hits.cypher, match=match, early=early, **ends)
    kept = _meets(replace(hits, end=hits.start + 1) if by_start else hits, others)
    return replace(hits.only(kept), cypher=cypher)


def _meets(hits: Hits, others: Hits) -> Bools:
    """For each hit, whether one of the others sounds at the same time in the same score."""
    reach = 1 + max(int(x.end.max(initial=0)) for x in (hits, others))
    own, theirs = (x.score.astype(np.int64) * reach for x in (hits, others))
    order = np.argsort(theirs + others.start)
    latest_end = np.maximum.accumulate((theirs + others.end)[order])
    stop = own + np.maximum(hits.end, hits.start + 1)
    before = np.searchsorted((theirs + others.start)[order], stop)
    found: Bools = np.append(-1, latest_end)[before] > own + hits.start
    return found
