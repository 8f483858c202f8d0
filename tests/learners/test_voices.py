import pytest

from learners.published.voice_heuristic import heuristic
from learners.tasks.voices.chords import cluster
from learners.tasks.voices.metrics import voice_counts, voice_f1
from learners.tasks.voices.reference import notated_voices
from scoregraph.model.analysis import Link
from tests.music import PIANO, score


def test_a_link_counts_less_the_larger_the_chord_that_it_leaves():
    piece = score("C5 D5", "C3+E3+G3 F3")
    true = notated_voices(piece).voices
    melody = [link for link in true if piece.notes.midi[link.first] == 72]
    assert len(true) == 4
    assert voice_f1(voice_counts(piece, true, melody)) == pytest.approx(2 / 3)


def test_links_over_a_barline_and_through_grace_notes_are_no_errors():
    piece = score("C5:3 E5:0 D5 C5", "C3:5")
    found = [Link(1, 3), Link(3, 2), Link(2, 4)]
    assert voice_f1(voice_counts(piece, notated_voices(piece).voices, found)) == 1


def test_a_note_joins_a_chord_only_if_it_suits_its_notes_on_the_whole():
    assert [c.notes for c in cluster({(0, 1): 0.9, (1, 2): 0.6, (0, 2): 0.1})] == [(0, 1)]
    assert [c.notes for c in cluster({(0, 1): 0.9, (1, 2): 0.8, (0, 2): 0.4})] == [(0, 1, 2)]


def test_the_heuristic_is_right_where_the_hands_keep_to_their_sides():
    piece = score(*PIANO)
    found, true = heuristic(piece), notated_voices(piece)
    assert (found["staves"], found["chords"]) == (list(true.staves), list(true.chords))
    assert voice_f1(voice_counts(piece, true.voices, found["voices"])) == 1


def test_a_quartet_is_no_piano_score():
    assert notated_voices(score("E5", "G4", "C4", "C3")) is None
