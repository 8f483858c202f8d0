"""Final, system, cleffing and ranges."""

from dataclasses import replace

import pytest

from scoregraph.model.modes import mode_of
from scoregraph.model.score import Part
from tests.music import score


@pytest.mark.parametrize(
    ("last", "fifths", "system", "name"),
    [
        ("E3", 0, "durus", "Phrygian on E"),
        ("G3", 0, "durus", "Mixolydian on G"),
        ("G3", -1, "mollis", "transposed Dorian on G"),
        ("Bb2", -2, "fictus", "transposed Ionian on Bb"),
        ("E3", 2, "2 sharps", "transposed Dorian on E"),
        ("B2", 0, "durus", ""),
    ],
)
def test_the_final_and_the_system_name_the_mode(last, fifths, system, name):
    mode = mode_of(score(f"A3 {last}:3", fifths=fifths))
    assert (mode.final, mode.system, mode.name) == (last[:-1], system, name)


def test_the_final_is_the_lowest_note_while_an_upper_voice_still_moves():
    assert mode_of(score("C5:2 B4 G#4", "A2 E3:3")).final == "E"


@pytest.mark.parametrize(
    ("clefs", "clef_set"),
    [
        ("G2 C2 C3 F3", "chiavette"),
        ("G2 G2 C2 C3 C4", "chiavette"),
        ("C1 C3 C4 F4", "chiavi naturali"),
        ("G2 G2-8 G2-8 F4", ""),
        ("C1 ? C4 F4", ""),
        ("", ""),
    ],
)
def test_only_the_old_clefs_tell_high_from_low_cleffing(clefs, clef_set):
    mode = mode_of(replace(score("D4:4"), metadata={"clefs": clefs}))
    assert (mode.cleffing, mode.clef_set) == (clefs, clef_set)


def test_each_voice_has_its_range_without_grace_notes():
    piece = score("G5:0 D5 F#4 G4:2", "Bb3 D4 G3:2", "G2:4")
    piece = replace(piece, parts=(Part("a", "Cantus"), Part("b", "Tenor"), Part("c", "Tenor")))
    assert [(x.voice, x.lowest, x.highest) for x in mode_of(piece).ranges] == [
        ("Cantus", "F#4", "D5"),
        ("Tenor 1", "G3", "D4"),
        ("Tenor 2", "G2", "G2"),
    ]


def test_rests_have_no_mode():
    assert mode_of(score("r:4")) is None
