"""Finding some notes of a score again, however they are varied, with the matcher of motifs."""

import threading
from collections.abc import Iterator
from dataclasses import astuple, replace

import numpy as np

from graphstore.search.columns import variation_bits
from graphstore.search.corpus import Corpus
from graphstore.search.motifs import vary_so
from graphstore.search.played import Played
from graphstore.search.promising import promising_passages
from graphstore.search.query import Hits, Query
from graphstore.search.selection import Line, line_of
from scoregraph.arrays import Bools, Ints, expand_runs, pair_ranks
from scoregraph.errors import InputError
from scoregraph.motifs.figure import Figure
from scoregraph.motifs.matching import Found, find_in
from scoregraph.motifs.surface import Surface

NOTES_AT_ONCE = 200_000
"""So many are compared with a figure of `_USUAL_LENGTH`, and fewer with a longer one."""
MOST_NOTES_THOROUGHLY = 5_000_000
_USUAL_LENGTH = 8
_PASSAGES_AT_ONCE = 200
_PAUSE_QUARTERS = 1000
"""It parts passages that are laid end to end."""
_REMEMBERED = 8
"""The hits of so many searches are kept, for their further pages and for other conditions."""
_remembering = threading.Lock()


def find_kindred(corpus: Corpus, query: Query) -> Hits:
    """The nearest first. Among equals the selection itself leads, then the rest of its score."""
    assert query.find is not None
    line = line_of(corpus, query.find, query.source)
    hits = _remembered_hits(Played.of(corpus), query, line)
    assert hits.similarity is not None and hits.variation is not None and hits.notes is not None
    wanted = hits.similarity >= query.min_similarity
    if query.variation:
        wanted &= vary_so(hits.variation, query.variation)
    is_own = hits.score == line.score
    is_itself = is_own & (hits.notes[:, 0] == line.notes[0])
    order = np.lexsort((hits.start, hits.score, ~is_own, ~is_itself, -hits.similarity))
    return hits.only(order[wanted[order]])


def _remembered_hits(corpus: Played, query: Query, line: Line) -> Hits:
    latest: dict[object, Hits] = corpus.kept("kindred", dict, tables=["note"])
    scores, only_inverted = query.scores(corpus), query.variation == "inverted"
    key = astuple(line.figure), line.score, scores.tobytes(), query.thorough, only_inverted
    hits = latest.get(key) or _all_hits(
        corpus, line, scores, thorough=query.thorough, only_inverted=only_inverted
    )
    with _remembering:
        latest.pop(key, None)
        latest[key] = hits
        if len(latest) > _REMEMBERED:
            del latest[next(iter(latest))]
    return hits


def _all_hits(
    corpus: Played, line: Line, scores: Bools, *, thorough: bool, only_inverted: bool
) -> Hits:
    """Of too many scores only the line's own is compared whole, and of the others some passages."""
    figure, starts = line.figure, corpus.starts("note")
    notes = int(np.diff(corpus.written.starts("note"))[scores].sum())
    room = NOTES_AT_ONCE * 2 * _USUAL_LENGTH // (len(figure) + _USUAL_LENGTH)
    if thorough and notes > MOST_NOTES_THOROUGHLY:
        raise InputError(
            f"thorough: these scores have {notes:,} notes, and at most {MOST_NOTES_THOROUGHLY:,} "
            "are compared in one search. Choose a corpus, a composer or some years."
        )
    is_whole = thorough or notes <= room or scores.sum() == 1
    whole = scores if is_whole else scores & (np.arange(len(scores)) == line.score)
    batches = [(starts[[score]], starts[[score + 1]]) for score in np.flatnonzero(whole)]
    if not is_whole:
        firsts, stops = promising_passages(
            corpus, figure, scores & ~whole, room, only_inverted=only_inverted
        )
        for start in range(0, len(firsts), _PASSAGES_AT_ONCE):
            batch = slice(start, start + _PASSAGES_AT_ONCE)
            batches.append((firsts[batch], stops[batch]))
    found = [x for batch in batches for x in _found_in(corpus, figure, *batch)]
    compared = sum(int((stops - firsts).sum()) for firsts, stops in batches)
    share = 1 if is_whole else compared / int(np.diff(starts)[scores].sum())
    return replace(_as_hits(corpus, found), compared=share)


def _found_in(corpus: Corpus, figure: Figure, firsts: Ints, stops: Ints) -> Iterator[Found]:
    """The matches in some runs of the notes' rows. They have such rows as their `notes`."""
    passage, rows = expand_runs(firsts, stops)
    if not len(rows):
        return
    grid = corpus.grids[corpus.owner("note")[rows]]
    onset, duration = (corpus.column("note", name)[rows] / grid for name in ("onset", "duration"))
    # Each passage is moved by whole quarters to after the one before, and has voices of its own.
    lasts = (stops - firsts).cumsum() - 1
    begin, end = np.floor(onset[lasts + 1 - (stops - firsts)]), np.ceil(onset[lasts])
    lengths = end - begin + _PAUSE_QUARTERS
    onset += (lengths.cumsum() - lengths - begin)[passage]
    voice = pair_ranks(passage, corpus.column("note", "voice")[rows])
    surface = Surface.from_columns(
        onset, duration, corpus.column("note", "midi")[rows], voice=voice
    )
    for found in find_in(figure, surface):
        if passage[found.notes[0]] == passage[found.notes[-1]]:
            yield replace(found, notes=tuple(rows[list(found.notes)].tolist()))


def _as_hits(corpus: Played, found: list[Found]) -> Hits:
    rows = np.full((len(found), max((len(x.notes) for x in found), default=1)), -1)
    for row, one in zip(rows, found, strict=True):
        row[: len(one.notes)] = one.notes
    score, filled = corpus.owner("note")[rows[:, 0]], np.where(rows < 0, rows[:, :1], rows)
    onsets = corpus.column("note", "onset")[filled].astype(np.int64)
    core = np.stack([onsets.min(axis=1), onsets.max(axis=1)])
    times = np.stack([core[0], corpus.note_ends(filled).max(axis=1)])
    notes = corpus.written_rows("note", filled) - corpus.written.starts("note")[score, None]
    return replace(
        Hits.as_played(corpus, score, times, core),
        notes=np.where(rows < 0, -1, notes),
        similarity=np.array([x.similarity for x in found], float),
        variation=np.array([variation_bits(x.variation) for x in found], np.int64),
        transposition=np.array([x.transposition for x in found], np.int64),
    )
