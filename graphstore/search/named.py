"""Finding what has a name: a kind of pattern, a part of a sonata form, or a key."""

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import literal, where
from graphstore.search.filters import Filters
from graphstore.search.query import Hits, PlaceFilters, Query
from scoregraph.model.analysis import FUNCTIONS
from scoregraph.theory.pitch import Key
from scoregraph.typography import keyboard_signs

RESULT = """
RETURN s.id AS score_id, {0}.measure AS measure, {0}.onset AS onset,
  {1}.onset + {1}.duration - {0}.onset AS duration"""
_MODEL_BESIDE_ANNOTATION = """(g.preferred OR g.source = 'model'
    AND EXISTS { (s)<-[:OF]-(:Analysis {task: 'form', source: 'annotation'}) } AND NOT EXISTS {
      (named:Segment {score_id: s.id, preferred: true}) WHERE named.function IS NOT NULL })"""
_KEYED = """WITH COLLECT {{ {harmonies} RETURN h }} AS harmonies,
    COLLECT {{ {keys} RETURN h }} AS keys
  UNWIND CASE harmonies WHEN [] THEN keys ELSE harmonies END AS h
  WITH h"""


def _has_detail(query: Query, stored: str) -> bool:
    """A part of it is enough, unless the match is exact. An empty one asks for those without."""
    own = keyboard_signs(stored)
    return query.detail in own if query.detail and query.match != "exact" else query.detail == own


def pattern_match(corpus: Corpus, query: Query) -> str:
    """Cypher that binds `p` to the wanted patterns of the score `s`."""
    tests = [f"p.kind IN {literal(query.kinds)}", *query.label_conditions("p")]
    if query.detail is not None:
        details = [text for text in corpus.words("detail") if _has_detail(query, text)]
        tests.append(f"p.detail IN {literal(details)}")
    return query.layer_items("p", "patterns") + where(tests)


def find_patterns(corpus: Corpus, query: Query) -> Hits:
    """The surest first, so that people's own come before the model's."""
    table = f"{query.source} pattern"
    wanted = query.wanted(corpus, table)
    wanted &= corpus.having(table, "kind", lambda kind: kind in query.kinds)
    if query.detail is not None:
        wanted &= corpus.having(table, "detail", lambda text: _has_detail(query, text))
    rows = np.flatnonzero(wanted)
    rows = rows[np.argsort(-corpus.column(table, "confidence")[rows], kind="stable")]
    result = RESULT.format("p", "p") + ", p.kind AS kind, [(p)-[:INVOLVES]->(n) | n.id] AS notes"
    return Hits.of_rows(
        corpus, table, rows, f"{query.cypher()}\n{pattern_match(corpus, query)}{result}"
    )


def section_match(query: PlaceFilters) -> str:
    """Cypher that binds `g` to the wanted sections of the score `s`."""
    tests = [f"g.function = {literal(query.section)}", *query.label_conditions("g")]
    if query.source == "preferred":
        return "MATCH (g:Segment {score_id: s.id})" + where([*tests, _MODEL_BESIDE_ANNOTATION])
    return query.layer_items("g", "form") + where(tests)


def find_sections(corpus: Corpus, query: PlaceFilters) -> Hits:
    """Each section that lies in that part of a sonata form."""
    table = f"{query.source} section"
    named = corpus.column(table, "function") == FUNCTIONS.index(str(query.section))
    rows = np.flatnonzero(named & query.wanted(corpus, table))
    cypher = f"{query.cypher()}\n{section_match(query)}{RESULT.format('g', 'g')}"
    return Hits.of_rows(corpus, table, rows, cypher)


def key_match(filters: Filters) -> str:
    """Cypher that binds `h` to the harmonies or else the keys of `s` in the wanted key or mode."""
    own = filters.label_conditions("h") if filters.source == "annotation" else []
    harmonies, keys = (filters.layer_items("h", task) + where(own) for task in ("harmony", "keys"))
    tests = filters.label_conditions("h")
    if filters.key_mode:
        tests.append("h.minor" if filters.mode == "minor" else "NOT h.minor")
    if filters.key:
        tests.append(f"h.key = {literal(filters.key)}")
    return _KEYED.format(harmonies=harmonies, keys=keys) + where(tests)


def find_in_key(corpus: Corpus, filters: Filters) -> Hits:
    """Each harmony in that key or mode, and each such key of a score without harmonies."""
    table = f"{filters.source} key"
    wanted, minor = filters.wanted(corpus, table), corpus.column(table, "minor")
    if filters.key_mode:
        wanted &= minor == (filters.mode == "minor")
    if filters.key:
        key = Key.parse(filters.key)
        wanted &= (corpus.column(table, "tonic") == key.tonic) & (minor == key.minor)
    return Hits.of_rows(corpus, table, np.flatnonzero(wanted))
