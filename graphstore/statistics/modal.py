"""The tables of modal polyphony: its cadences, and the ranges of its voices."""

from dataclasses import replace

import numpy as np

from graphstore.search import modal
from graphstore.search.corpus import Corpus
from graphstore.search.query import Hits
from graphstore.statistics.events import Column, Events, Options, named
from graphstore.statistics.tonal import cadence_events
from scoregraph.arrays import Ints
from scoregraph.model.analysis import CADENCE_ROLES
from scoregraph.theory.pitch import class_name, note_name

_DEGREES = ["", "1 (final)", "2", "3", "4", "5", "6", "7"]


def modal_cadences(corpus: Corpus, options: Options) -> Events:
    """By kind."""
    return cadence_events(corpus, options.source, modal=True)


def goals(corpus: Corpus, options: Options) -> Events:
    """By the note on which they close."""
    found = modal_cadences(corpus, options)
    own = corpus.column(f"{options.source} cadence", "goal")[found.places.beside["cadence"]]
    notes, code = np.unique(own, return_inverse=True)
    return replace(found, columns={"goal": (code, [*map(class_name, notes.tolist())])})


def degrees(corpus: Corpus, options: Options) -> Events:
    """By the steps from the piece's final up to their goal."""
    found = modal_cadences(corpus, options)
    own = modal.degrees(corpus, options.source)[found.places.beside["cadence"]]
    return _some(found, np.flatnonzero(own), {"degree": (own[own > 0], _DEGREES)})


def roles(corpus: Corpus, options: Options) -> Events:
    """Which voice has each role, as shares of all that have that role."""
    found = modal_cadences(corpus, options)
    voices = [modal.role_voices(corpus, options.source, role) for role in CADENCE_ROLES]
    codes = np.stack([code[found.places.beside["cadence"]] for code, _ in voices], axis=1)
    event, role = np.nonzero(codes)
    columns = {"role": (role, list(CADENCE_ROLES)), "voice": (codes[event, role], voices[0][1])}
    return replace(_some(found, event, columns), by_start=True)


def _some(events: Events, rows: Ints, columns: dict[str, Column]) -> Events:
    supports = {task: support.only(rows) for task, support in events.supports.items()}
    return replace(events, places=events.places.only(rows), columns=columns, supports=supports)


def ranges(corpus: Corpus, options: Options) -> Events:
    """The lowest and highest note of each voice of each piece, as shares of voices of that name.

    A voice is shown at its highest note.
    """
    midi, tpc, onset, duration = (
        corpus.column("note", name) for name in ("midi", "tpc", "onset", "duration")
    )
    names = [digest.words["voice"] for digest in corpus.digests]
    before = np.cumsum([0, *map(len, names)])[:-1]
    voice = corpus.by_row("note", before) + corpus.column("note", "voice")
    order = np.flatnonzero(duration)
    order = order[np.lexsort((midi[order], voice[order]))]
    lowest = order[np.diff(voice[order], prepend=-1) != 0]
    highest = order[np.diff(voice[order], append=-1) != 0]
    ends = (lowest, highest)
    spelled = [[note_name(int(tpc[note]), int(midi[note])) for note in own] for own in ends]
    texts = ["\N{EN DASH}".join(pair) for pair in zip(*spelled, strict=True)]
    columns = {
        "voice": named([name for own in names for name in own], voice[highest]),
        "range": named(texts, np.arange(len(texts))),
    }
    score, start = corpus.owner("note")[highest], onset[highest].astype(np.int64)
    notes = (highest - corpus.starts("note")[score])[:, None]
    places = Hits(score, start, start + duration[highest], "", notes)
    return Events(places, columns, {}, (), by_start=True, of_whole_pieces=True)
