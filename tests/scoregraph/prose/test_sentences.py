"""Labels in musical words."""

from dataclasses import replace
from datetime import date

import pytest

from ingest import SourceFile, read_annotations
from scoregraph.prose import reasons
from scoregraph.prose.citation import Reference
from scoregraph.prose.sentences import sentence_of
from tests.manual import run_docstrings
from tests.music import CADENCE, cadences, score

PIECE = score(*CADENCE)


def numerals(text):
    return read_annotations(SourceFile("a.rntxt", text.encode()), PIECE).layers[0].items


CHORDS = numerals("m1 C: I b2 IV b3 I b4 V\nm2 vi b2 ii6 b3 Cad64 b4 V\nm3 I")


def test_a_harmony_is_told_by_its_chord_its_neighbours_and_the_outer_voices():
    assert sentence_of(PIECE, CHORDS[5], CHORDS) == (
        "ii6 in C major is the minor triad on D (D F A), after vi and before V(64). "
        "The bass has F, the third, and the top voice D, the root."
    )


def test_the_sentence_says_what_speaks_against_a_label():
    wrong = numerals("m1 C: V7/IV b2 IV")
    assert "tonicizes F major" in sentence_of(PIECE, wrong[0], wrong)
    assert sentence_of(PIECE, wrong[0], wrong).endswith("Not sounded: B♭.")


def test_a_cadence_is_told_by_its_chords_and_the_motion_of_the_outer_voices():
    (cadence,) = cadences(PIECE, (8, "PAC")).items
    assert sentence_of(PIECE, cadence, CHORDS) == (
        "A perfect authentic cadence in C major: V(64) \N{EN DASH} V \N{EN DASH} I. The bass rises "
        "a fourth from G to C, and the top voice rises a step from B to C, the tonic."
    )


def test_features_that_say_the_same_are_one_reason():
    run_docstrings(reasons)


@pytest.mark.parametrize("year", [None, 1788])
def test_a_reference_keeps_a_title_as_text_in_bibtex(year):
    plain = Reference("abc", "", "Air", year, "m. 5", "Edition abc", [], [], "u", date(2026, 1, 2))
    entry = replace(plain, title=r"50% {\input} & more").bibtex()
    assert r"50\% \textbraceleft{}\textbackslash{}input\textbraceright{} \& more, m. 5" in entry
    assert ("year = {1788}" in entry) == ("Air (1788), m. 5." in plain.text()) == bool(year)


def test_a_passing_note_below_the_chords_bass_is_not_the_bass():
    piece = score("G4:2 C5:2", "E3 D3 C3:2")
    chords = read_annotations(SourceFile("a.rntxt", b"m1 C: I6 b3 I"), piece).layers[0].items
    assert "The bass has E, the third" in sentence_of(piece, chords[0], chords)
