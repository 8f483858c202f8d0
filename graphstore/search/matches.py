"""A hit as users read it: its place, its notes, its chords and what it is called."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from graphstore.search.columns import ALL_CADENCE_TYPES, TABLES, variation_names
from graphstore.search.corpus import Corpus
from graphstore.search.modal import degrees, role_voices
from graphstore.search.played import Played
from graphstore.search.query import Hits, Match, Stretch
from graphstore.search.set_classes import class_of
from graphstore.search.sources import LabelSource, Support
from graphstore.search.stacks import succession_name
from scoregraph.model.analysis import CADENCE_ROLES, FUNCTIONS, MODAL_CADENCE_TYPES
from scoregraph.model.notes import note_id, note_index
from scoregraph.theory.pitch import class_name

_TASKS = {table: task for task, table in TABLES.items()}
_OPENING_MEASURES = 4
"""So many stand for a section."""


def describe(corpus: Corpus, hits: Hits, index: int, source: str) -> Match:
    """One of the hits, with the labels of a `source`."""
    match = _placed(corpus, hits, index)
    if hits.harmonies is not None:
        first, last = hits.harmonies[:, index].tolist()
        rows = _written_rows(corpus, hits, f"{source} harmony", first, last + 1)
        match = _with_chords(match, corpus, source, rows)
    elif _shows_chords(hits, index):
        match = with_chords_at(match, corpus, hits, index, chord_source(hits.table, source))
    if hits.rows is not None:
        match = _with_name(match, corpus, hits.table, _rows(corpus, hits, index))
    if hits.notes is not None:
        match = _with_melody(match, corpus, hits, index)
    if hits.variation is not None and hits.transposition is not None:
        variation = variation_names(int(hits.variation[index]))
        match = replace(match, variation=variation, transposition=int(hits.transposition[index]))
    if hits.classes is not None:
        found = class_of(int(hits.classes[index]))
        match = replace(match, set_class=found.name + found.side, detail=found.description)
    for task, labels in hits.beside.items():
        table, row = f"{source} {TABLES[task]}", int(labels[index])
        if row < 0:
            continue
        if task == "keys":
            match = _with_key(match, corpus, chord_source(hits.table, source), [row])
        else:
            match = _resting_on(match, Support.of(corpus, table).named(task, [row]))
        if task == "cadence":
            match = _with_cadence(match, corpus, source, row)
        elif task == "form":
            match = replace(match, section=FUNCTIONS[corpus.column(table, "function")[row]])
        elif task == "motifs":
            match = _with_motif(match, corpus, table, row)
    return match


def _shows_chords(hits: Hits, index: int) -> bool:
    """Not if it starts outside any key, since the first chord's would be taken for its own."""
    if "keys" in hits.beside and hits.beside["keys"][index] < 0:
        return False
    return hits.rows is not None or hits.variation is not None or "cadence" in hits.beside


def _placed(corpus: Corpus, hits: Hits, index: int) -> Match:
    """A section is shown by its opening, and a mere moment lasts until one of its notes ends."""
    score, stretches = int(hits.score[index]), hits.stretches(corpus, index)
    if len(stretches) > 1:
        return _across_jumps(corpus, hits, index, stretches)
    ((start, end),) = stretches
    digest = corpus.digests[score]
    if hits.table.endswith("section"):
        bars = digest.column("measure", "onset")
        end = min([end, *bars[bars > start][_OPENING_MEASURES - 1 :][:1].tolist()])
    notes = _notes(corpus, hits, index) or corpus.sounding(score, start, end)
    if end == start + 1 and notes:
        onset, duration = digest.column("note", "onset"), digest.column("note", "duration")
        end = min(int(onset[note]) + int(duration[note]) for note in notes)
    match = _match(corpus, hits, index, _stretch(corpus, score, start, end), notes)
    clock = corpus.clock(score, start, end)
    return replace(match, clock=clock) if clock else match


def _across_jumps(corpus: Corpus, hits: Hits, index: int, times: list[tuple[int, int]]) -> Match:
    """It starts with its first stretch and ends with its last, which may be written earlier."""
    score = int(hits.score[index])
    stretches = [_stretch(corpus, score, start, end) for start, end in times]
    sounding = (note for start, end in times for note in corpus.sounding(score, start, end))
    notes = _notes(corpus, hits, index) or list(dict.fromkeys(sounding))
    quarters = sum(end - start for start, end in times) / corpus.digests[score].grid
    whole = replace(stretches[0], last_measure=stretches[-1].last_measure, duration=quarters)
    return replace(_match(corpus, hits, index, whole, notes), stretches=stretches)


def _stretch(corpus: Corpus, score: int, start: int, end: int) -> Stretch:
    grid = corpus.digests[score].grid
    measures = corpus.measure(score, start), corpus.measure(score, end - 1)
    return Stretch(*measures, start / grid, (end - start) / grid)


def _match(corpus: Corpus, hits: Hits, index: int, place: Stretch, notes: list[int]) -> Match:
    listed = corpus.scores[hits.score[index]]
    return Match(
        listed.id, listed.title, listed.composer,
        place.measure, place.last_measure, place.onset, place.duration,
        list(map(note_id, notes)),
        None if hits.similarity is None else round(float(hits.similarity[index]), 4),
    )  # fmt: skip


def chord_source(table: str, source: str) -> str:
    """Whose chords go with the rows of a table. The model finds patterns on the preferred ones."""
    return "preferred" if table == "model pattern" else source


