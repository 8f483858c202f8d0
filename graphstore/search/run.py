"""Running a query, and describing what it found."""

from collections import Counter
from dataclasses import replace

import numpy as np

from graphstore.database import Database
from graphstore.search.corpus import Corpus
from graphstore.search.digest import HUMAN
from graphstore.search.melody import find_melody
from graphstore.search.passages import find_alike
from graphstore.search.progression import find_progression
from graphstore.search.query import Hits, Match, Query, Results, Tally
from graphstore.search.sonority import find_sonority
from scoregraph.errors import InputError
from scoregraph.model.notes import note_id
from scoregraph.theory.numerals import shown
from scoregraph.theory.pitch import Key


def search(database: Database, corpus: Corpus, query: Query) -> Results:
    harmonic = (query.progression, query.bass_degrees, query.melody_degrees, query.cadence)
    kinds = [
        query.melody,
        query.sonority,
        query.like,
        next(filter(None, harmonic), query.progression),
    ]
    if sum(kind is not None for kind in kinds) != 1:
        raise InputError(
            "Give one of melody, progression, sonority and like. A melody over a progression is "
            "given in scale degrees, as melody_degrees or bass_degrees."
        )
    if query.like is not None:
        hits = find_alike(database, corpus, query, query.like)
    elif query.melody is not None:
        hits = find_melody(corpus, query)
    else:
        hits = (find_progression if query.sonority is None else find_sonority)(corpus, query)
    page = range(len(hits.score))[query.offset : query.offset + query.limit]
    matches = [describe(corpus, hits, index, query.source) for index in page]
    return Results(len(hits.score), matches, _by_composer(corpus, query, hits), hits.cypher)


def describe(corpus: Corpus, hits: Hits, index: int, source: str) -> Match:
    score, start, end = (int(column[index]) for column in (hits.score, hits.start, hits.end))
    listed, digest = corpus.scores[score], corpus.digests[score]
    notes = corpus.sounding(score, start, end) if hits.notes is None else hits.notes[index].tolist()
    if end == start + 1 and notes:
        ends = (
            int(digest.columns["note.onset"][n]) + int(digest.columns["note.duration"][n])
            for n in notes
        )
        end = min(ends)
    match = Match(
        listed.id, listed.title, listed.composer, corpus.measure(score, start),
        corpus.measure(score, end - 1), start / digest.grid, (end - start) / digest.grid,
        list(map(note_id, notes)),
        None if hits.similarity is None else round(float(hits.similarity[index]), 4),
        clock=corpus.clock(score, start, end),
    )  # fmt: skip
    if hits.harmonies is None:
        return match
    rows = slice(hits.harmonies[0, index], hits.harmonies[1, index] + 1)
    numeral, changes, tonic, minor, shares = (
        corpus.column(f"{source} harmony", name)[rows].tolist()
        for name in ("numeral", "changes", "tonic", "minor", "confidence")
    )
    names = [
        shown(corpus.numerals[code], False, corpus.changes[figures])
        for code, figures in zip(numeral, changes, strict=True)
    ]
    confidence = None if min(shares) == HUMAN else round(min(shares), 4)
    return replace(
        match, numerals=names, key=str(Key(tonic[0], bool(minor[0]))), confidence=confidence
    )


def _by_composer(corpus: Corpus, query: Query, hits: Hits) -> list[Tally]:
    found, measures = Counter[str | None](), Counter[str | None]()
    counts = np.bincount(hits.score, minlength=len(corpus.scores)).tolist()
    searched = query.scores(corpus)
    if hits.harmonies is not None:
        searched &= np.diff(corpus.starts(f"{query.source} harmony")) > 0
    for index in np.flatnonzero(searched).tolist():
        found[corpus.scores[index].composer] += counts[index]
        measures[corpus.scores[index].composer] += len(corpus.digests[index].measures)
    return [Tally(name, count, measures[name]) for name, count in found.most_common() if count]


def match_table(results: Results) -> tuple[list[str], list[list[object]]]:
    """The header and the rows, with lists as words."""
    rows = [
        [" ".join(v) if isinstance(v, list) else v for v in vars(m).values()]
        for m in results.matches
    ]
    return list(Match.__annotations__), rows
