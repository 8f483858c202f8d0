"""A hit as users read it: its place, its notes, its chords and what it is called."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from graphstore.search.columns import ALL_CADENCE_TYPES, TABLES
from graphstore.search.corpus import Corpus
from graphstore.search.query import Hits, Match
from graphstore.search.sources import LabelSource, Support
from scoregraph.model.analysis import FUNCTIONS
from scoregraph.model.notes import note_id

_OPENING_MEASURES = 4
"""So many stand for a section."""


def describe(corpus: Corpus, hits: Hits, index: int, source: str) -> Match:
    """One of the hits, with the labels of a `source`."""
    match = _placed(corpus, hits, index)
    if hits.harmonies is not None:
        rows = slice(hits.harmonies[0, index], hits.harmonies[1, index] + 1)
        match = _with_chords(match, corpus, source, rows)
    elif hits.rows is not None or "cadence" in hits.beside:
        match = with_chords_at(match, corpus, hits, index, chord_source(hits.table, source))
    if hits.rows is not None:
        match = _with_name(match, corpus, hits, index)
    if hits.notes is not None:
        match = _with_melody(match, corpus, hits, index)
    for task, labels in hits.beside.items():
        table, row = f"{source} {TABLES[task]}", int(labels[index])
        if task != "harmony":
            match = _resting_on(match, Support.of(corpus, table).named(task, [row]))
        elif not match.numerals:
            # Of the label that has told its mode, it shows only the key.
            match = replace(_with_chords(match, corpus, source, slice(row, row + 1)), numerals=[])
        if task == "cadence":
            match = replace(match, cadence=ALL_CADENCE_TYPES[corpus.column(table, "type")[row]])
    return match


def _placed(corpus: Corpus, hits: Hits, index: int) -> Match:
    """A section is shown by its opening, and a mere moment lasts until one of its notes ends."""
    score, start, end = hits.place(index)
    listed, digest = corpus.scores[score], corpus.digests[score]
    if hits.table.endswith("section"):
        bars = digest.columns["measure.onset"]
        end = min([end, *bars[bars > start][_OPENING_MEASURES - 1 :][:1].tolist()])
    notes = _notes(corpus, hits, index) or corpus.sounding(score, start, end)
    if end == start + 1 and notes:
        onset, duration = digest.columns["note.onset"], digest.columns["note.duration"]
        end = min(int(onset[note]) + int(duration[note]) for note in notes)
    return Match(
        listed.id, listed.title, listed.composer, corpus.measure(score, start),
        corpus.measure(score, end - 1), start / digest.grid, (end - start) / digest.grid,
        list(map(note_id, notes)),
        None if hits.similarity is None else round(float(hits.similarity[index]), 4),
        clock=corpus.clock(score, start, end),
    )  # fmt: skip


def chord_source(table: str, source: str) -> str:
    """Whose chords go with the rows of a table. The model finds patterns on the preferred ones."""
    return "preferred" if table == "model pattern" else source


def with_chords_at(match: Match, corpus: Corpus, hits: Hits, index: int, source: str) -> Match:
    """The match of a hit that has no chords of its own, with those that sound meanwhile."""
    score, start, end = hits.place(index)
    table = f"{source} harmony"
    columns, first = corpus.digests[score].columns, corpus.starts(table)[score]
    ended = np.searchsorted(columns[f"{table}.offset"], np.int64(start), "right")
    begun = np.searchsorted(columns[f"{table}.onset"], np.int64(end))
    return _with_chords(match, corpus, source, slice(first + ended, first + begun))


def with_sources(match: Match, sources: list[LabelSource]) -> Match:
    """The match with these in place of its own, and with their lowest confidence."""
    shares = [entry.confidence for entry in sources if entry.confidence is not None]
    return replace(match, sources=sources, confidence=min(shares, default=None))


def _resting_on(match: Match, sources: list[LabelSource]) -> Match:
    return with_sources(match, match.sources + sources)


def _with_melody(match: Match, corpus: Corpus, hits: Hits, index: int) -> Match:
    """With the voice that it starts in, and along lines with the sources of its links."""
    score, notes = int(hits.score[index]), _notes(corpus, hits, index)
    match = replace(match, voice=_voice(corpus, score, notes[0]))
    if not hits.table:
        return match
    own = np.flatnonzero(np.isin(corpus.digests[score].columns[f"{hits.table}.first"], notes[:-1]))
    rows = corpus.starts(hits.table)[score] + own
    return _resting_on(match, Support.of(corpus, hits.table).named("lines", rows))


def _notes(corpus: Corpus, hits: Hits, index: int) -> list[int]:
    """Those that make a melody, a pattern or some words. Other hits have none of their own."""
    if hits.notes is not None:
        return list(hits.notes[index].tolist())
    if hits.rows is None or hits.table.endswith("section"):
        return []
    score = int(hits.score[index])
    columns = corpus.digests[score].columns
    row = hits.rows[index] - corpus.starts(hits.table)[score]
    ends = np.append(0, columns[f"{hits.table}.notes_end"])
    stop = row + (1 if hits.widths is None else hits.widths[index])
    return list(dict.fromkeys(columns[f"{hits.table}.notes"][ends[row] : ends[stop]].tolist()))


def _voice(corpus: Corpus, score: int, note: int) -> str:
    digest = corpus.digests[score]
    return digest.words["voice"][int(digest.columns["note.voice"][note])]


def _with_chords(match: Match, corpus: Corpus, source: str, rows: slice) -> Match:
    """A chord in another key than the one before it names its key."""
    table = f"{source} harmony"
    labels = [corpus.harmony(table, row) for row in range(rows.start, rows.stop)]
    if not labels:
        return match
    first_key, first_name = labels[0]
    later = [name if key == old else f"{key}:{name}" for (old, _), (key, name) in pairwise(labels)]
    sources = Support.of(corpus, table).named("harmony", rows)
    return _resting_on(replace(match, numerals=[first_name, *later], key=first_key), sources)


def _with_name(match: Match, corpus: Corpus, hits: Hits, index: int) -> Match:
    assert hits.rows is not None
    row = int(hits.rows[index])
    if hits.widths is not None:
        text = " ".join(
            corpus.word(hits.table, "text", at) for at in range(row, row + hits.widths[index])
        )
        voice = _voice(corpus, int(hits.score[index]), int(match.notes[0][1:]))
        return replace(match, lyrics=text, voice=voice)
    support = Support.of(corpus, hits.table)
    if hits.table.endswith("section"):
        function = FUNCTIONS[corpus.column(hits.table, "function")[row]]
        return _resting_on(replace(match, kind=function, notes=[]), support.named("form", [row]))
    kind, detail, role = (corpus.word(hits.table, name, row) for name in ("kind", "detail", "role"))
    match = replace(match, kind=kind, detail=detail, voice=role or None)
    return _resting_on(match, support.named("patterns", [row]))