def with_chords_at(match: Match, corpus: Corpus, hits: Hits, index: int, source: str) -> Match:
    """The match of a hit that has no chords of its own, with those that sound meanwhile."""
    score, table = int(hits.score[index]), f"{source} harmony"
    digest, first = corpus.digests[score], corpus.starts(table)[score]
    rows: list[int] = []
    for start, end in hits.stretches(corpus, index):
        ended = np.searchsorted(digest.column(table, "offset"), np.int64(start), "right")
        begun = np.searchsorted(digest.column(table, "onset"), np.int64(end))
        rows += range(first + ended, first + begun)
    return _with_chords(match, corpus, source, rows)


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
    own = np.flatnonzero(np.isin(corpus.digests[score].column(hits.table, "first"), notes[:-1]))
    rows = corpus.starts(hits.table)[score] + own
    return _resting_on(match, Support.of(corpus, hits.table).named("lines", rows))


def _notes(corpus: Corpus, hits: Hits, index: int) -> list[int]:
    """Those that make a melody, a pattern, a motif, words or figures. Other hits have none."""
    if hits.notes is not None:
        return [note for note in hits.notes[index].tolist() if note >= 0]
    if hits.rows is None or not hits.table.endswith(("pattern", "motif", "word", "stack")):
        return []
    return corpus.notes(hits.table, *_rows(corpus, hits, index))


def _rows(corpus: Corpus, hits: Hits, index: int) -> list[int]:
    """Those that a hit has in its table."""
    assert hits.rows is not None
    first = int(hits.rows[index])
    width = 1 if hits.widths is None else int(hits.widths[index])
    return _written_rows(corpus, hits, hits.table, first, first + width)


def _written_rows(corpus: Corpus, hits: Hits, table: str, first: int, stop: int) -> list[int]:
    """For a run of rows in the view in which the hits were found."""
    if hits.played is None:
        return list(range(first, stop))
    return list(Played.of(corpus).written_rows(table, np.arange(first, stop)).tolist())


def _voice(corpus: Corpus, score: int, note: int) -> str:
    digest = corpus.digests[score]
    return digest.words["voice"][int(digest.column("note", "voice")[note])]


def _with_chords(match: Match, corpus: Corpus, source: str, rows: list[int]) -> Match:
    """A chord in another key than the one before it names its key."""
    table = f"{source} harmony"
    labels = [corpus.harmony(table, row) for row in rows]
    if not labels:
        return match
    first_key, first_name = labels[0]
    later = [name if key == old else f"{key}:{name}" for (old, _), (key, name) in pairwise(labels)]
    sources = Support.of(corpus, table).named("harmony", rows)
    return _resting_on(replace(match, numerals=[first_name, *later], key=first_key), sources)


def _with_key(match: Match, corpus: Corpus, source: str, rows: list[int]) -> Match:
    """With the key of some rows, unless its chords show that already."""
    if match.key:
        return match
    table = f"{source} key"
    task = corpus.digests[corpus.owner(table)[rows[0]]].key_task(source)
    first, *later = (corpus.key(table, row) for row in rows)
    match = replace(match, key=first, detail=f"to {later[-1]}" if later else match.detail)
    return _resting_on(match, Support.of(corpus, table).named(task, rows))


def _with_cadence(match: Match, corpus: Corpus, source: str, row: int) -> Match:
    """A modal one is shown by the notes of its voices."""
    table = f"{source} cadence"
    match = replace(match, cadence=ALL_CADENCE_TYPES[corpus.column(table, "type")[row]])
    if match.cadence not in MODAL_CADENCE_TYPES:
        return match
    voices = (role_voices(corpus, source, role) for role in CADENCE_ROLES)
    cantizans, tenorizans, bassizans = (names[code[row]] or None for code, names in voices)
    return replace(
        match,
        notes=[*map(note_id, corpus.notes(table, row))] or match.notes,
        goal=class_name(int(corpus.column(table, "goal")[row])),
        degree=int(degrees(corpus, source)[row]) or None,
        cantizans=cantizans,
        tenorizans=tenorizans,
        bassizans=bassizans,
    )


def _with_motif(match: Match, corpus: Corpus, table: str, row: int) -> Match:
    rank = int(corpus.column(table, "rank")[row])
    return replace(match, motif=corpus.word(table, "motif", row), rank=rank)


def _with_name(match: Match, corpus: Corpus, table: str, rows: list[int]) -> Match:
    """With what its rows of a table say, and whose they are."""

    def words(column: str) -> list[str]:
        return [corpus.word(table, column, row) for row in rows]

    source, _, name = table.rpartition(" ")
    match name:
        case "word":
            voice = _voice(corpus, int(corpus.owner(table)[rows[0]]), note_index(match.notes[0]))
            return replace(match, lyrics=" ".join(words("text")), voice=voice)
        case "key":
            return _with_key(match, corpus, source, rows)
        case "section":
            function = FUNCTIONS[corpus.column(table, "function")[rows[0]]]
            match = replace(match, kind=function, notes=[])
        case "motif":
            (row,) = rows
            match = replace(
                _with_motif(match, corpus, table, row),
                voice=_voice(corpus, int(corpus.owner(table)[row]), note_index(match.notes[0])),
                variation=variation_names(int(corpus.column(table, "variation")[row])),
                transposition=int(corpus.column(table, "transposition")[row]),
            )
        case "stack":
            stays = np.diff(corpus.column(table, "bass")[rows]) == 0
            match = replace(match, figures=succession_name(words("figures"), stays.tolist()))
        case "symbol":
            match = replace(match, symbols=" ".join(text for text, _ in groupby(words("symbol"))))
        case _:
            (kind,), (detail,), (role,) = map(words, ("kind", "detail", "role"))
            match = replace(match, kind=kind, detail=detail, voice=role or None)
    return _resting_on(match, Support.of(corpus, table).named(_TASKS[name], rows))
