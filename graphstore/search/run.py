"""Running a query, and counting what it found."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace

import numpy as np

from graphstore.database import Database
from graphstore.search.cadences import find_cadences
from graphstore.search.conditions import BY_LIKENESS, narrowed
from graphstore.search.corpus import Corpus
from graphstore.search.coverage import with_cadences, with_layer, with_patterns, with_rows
from graphstore.search.cypher_text import literal
from graphstore.search.figures import find_figures
from graphstore.search.kindred import find_kindred
from graphstore.search.matches import chord_source, describe
from graphstore.search.melodic_sets import find_melodic_set
from graphstore.search.melody import find_melody
from graphstore.search.motifs import find_motifs, name_remarks
from graphstore.search.named import find_patterns, find_sections
from graphstore.search.once import (
    measures_once,
    not_restated,
    on_first_pass,
    once_cypher,
    with_repeats,
)
from graphstore.search.passages import find_alike
from graphstore.search.pieces import further_encodings
from graphstore.search.progression import find_progression
from graphstore.search.query import Hits, Match, Query, Results, Tally
from graphstore.search.root_motion import find_root_motion
from graphstore.search.selection import line_of
from graphstore.search.sonority import find_sonority, find_sounding_set
from graphstore.search.surroundings import by_key, by_section, with_surroundings
from graphstore.search.symbols import find_symbols
from graphstore.search.words import find_words
from scoregraph.arrays import Bools, Ints
from scoregraph.errors import InputError
from scoregraph.label_sources import SOURCE_COLUMNS, with_source_columns
from scoregraph.model.analysis import CADENCE_TYPES

_ONE_OF = (
    "Give one of melody, progression, sonority and like, or find, root_motion, figures, symbols "
    "or pitch_set; a motif, a pattern, lyrics and a section go alone or with it. A melody over a "
    "progression is given in scale degrees, as melody_degrees or bass_degrees."
)
_NAMED = {
    "motif": find_motifs,
    "pattern": find_patterns,
    "lyrics": find_words,
    "section": find_sections,
}
"""Each is what is sought where it is the first thing given, and else a condition."""
_PARTLY_COMPARED = (
    "Only the most promising passages were compared, about {share:.0%} of the notes, so there may "
    "be more matches. A thorough search compares all."
)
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
    hits, restating = _once(corpus, query, hits, searched)
    needs = _needs(corpus, query, hits)
    further = list(further_encodings(corpus, searched, list(needs)))
    searched[further] = False
    counted = searched[hits.score]
    if query.each_piece_once and further:
        ids = literal([corpus.scores[score].id for score in further])
        cypher = hits.cypher and _WITHOUT.format(found=hits.cypher, ids=ids)
        hits = replace(hits.only(counted), cypher=cypher)
        restating = restating[searched[restating]]
    chosen = int(searched.sum())
    for labelled in needs.values():
        searched &= labelled
    total, tallies = len(hits.score), _by_composer(corpus, query, searched, hits)
    found_in = (corpus.scores[score] for score in np.unique(hits.score))
    pieces = len({score.piece or score.id for score in found_in})
    in_further, without = int((~counted).sum()), chosen - int(searched.sum())
    results = Results(total, [], tallies, hits.cypher, [], in_further, pieces, without)
    remarks = name_remarks(corpus, query)
    results = replace(results, remarks=remarks, in_written_out_repeats=len(restating))
    if query.find:
        results = _with_selection(results, corpus, query, hits)
    if query.find or hits.table.endswith("motif"):
        hits = with_surroundings(corpus, hits, query.source)
        keys, sections = by_key(corpus, hits, query.source), by_section(corpus, hits, query.source)
        results = replace(results, by_key=keys, by_section=sections)
    page = range(total)[query.offset :][: query.limit]
    return results, (describe(corpus, hits, index, query.source) for index in page)


def _once(corpus: Corpus, query: Query, hits: Hits, searched: Bools) -> tuple[Hits, Ints]:
    """One hit for each match, and the score of each that a written-out repeat only restates.

    This comes after the conditions, which may hold in the repeat alone, as a second verse does.
    """
    fold = query.fold_repeats and bool((searched & with_repeats(corpus)).any())
    if hits.cypher and (fold or hits.played is not None):
        order = BY_LIKENESS if query.like else ""
        hits = replace(hits, cypher=once_cypher(hits, fold=fold, order=order))
    on_first = on_first_pass(corpus, hits)
    kept = on_first & not_restated(corpus, hits) if fold else on_first
    restating = hits.score[on_first & ~kept]
    return (hits if kept.all() else hits.only(np.flatnonzero(kept))), restating


def _with_selection(results: Results, corpus: Corpus, query: Query, hits: Hits) -> Results:
    """Rates by composer would mislead where only the most promising passages were compared."""
    assert query.find is not None
    results = replace(results, sought=line_of(corpus, query.find, query.source).described(corpus))
    if hits.compared == 1:
        return results
    remarks = [_PARTLY_COMPARED.format(share=max(hits.compared, 0.01)), *results.remarks]
    return replace(results, complete=False, by_composer=[], remarks=remarks)


def _find(database: Database, corpus: Corpus, query: Query) -> Hits:
    given = query.model_dump() | {"motif": query.has_motif or None}
    conditions = [field for field in _NAMED if given[field] is not None]
    _check(query)
    hits = _find_music(database, corpus, query)
    if hits is None and not conditions:
        raise InputError(_ONE_OF)
    if hits is None:
        hits = _NAMED[conditions.pop(0)](corpus, query)
    for field in conditions:
        hits = narrowed(corpus, query, hits, field)
    return narrowed(corpus, query, hits, "key") if query.goes_by_key else hits


def _check(query: Query) -> None:
    """An option that would have no effect is refused."""
    if query.detail and query.pattern is None:
        raise InputError("detail: it tells patterns of one kind apart, so give a pattern too.")
    if (query.thorough or query.min_similarity) and query.find is None:
        name = "thorough" if query.thorough else "min_similarity"
        raise InputError(f"{name}: it is about notes that are taken from a score, so give find.")
    if query.bass_motion and query.figures is None:
        raise InputError("bass_motion: it is that under some figures, so give figures too.")
    if query.is_modal and (query.has_chords or query.root_motion is not None):
        raise InputError("cadence: a modal one is made by voices. Search for it without chords.")
    if query.is_modal and query.cadence in CADENCE_TYPES:
        raise InputError(
            f"cadence: only modal ones have a goal and voices, and no {query.cadence}."
        )


def _needs(corpus: Corpus, query: Query, hits: Hits) -> dict[str, Bools]:
    """The tables in which a score needs rows to have a match, and the scores that may have some."""
    source = query.source
    rows = {
        f"{source} harmony": hits.harmonies is not None,
        f"{chord_source(hits.table, source)} key": query.goes_by_key,
        f"{source} stack": query.figures is not None,
        f"{source} symbol": query.symbols is not None,
        f"{source} section": query.section is not None,
        f"{source} link": hits.table.endswith("link"),
        "word": query.lyrics is not None,
    }
    needs = {table: with_rows(corpus, table) for table, needed in rows.items() if needed}
    if query.cadence == "any" and not query.is_modal:
        needs[f"{source} cadence"] = with_layer(corpus, f"{source} cadence")
    elif query.cadence or query.is_modal:
        needs[f"{source} cadence"] = with_cadences(corpus, source, modal=query.is_modal)
    if query.has_motif:
        needs[f"{source} motif"] = with_layer(corpus, f"{source} motif")
    if query.pattern is not None:
        needs[f"{source} pattern"] = with_patterns(corpus, source, query.kinds)
    return needs


def _find_music(database: Database, corpus: Corpus, query: Query) -> Hits | None:
    """None if the query names no notes or chords."""
    finders = {
        "melody": find_melody,
        "find": find_kindred,
        "sonority": find_sonority,
        "root_motion": find_root_motion,
        "figures": find_figures,
        "symbols": find_symbols,
        "pitch_set": find_melodic_set if query.melodic else find_sounding_set,
    }
    asked = [find for field, find in finders.items() if getattr(query, field) is not None]
    if query.has_chords:
        asked.append(find_progression)
    elif (query.cadence or query.is_modal) and query.root_motion is None:
        asked.append(find_cadences)
    if len(asked) + (query.like is not None) > 1:
        raise InputError(_ONE_OF)
    if query.like is not None:
        return find_alike(database, corpus, query, query.like)
    return asked[0](corpus, query) if asked else None


def _by_composer(corpus: Corpus, query: Query, searched: Bools, hits: Hits) -> list[Tally]:
    """The composers with the most matches first."""
    names, composers = corpus.composers

    def summed(by_score: np.ndarray) -> list[int]:
        sums = np.bincount(composers[searched], by_score[searched], minlength=len(names))
        return list(sums.astype(int).tolist())

    matches = np.bincount(hits.score, minlength=len(corpus.scores))
    written = np.diff(corpus.starts("measure"))
    measures = summed(measures_once(corpus) if query.fold_repeats else written)
    pieces = summed(np.ones(len(corpus.scores)))
    tallies = map(Tally, names, summed(matches), measures, pieces, summed(matches > 0))
    return sorted((x for x in tallies if x.matches), key=lambda tally: -tally.matches)


def match_table(matches: Iterable[Match]) -> tuple[list[str], Iterator[list[object]]]:
    """The header and the rows, with lists as words."""
    header = [field.name for field in fields(Match) if field.name != "sources"]
    records = (
        with_source_columns(match_record(match) | {"stretches": match.stretches_in_words})
        for match in matches
    )
    rows = ([_cell(name, value) for name, value in x.items()] for x in records)
    return [*header, *SOURCE_COLUMNS], rows


def _cell(name: str, value: object) -> object:
    if not isinstance(value, list):
        return value
    # A kind of variation may be two words.
    return (", " if name == "variation" else " ").join(value)


def match_record(match: Match) -> dict[str, object]:
    """As JSON has it. `asdict` would take longer than finding and describing the match."""
    return vars(match) | {
        "stretches": [vars(stretch) for stretch in match.stretches],
        "sources": [vars(entry) for entry in match.sources],
    }
