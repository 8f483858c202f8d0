from itertools import product

import pytest
from music21 import key, roman

from scoregraph.theory.chords import GERMAN, QUALITIES, Chord
from scoregraph.theory.numerals import has_numeral, numeral_of
from scoregraph.theory.pitch import Key, parse_class


@pytest.mark.parametrize(
    ("home", "target", "root", "quality", "inversion", "numeral"),
    [
        ("C", "G", "D", "dominant seventh chord", 1, "V65/V"),
        ("a", "a", "G#", "diminished seventh chord", 0, "viio7"),
        ("a", "a", "G", "major triad", 0, "VII"),
        ("c", "c", "F#", GERMAN, 1, "Ger65"),
        ("d", "d", "Eb", "major triad", 1, "bII6"),
        ("Eb", "c", "D", "half-diminished seventh chord", 2, "iiø43/vi"),
    ],
)
def test_numerals_read_as_in_romantext(home, target, root, quality, inversion, numeral):
    chord = Chord(Key.parse(home), Key.parse(target), parse_class(root), quality, inversion)
    assert numeral_of(chord) == numeral


@pytest.mark.parametrize(("home", "target"), [("C", "C"), ("a", "a"), ("E", "c#"), ("g", "F")])
def test_music21_reads_every_numeral_as_the_same_chord(home, target):
    keys = (Key.parse(home), Key.parse(target))
    for degree, quality, inversion in product(range(-6, 8), QUALITIES, range(4)):
        chord = Chord(*keys, keys[1].tonic + degree, quality, inversion)
        if has_numeral(chord):
            parsed = roman.RomanNumeral(numeral_of(chord), key.Key(home))
            assert {parse_class(p.name) for p in parsed.pitches} == set(chord.tones), parsed.figure
            assert parse_class(parsed.bass().name) == chord.tones[inversion], parsed.figure


def test_a_triad_has_no_third_inversion():
    assert not has_numeral(Chord(Key(0), Key(0), 0, "major triad", 3))
