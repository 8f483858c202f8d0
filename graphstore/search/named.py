"""Finding what has a name: a kind of pattern, a part of a sonata form, or words of the lyrics."""

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.query import Hits, Query, literal, where
from scoregraph.arrays import Bools, Ints
from scoregraph.errors import InputError
from scoregraph.model.analysis import FUNCTIONS
from scoregraph.model.lyrics import plain_words

_MOST_WORDS = 20
_RESULT = """
RETURN s.id AS score_id, {0}.measure AS measure, {0}.onset AS onset,
  {1}.onset + {1}.duration - {0}.onset AS duration"""
_MODEL_BESIDE_ANNOTATION = """(g.preferred OR g.source = 'model'
    AND EXISTS { (s)<-[:OF]-(:Analysis {task: 'form', source: 'annotation'}) } AND NOT EXISTS {
      (named:Segment {score_id: s.id, preferred: true}) WHERE named.function IS NOT NULL })"""


def _sure_enough(corpus: Corpus, query: Query, table: str) -> Bools:
    sure: Bools = corpus.column(table, "confidence") >= np.float32(query.min_confidence)
    sure &= corpus.by_row(table, query.scores(corpus))
    return sure


def _hits(corpus: Corpus, table: str, rows: Ints, cypher: str) -> Hits:
    start, end = (corpus.column(table, name)[rows].astype(np.int64) for name in ("onset", "offset"))
    return Hits(corpus.owner(table)[rows], start, end, cypher, table=table, rows=rows)


def pattern_match(query: Query) -> str:
    """Cypher that binds `p` to the wanted patterns of the score `s`."""
    tests = [f"p.kind IN {literal(query.kinds)}", *query.label_conditions("p")]
    if query.detail:
        tests.append(f"p.detail CONTAINS {literal(query.detail)}")
    return f"MATCH (p:Pattern {{score_id: s.id}}){where(tests)}"


def find_patterns(corpus: Corpus, query: Query) -> Hits:
    """The surest first, so that people's own come before the model's."""
    table = f"{query.source} pattern"
    wanted = _sure_enough(corpus, query, table)
    wanted &= corpus.having(table, "kind", lambda kind: kind in query.kinds)
    if query.detail:
        wanted &= corpus.having(table, "detail", lambda detail: str(query.detail) in detail)
    rows = np.flatnonzero(wanted)
    rows = rows[np.argsort(-corpus.column(table, "confidence")[rows], kind="stable")]
    result = _RESULT.format("p", "p") + ", p.kind AS kind, [(p)-[:INVOLVES]->(n) | n.id] AS notes"
    return _hits(corpus, table, rows, f"{query.cypher()}\n{pattern_match(query)}{result}")


def section_match(query: Query) -> str:
    """Cypher that binds `g` to the wanted sections of the score `s`."""
    source, *confidence = query.label_conditions("g")
    if query.source == "preferred":
        source = _MODEL_BESIDE_ANNOTATION
    tests = [f"g.function = {literal(query.section)}", source, *confidence]
    return f"MATCH (g:Segment {{score_id: s.id}}){where(tests)}"


def find_sections(corpus: Corpus, query: Query) -> Hits:
    """Each section that lies in that part of a sonata form."""
    table = f"{query.source} section"
    named = corpus.column(table, "function") == FUNCTIONS.index(str(query.section))
    rows = np.flatnonzero(named & _sure_enough(corpus, query, table))
    cypher = f"{query.cypher()}\n{section_match(query)}{_RESULT.format('g', 'g')}"
    return _hits(corpus, table, rows, cypher)


def _wanted_words(query: Query) -> list[tuple[str, bool]]:
    """Each word, and whether a star lets it go on."""
    wanted = []
    for typed in (query.lyrics or "").split():
        words = plain_words(typed)
        wanted += [(word, typed.endswith("*") and word is words[-1]) for word in words]
    if not 0 < len(wanted) <= _MOST_WORDS:
        raise InputError(f"lyrics: give from 1 to {_MOST_WORDS} words, such as Herz or mein Herz*.")
    return wanted


def words_match(query: Query) -> str:
    """Cypher that binds `w0` to the first of the wanted words in `s`, and `last` to the last."""
    wanted = _wanted_words(query)
    path = "".join(f"-[:NEXT]->(w{place})" for place in range(1, len(wanted)))
    tests = [
        f"w{place}.plain {'STARTS WITH' if open_ended else '='} {literal(word)}"
        for place, (word, open_ended) in enumerate(wanted)
    ]
    last = f"w{len(wanted) - 1}"
    return f"MATCH (w0:Word {{score_id: s.id}}){path}{where(tests)}\nWITH *, {last} AS last"


def find_words(corpus: Corpus, query: Query) -> Hits:
    """Whole words that follow each other in one verse."""
    wanted, owner, verse = (
        _wanted_words(query),
        corpus.owner("word"),
        corpus.column("word", "verse"),
    )
    first = np.flatnonzero(query.scores(corpus)[owner])
    first = first[first + len(wanted) <= len(owner)]
    for place, (word, open_ended) in enumerate(wanted):
        rows = first + place
        fits = _is_word(corpus, word, open_ended=open_ended)[rows]
        first = first[fits & (owner[rows] == owner[first]) & (verse[rows] == verse[first])]
    last = first + len(wanted) - 1
    start = corpus.column("word", "onset")[first].astype(np.int64)
    end = corpus.column("word", "offset")[last].astype(np.int64)
    cypher = f"{query.cypher()}\n{words_match(query)}{_RESULT.format('w0', 'last')}"
    return Hits(owner[first], start, end, cypher, table="word", rows=first, width=len(wanted))


def _is_word(corpus: Corpus, word: str, *, open_ended: bool) -> Bools:
    if open_ended:
        return corpus.having("word", "text", lambda text: text.casefold().startswith(word))
    return corpus.having("word", "text", lambda text: text.casefold() == word)
