"""Running a query, and counting what it found."""

import numpy as np

from graphstore.database import Database
from graphstore.search.conditions import narrowed
from graphstore.search.corpus import Corpus
from graphstore.search.matches import describe as describe
from graphstore.search.melody import find_melody
from graphstore.search.named import find_patterns, find_sections, find_words
from graphstore.search.passages import find_alike
from graphstore.search.progression import find_progression
from graphstore.search.query import Hits, Match, Query, Results, Tally
from graphstore.search.root_motion import find_root_motion
from graphstore.search.sonority import find_sonority
from scoregraph.errors import InputError

_ONE_OF = (
    "Give one of melody, progression, sonority and like, or root_motion; a pattern, lyrics and a "
    "section go alone or with it. A melody over a progression is given in scale degrees, as "
    "melody_degrees or bass_degrees."
)
_NAMED = {"pattern": find_patterns, "lyrics": find_words, "section": find_sections}
"""Each is what is sought where it is the first thing given, and else a condition."""


def search(database: Database, corpus: Corpus, query: Query) -> Results:
    """One page of the matches, with their number."""
    conditions = [field for field in _NAMED if getattr(query, field) is not None]
    if query.detail and query.pattern is None:
        raise InputError("detail: it tells patterns of one kind apart, so give a pattern too.")
    hits = _find_music(database, corpus, query)
    if hits is None and not conditions:
        raise InputError(_ONE_OF)
    if hits is None:
        hits = _NAMED[conditions.pop(0)](corpus, query)
    for field in conditions:
        hits = narrowed(corpus, query, hits, field)
    page = range(len(hits.score))[query.offset : query.offset + query.limit]
    matches = [describe(corpus, hits, index, query.source) for index in page]
    return Results(len(hits.score), matches, _by_composer(corpus, query, hits), hits.cypher)


def _find_music(database: Database, corpus: Corpus, query: Query) -> Hits | None:
    """None if the query names no notes or chords."""
    degrees = query.bass_degrees or query.melody_degrees
    cadence_alone = query.cadence and query.root_motion is None
    harmonic = query.progression is not None or bool(degrees or cadence_alone)
    others = (query.melody, query.sonority, query.like, query.root_motion)
    if harmonic + sum(other is not None for other in others) > 1:
        raise InputError(_ONE_OF)
    if query.like is not None:
        return find_alike(database, corpus, query, query.like)
    if query.melody is not None:
        return find_melody(corpus, query)
    if query.sonority is not None:
        return find_sonority(corpus, query)
    if query.root_motion is not None:
        return find_root_motion(corpus, query)
    return find_progression(corpus, query) if harmonic else None


def _by_composer(corpus: Corpus, query: Query, hits: Hits) -> list[Tally]:
    """The composers with the most matches first."""
    searched = query.scores(corpus)
    if hits.harmonies is not None:
        searched &= np.diff(corpus.starts(f"{query.source} harmony")) > 0
    names, composers = corpus.composers

    def summed(by_score: np.ndarray) -> list[int]:
        sums = np.bincount(composers[searched], by_score[searched], minlength=len(names))
        return list(sums.astype(int).tolist())

    found = summed(np.bincount(hits.score, minlength=len(corpus.scores)))
    measures = summed(np.diff(corpus.starts("measure")))
    pieces = summed(np.ones(len(corpus.scores)))
    tallies = map(Tally, names, found, measures, pieces)
    return sorted((x for x in tallies if x.matches), key=lambda tally: -tally.matches)


def match_table(results: Results) -> tuple[list[str], list[list[object]]]:
    """The header and the rows, with lists as words."""
    rows = [
        [" ".join(v) if isinstance(v, list) else v for v in vars(m).values()]
        for m in results.matches
    ]
    return list(Match.__annotations__), rows
