"""Finding some notes of a score again, however they are varied, with the matcher of motifs."""

import threading
from dataclasses import replace

import numpy as np

from graphstore.search.columns import variation_bits
from graphstore.search.corpus import Corpus
from graphstore.search.motifs import vary_so
from graphstore.search.promising import promise
from graphstore.search.query import Hits, Query
from graphstore.search.selection import Line, line_of
from scoregraph.arrays import Bools, Ints
from scoregraph.errors import InputError
from scoregraph.motifs.figure import Figure
from scoregraph.motifs.matching import Found, find_in
from scoregraph.motifs.surface import Surface

NOTES_AT_ONCE = 200_000
"""So many are compared with a figure of `_USUAL_LENGTH`, and fewer with a longer one."""
MOST_NOTES_THOROUGHLY = 5_000_000
_USUAL_LENGTH = 8
_REMEMBERED = 8
"""The hits of so many searches are kept, for their further pages and for other conditions."""
_remembering = threading.Lock()


def find_kindred(corpus: Corpus, query: Query) -> Hits:
    """The nearest first. Among equals the selection itself leads, then the rest of its score."""
    assert query.find is not None
    line = line_of(corpus, query.find, query.source)
    compared = _scores_to_compare(corpus, query, line)
    hits = _remembered_hits(corpus, line.figure, np.flatnonzero(compared))
    assert hits.similarity is not None and hits.variation is not None and hits.notes is not None
    wanted = hits.similarity >= query.min_similarity
    if query.variation:
        wanted &= vary_so(hits.variation, query.variation)
    is_own = hits.score == line.score
    is_itself = is_own & (hits.notes[:, 0] == line.notes[0])
    order = np.lexsort((hits.start, hits.score, ~is_own, ~is_itself, -hits.similarity))
    return replace(hits.only(order[wanted[order]]), compared=compared)


def partial_remarks(compared: int, left_out: int) -> list[str]:
    """What a reader must know if some scores have not been compared."""
    if not left_out:
        return []
    return [
        f"Only the {compared:,} most promising of {compared + left_out:,} scores were compared, so "
        "there may be more matches. A thorough search compares all."
    ]


def _scores_to_compare(corpus: Corpus, query: Query, line: Line) -> Bools:
    """All that pass the filters, or as many of the most promising as can be compared quickly."""
    searched, sizes = query.scores(corpus), np.diff(corpus.starts("note"))
    notes = int(sizes[searched].sum())
    room = NOTES_AT_ONCE * 2 * _USUAL_LENGTH // (len(line.figure) + _USUAL_LENGTH)
    if query.thorough and notes > MOST_NOTES_THOROUGHLY:
        raise InputError(
            f"thorough: these scores have {notes:,} notes, and at most {MOST_NOTES_THOROUGHLY:,} "
            "are compared in one search. Choose a corpus, a composer or some years."
        )
    if query.thorough or notes <= room:
        return searched
    chances = promise(corpus, line.figure, only_inverted=query.variation == "inverted")
    chances[line.score] = chances.max() + 1
    # Of equally promising scores the short ones go first, since more of them fit.
    order = np.lexsort((sizes, -chances))
    order = order[searched[order]]
    compared = np.zeros_like(searched)
    compared[order[sizes[order].cumsum() - sizes[order] < room]] = True
    return compared


def _remembered_hits(corpus: Corpus, figure: Figure, scores: Ints) -> Hits:
    latest: dict[object, Hits] = corpus.kept("kindred", dict, tables=["note"])
    key = figure, scores.tobytes()
    hits = latest.get(key) or _hits(corpus, figure, scores)
    with _remembering:
        latest.pop(key, None)
        latest[key] = hits
        if len(latest) > _REMEMBERED:
            del latest[next(iter(latest))]
    return hits


def _found_in(corpus: Corpus, figure: Figure, score: int) -> list[Found]:
    digest = corpus.digests[score]
    onset, duration, midi, voice = (
        digest.column("note", name) for name in ("onset", "duration", "midi", "voice")
    )
    surface = Surface.from_columns(onset / digest.grid, duration / digest.grid, midi, voice=voice)
    return find_in(figure, surface)


def _hits(corpus: Corpus, figure: Figure, scores: Ints) -> Hits:
    by_score = [_found_in(corpus, figure, score) for score in scores.tolist()]
    found = [x for own in by_score for x in own]
    score = scores.repeat(np.array([*map(len, by_score)], np.int64))
    notes = np.full((len(found), max((len(x.notes) for x in found), default=1)), -1, np.int32)
    for row, one in zip(notes, found, strict=True):
        row[: len(one.notes)] = one.notes
    rows = corpus.starts("note")[score, None] + np.where(notes < 0, notes[:, :1], notes)
    onsets = corpus.column("note", "onset")[rows].astype(np.int64)
    return Hits(
        score,
        start=onsets.min(axis=1),
        end=(onsets + corpus.column("note", "duration")[rows]).max(axis=1),
        cypher="",
        notes=notes,
        similarity=np.array([x.similarity for x in found], float),
        variation=np.array([variation_bits(x.variation) for x in found], np.int64),
        transposition=np.array([x.transposition for x in found], np.int64),
    )
