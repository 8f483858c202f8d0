"""What models have learned from, and what they may learn from."""

from dataclasses import replace

import pytest

from ingest import read_all
from ingest.files.sources import find_scores
from learners.cards import shipped_models
from learners.learned import Learned
from learners.piece import Piece
from scoregraph.combining import combined
from scoregraph.editions.pieces import piece_sketch
from scoregraph.model.analysis import Analysis, Segment
from scoregraph.model.corrections import Edit
from tests.music import exercise, harmonies

PIECE, CHORDS, _ = exercise()
BAR = 4 * PIECE.ticks_per_quarter
LEARNED = Learned([shipped_models()["harmony"].card])


@pytest.mark.parametrize(
    ("name", "is_trained_on"),
    [
        ("dcml/schumann_kinderszenen/MS3/n01.mscx", True),
        ("dcml/schumann_kinderszenen/notes/n07.notes.tsv", True),
        ("kern/sonata06-3d.krn", True),
        ("dcml/schumann_kinderszenen/MS3/n03.mscx", False),
    ],
    ids=["repeats not unfolded", "a table", "one variation", "a test piece"],
)
def test_the_shipped_model_knows_its_pieces_in_any_encoding(shared, name, is_trained_on):
    score = read_all(find_scores(shared / "formats" / name)[0].load())[0].score
    assert LEARNED.has_music(piece_sketch(score)) == is_trained_on


def test_only_the_chosen_annotation_is_learned_from_and_none_that_does_not_fit():
    other = harmonies(PIECE, (16, "C", "major triad"))
    assert Piece(PIECE, (replace(CHORDS, chosen=True), other)).readings("harmony") == [CHORDS]
    assert Piece(PIECE, (CHORDS, replace(other, fits=False))).readings("harmony") == [CHORDS]


def test_an_annotation_that_stops_early_says_nothing_of_the_rest():
    phrases = (Segment(0, BAR, "phrase"), Segment(BAR, BAR, "phrase"))
    layer = Analysis("form", "annotation", phrases, until_ticks=2 * BAR - 1)
    (reading,) = Piece(PIECE, (layer,)).readings("form")
    assert (reading.items, reading.checked, reading.checked_ranges) == (
        phrases,
        (),
        ((0, 2 * BAR),),
    )


def test_a_models_labels_after_a_corrected_annotation_are_not_a_persons():
    predicted = tuple(replace(chord, confidence=0.9) for chord in CHORDS.items)
    layers = [
        replace(CHORDS, items=CHORDS.items[:2], until_ticks=2 * BAR - 1),
        Analysis("harmony", "model", predicted, model="v"),
    ]
    mixed = combined(PIECE, "harmony", layers, [Edit("harmony", CHORDS.items[3:])])
    (reading,) = Piece(PIECE, (*layers, mixed)).readings("harmony")
    assert [chord.onset_ticks // BAR for chord in reading.items] == [0, 1, 3]
