import random
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest

from graphstore.search.index import SearchIndex
from graphstore.store import Store
from scoregraph.model.analysis import Analysis, Harmony, Link
from scoregraph.model.catalog import Entry
from scoregraph.theory.chords import Chord
from scoregraph.theory.numerals import numeral_of
from scoregraph.theory.pitch import Key
from tests.music import cadences, score
from tests.platforms import wipe

CHORDS = [
    (0, "major triad", 0),
    (0, "major triad", 1),
    (1, "major triad", 0),
    (1, "major triad", 0),
    (-1, "major triad", 0),
    (1, "dominant seventh chord", 0),
    (1, "dominant seventh chord", 1),
    (3, "minor triad", 0),
]


def random_piece(seed):
    """Two random voices with chords, rests and grace notes, and random labels over them."""
    dice = random.Random(seed)

    def voice(names):
        return " ".join(
            f"{dice.choice(names)}:{dice.choice('1112') if i % 9 else 0}" for i in range(50)
        )

    piece = score(
        voice(["C5", "D5", "E5", "Eb5", "F5", "C5+E5", "r"]), voice(["C3", "G3", "F3+A3"])
    )
    spans, source = [], "model" if seed % 2 else "annotation"
    for start in range(0, piece.duration_ticks, 96):
        key = Key(int(start > piece.duration_ticks * 0.7), minor=seed == 3)
        degree, quality, inversion = dice.choice(CHORDS)
        chord, share = (
            Chord(key, key, key.tonic + degree, quality, inversion),
            dice.choice([0.3, 0.9]),
        )
        six_four = numeral_of(chord) == "V" and dice.random() < 0.5
        length, share = min(96, piece.duration_ticks - start), share if seed % 2 else None
        changes = "" if six_four else dice.choice(["", "", "4"])
        numeral = numeral_of(chord)
        spans.append(Harmony(start, length, chord, numeral, six_four, None, share, changes=changes))
    upper = [
        i for i, note in enumerate(piece.notes.rows()) if note.midi > 70 and note.duration_ticks
    ]
    line = list({piece.notes.onset_ticks[i]: i for i in upper}.values())
    links = [Link(*pair, dice.choice([0.3, 0.9, 0.9])) for pair in pairwise(line)]
    arrivals = [(quarter, dice.choice(["PAC", "HC"])) for quarter in range(4, 40, 5)]
    layers = (
        Analysis("harmony", source, tuple(spans)),
        cadences(piece, *arrivals, source=source),
        Analysis("lines", "model", tuple(links[:20] + links[21:])),
    )
    return replace(piece, title=f"Piece {seed}"), layers


def chords_in(layer, six_four_apart=False):
    """Each chord as a list of its labels, by a plain loop from the last label back."""
    chords = []
    for label in reversed(layer.items):
        later = chords[0] if chords and chords[0][0].chord.key == label.chord.key else None
        if not later or (six_four_apart and label.six_four != later[0].six_four):
            chords.insert(0, [label])
            continue
        changed_dominant = label.numeral == "V" and label.all_changes
        into_seventh = later[-1].numeral == "V7" and changed_dominant
        if into_seventh or label.numeral == later[-1].numeral:
            later.insert(0, label)
        else:
            chords.insert(0, [label])
    return chords


@pytest.fixture(scope="module")
def library(server):
    wipe(server)
    store, pieces = Store(server), [random_piece(seed) for seed in range(4)]
    for index, (piece, layers) in enumerate(pieces):
        entry = Entry(
            f"corpus {index // 2}", composer=["Beach", "O'Neill"][index // 2], year=1800 + 6 * index
        )
        store.add(piece, layers, entry=entry)
    index = SearchIndex(store.database)
    return SimpleNamespace(store=store, pieces=pieces, index=index, corpus=index.corpus())
