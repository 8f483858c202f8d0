"""A check vouches for the labels that the person has seen, and for no others."""

from dataclasses import replace

from scoregraph.model.corrections import Edit, check_of, corrected
from scoregraph.theory.pitch import Key
from tests.music import GRID, harmonies, score


def test_a_check_after_a_new_key_confirms_the_renamed_chords_and_stays_in_its_measures():
    piece = score("G4:4 G4:4", "B3:4 B3:4")
    model = harmonies(piece, (8, "G", "major triad"), source="model")
    (tonic,) = harmonies(piece, (4, "G", "major triad"), key="G", source="model").items
    new_key = Edit("harmony", (replace(tonic, onset_ticks=4 * GRID),))
    check = check_of(piece, model, "harmony", 4 * GRID, 8 * GRID, [new_key])
    assert check.checked_range == (4 * GRID, 8 * GRID)
    found = corrected(piece, model, [new_key, check]).items
    assert [(h.chord.key, h.numeral, h.confidence) for h in found] == [
        (Key.parse("C"), "V", 0.8),
        (Key.parse("G"), "I", None),
    ]
