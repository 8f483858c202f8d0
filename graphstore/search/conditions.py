"""Narrowing what a search has found to where a motif, a pattern, a word, a section or a key is."""

from dataclasses import replace

import numpy as np

from graphstore.search import motifs, named, words
from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import returned_columns
from graphstore.search.filters import Filters
from graphstore.search.matches import chord_source
from graphstore.search.played import Played
from graphstore.search.query import Hits, PlaceFilters, Query
from scoregraph.arrays import Bools, Ints

_TASKS = {"motif": "motifs", "pattern": "patterns", "section": "form", "key": "keys"}
BY_LIKENESS = "ORDER BY similarity DESC, score_id, onset"
"""Keeps the order of similar passages."""
# A score's spans are read once, and not again for each of its matches.
_NARROWED = """{scores}
WITH s, COLLECT {{ {match}
  RETURN [{first}.onset_ticks, {last}.onset_ticks + {last}.duration_ticks] }} AS spans
WHERE spans <> []
CALL (s) {{{found}
}}
WITH *, [x IN {stretches} | {{start: round(x.onset * s.ticks_per_quarter),
  stop: round((x.onset + x.duration) * s.ticks_per_quarter)}}] AS parts
WHERE any(x IN parts WHERE any(span IN spans WHERE span[1] > x.start AND {early}))
{order}RETURN {columns}"""


def narrowed(corpus: Corpus, query: Query, hits: Hits, field: str) -> Hits:
    """The hits that sound together with the query's `motif`, `pattern` or `lyrics`.

    For its `section` and its `key` or mode, they are those that start in it.
    """
    others, match, (first, last) = _spans(corpus, query, hits, field)
    by_start = field in ("section", "key")
    columns = returned_columns(hits.cypher)
    by_stretches = "stretches" in columns and not by_start
    cypher = _NARROWED.format(
        scores=query.cypher(),
        match=match,
        first=first,
        last=last,
        found=hits.cypher.replace(query.cypher(), "", 1),
        stretches="stretches" if by_stretches else "[{onset: onset, duration: duration}]",
        early="span[0] <= x.start" if by_start else "(span[0] < x.stop OR span[0] = x.start)",
        order=f"WITH * {BY_LIKENESS}\n" if query.like else "",
        columns=", ".join(columns),
    )
    if by_start:
        met = _met(corpus, replace(hits, end=hits.start + 1), others)
    else:
        met = _met_as_played(Played.of(corpus), hits, others)
    kept = hits.only(met >= 0)
    if field in _TASKS and others.rows is not None:
        kept = replace(kept, beside=kept.beside | {_TASKS[field]: others.rows[met[met >= 0]]})
    return replace(kept, cypher=cypher if hits.cypher else "")


def start_in_key(corpus: Corpus, filters: Filters, hits: Hits) -> Bools:
    """For each hit, whether it starts in the `key` or the `mode` of some filters."""
    keys = named.find_in_key(corpus, _for_keys(filters, hits))
    return _met(corpus, replace(hits, end=hits.start), keys) >= 0


def start_in_section(corpus: Corpus, filters: PlaceFilters, hits: Hits) -> Bools:
    """For each hit, whether it starts in the `section` of some filters."""
    return _met(corpus, replace(hits, end=hits.start), named.find_sections(corpus, filters)) >= 0


def _for_keys(filters: Filters, hits: Hits) -> Filters:
    """The key that decides is the one that a match shows."""
    return filters.model_copy(update={"source": chord_source(hits.table, filters.source)})


def _spans(
    corpus: Corpus, query: Query, hits: Hits, field: str
) -> tuple[Hits, str, tuple[str, str]]:
    """Where a condition holds, the Cypher for that, and its names for the first and last node."""
    if field == "motif":
        own = query.model_copy(update={"variation": None}) if query.find else query
        return motifs.find_motifs(corpus, own), motifs.motif_match(own), ("o", "o")
    if field == "pattern":
        return named.find_patterns(corpus, query), named.pattern_match(corpus, query), ("p", "p")
    if field == "section":
        return named.find_sections(corpus, query), named.section_match(query), ("g", "g")
    if field == "lyrics":
        phrases = words.find_words(corpus, query)
        return phrases, words.words_match(corpus, phrases), ("first", "last")
    keys = _for_keys(query, hits)
    return named.find_in_key(corpus, keys), named.key_match(keys), ("h", "h")


def _met_as_played(played: Played, hits: Hits, others: Hits) -> Ints:
    """`_met` in any stretch of each hit."""
    if hits.played is None or not played.has_jumps:
        return _met(played, hits, others)
    hit, start, end = played.all_stretches(hits.score, *hits.played)
    met = np.full(len(hits.score), -1)
    np.maximum.at(met, hit, _met(played, Hits(hits.score[hit], start, end, ""), others))
    return met


def _met(corpus: Corpus, hits: Hits, others: Hits) -> Ints:
    """For each hit, one of the others that sounds at the same time in the same score, or -1."""
    starts = corpus.on_one_axis(others.score, others.start)
    order = np.argsort(starts)
    starts, ends = starts[order], corpus.on_one_axis(others.score, others.end)[order]
    # Of the others that start before a hit stops, only the one that ends last need be looked at.
    latest_end = np.maximum.accumulate(ends)
    ends_last = np.maximum.accumulate(np.where(ends == latest_end, np.arange(len(ends)), 0))
    stop = corpus.on_one_axis(hits.score, np.maximum(hits.end, hits.start + 1))
    begun = np.searchsorted(starts, stop)
    still_sounds = np.append(-1, latest_end)[begun] > corpus.on_one_axis(hits.score, hits.start)
    return np.where(still_sounds, np.append(-1, order[ends_last])[begun], -1)
