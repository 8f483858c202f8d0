"""Running a query, and counting what it found."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace

import numpy as np

from graphstore.database import Database
from graphstore.search.cadences import find_cadences
from graphstore.search.conditions import narrowed
from graphstore.search.corpus import Corpus
from graphstore.search.matches import describe
from graphstore.search.melody import find_melody
from graphstore.search.named import find_patterns, find_sections
from graphstore.search.passages import find_alike
from graphstore.search.pieces import further_encodings
from graphstore.search.progression import find_progression
from graphstore.search.query import Hits, Match, Query, Results, Tally, literal
from graphstore.search.root_motion import find_root_motion
from graphstore.search.sonority import find_sonority
from graphstore.search.words import find_words
from scoregraph.arrays import Bools
from scoregraph.errors import InputError
from scoregraph.label_sources import SOURCE_COLUMNS, with_source_columns

_ONE_OF = (
    "Give one of melody, progression, sonority and like, or root_motion; a pattern, lyrics and a "
    "section go alone or with it. A melody over a progression is given in scale degrees, as "
    "melody_degrees or bass_degrees."
)
_NAMED = {"pattern": find_patterns, "lyrics": find_words, "section": find_sections}
"""Each is what is sought where it is the first thing given, and else a condition."""
_WITHOUT = """CALL () {{
{found}
}}
WITH * WHERE NOT score_id IN {ids}
RETURN *"""


def search(database: Database, corpus: Corpus, query: Query) -> Results:
    """One page of the matches, with their number."""
    results, matches = search_lazily(database, corpus, query)
    return replace(results, matches=list(matches))


def search_lazily(
    database: Database, corpus: Corpus, query: Query
) -> tuple[Results, Iterator[Match]]:
    """The results without their matches, and those one by one, however many there are."""
    hits, searched = _find(database, corpus, query), query.scores(corpus)
    further = list(further_encodings(corpus, searched, _tables(query, hits)))
    searched[further] = False
    counted = searched[hits.score]
    if query.each_piece_once and further:
        ids = literal([corpus.scores[score].id for score in further])
        hits = replace(hits.only(counted), cypher=_WITHOUT.format(found=hits.cypher, ids=ids))
    if hits.harmonies is not None or query.cadence or query.mode:
        # A score with neither harmonies nor cadences has not been analysed.
        starts = (corpus.starts(f"{query.source} {table}") for table in ("harmony", "cadence"))
        searched &= np.diff(sum(starts)) > 0
    total, tallies = len(hits.score), _by_composer(corpus, searched, hits)
    found_in = (corpus.scores[score] for score in np.unique(hits.score))
    pieces = len({score.piece or score.id for score in found_in})
    results = Results(total, [], tallies, hits.cypher, [], int((~counted).sum()), pieces)
    page = range(total)[query.offset :][: query.limit]
    return results, (describe(corpus, hits, index, query.source) for index in page)


def _find(database: Database, corpus: Corpus, query: Query) -> Hits:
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
    return narrowed(corpus, query, hits, "mode") if query.mode else hits


def _tables(query: Query, hits: Hits) -> list[str]:
    """Those whose rows a score needs to have a match."""
    needs = {
        f"{query.source} harmony": hits.harmonies is not None or query.mode is not None,
        f"{query.source} cadence": query.cadence is not None,
        f"{query.source} pattern": query.pattern is not None,
        f"{query.source} section": query.section is not None,
        "word": query.lyrics is not None,
    }
    return [table for table, needed in needs.items() if needed]


def _find_music(database: Database, corpus: Corpus, query: Query) -> Hits | None:
    """None if the query names no notes or chords."""
    harmonic = query.has_chords or (query.cadence is not None and query.root_motion is None)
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
    if query.has_chords:
        return find_progression(corpus, query)
    return find_cadences(corpus, query) if harmonic else None


def _by_composer(corpus: Corpus, searched: Bools, hits: Hits) -> list[Tally]:
    """The composers with the most matches first."""
    names, composers = corpus.composers

    def summed(by_score: np.ndarray) -> list[int]:
        sums = np.bincount(composers[searched], by_score[searched], minlength=len(names))
        return list(sums.astype(int).tolist())

    matches = np.bincount(hits.score, minlength=len(corpus.scores))
    measures = summed(np.diff(corpus.starts("measure")))
    pieces = summed(np.ones(len(corpus.scores)))
    tallies = map(Tally, names, summed(matches), measures, pieces, summed(matches > 0))
    return sorted((x for x in tallies if x.matches), key=lambda tally: -tally.matches)


def match_table(matches: Iterable[Match]) -> tuple[list[str], Iterator[list[object]]]:
    """The header and the rows, with lists as words."""
    header = [field.name for field in fields(Match) if field.name != "sources"]
    records = (with_source_columns(match_record(match)) for match in matches)
    rows = ([" ".join(v) if isinstance(v, list) else v for v in x.values()] for x in records)
    return [*header, *SOURCE_COLUMNS], rows


def match_record(match: Match) -> dict[str, object]:
    """As JSON has it. `asdict` would take longer than finding and describing the match."""
    return vars(match) | {"sources": [vars(entry) for entry in match.sources]}
