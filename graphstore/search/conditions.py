"""Narrowing what a search has found to where a pattern, a word, a part of the form or a mode is."""

from dataclasses import replace

import numpy as np

from graphstore.search import named, words
from graphstore.search.corpus import Corpus
from graphstore.search.matches import chord_source
from graphstore.search.query import Hits, Query
from scoregraph.arrays import Ints

_TASKS = {"pattern": "patterns", "section": "form", "mode": "harmony"}
_NARROWED = """CALL () {{
{found}
}}
WITH * WHERE EXISTS {{
MATCH (s:Score {{id: score_id}})
WITH s, round(onset * s.ticks_per_quarter) AS start,
  round((onset + duration) * s.ticks_per_quarter) AS stop
{match}
WITH start, stop, {first}.onset_ticks AS begins, {last}.onset_ticks + {last}.duration_ticks AS ends
WHERE ends > start AND {early} }}
RETURN *"""


def narrowed(corpus: Corpus, query: Query, hits: Hits, field: str) -> Hits:
    """The hits that sound together with the query's `pattern` or `lyrics`.

    For its `section` and its `mode`, they are those that start in it.
    """
    if field == "pattern":
        others, match = named.find_patterns(corpus, query), named.pattern_match(corpus, query)
        ends = {"first": "p", "last": "p"}
    elif field == "lyrics":
        others = words.find_words(corpus, query)
        match = words.words_match(corpus, others)
        ends = {"first": "first", "last": "last"}
    elif field == "section":
        others, match = named.find_sections(corpus, query), named.section_match(query)
        ends = {"first": "g", "last": "g"}
    else:
        # The key that decides is the one that the match shows.
        keys = query.model_copy(update={"source": chord_source(hits.table, query.source)})
        others, match = named.find_in_mode(corpus, keys), named.mode_match(keys)
        ends = {"first": "h", "last": "h"}
    by_start = field in ("section", "mode")
    early = "begins <= start" if by_start else "(begins < stop OR begins = start)"
    cypher = _NARROWED.format(found=hits.cypher, match=match, early=early, **ends)
    met = _met(replace(hits, end=hits.start + 1) if by_start else hits, others)
    kept = hits.only(met >= 0)
    if field in _TASKS and others.rows is not None:
        kept = replace(kept, beside=kept.beside | {_TASKS[field]: others.rows[met[met >= 0]]})
    return replace(kept, cypher=cypher)


def _met(hits: Hits, others: Hits) -> Ints:
    """For each hit, one of the others that sounds at the same time in the same score, or -1."""
    reach = 1 + max(int(x.end.max(initial=0)) for x in (hits, others))
    own, theirs = (x.score.astype(np.int64) * reach for x in (hits, others))
    order = np.argsort(theirs + others.start)
    ends = (theirs + others.end)[order]
    latest_end = np.maximum.accumulate(ends)
    ends_latest = np.maximum.accumulate(np.where(ends == latest_end, np.arange(len(ends)), 0))
    stop = own + np.maximum(hits.end, hits.start + 1)
    before = np.searchsorted((theirs + others.start)[order], stop)
    found = np.append(-1, latest_end)[before] > own + hits.start
    return np.where(found, np.append(-1, order[ends_latest])[before], -1)
