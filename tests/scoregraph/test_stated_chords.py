"""The chords that figures and chord symbols stand for."""

import pytest

from scoregraph.errors import InputError
from scoregraph.model.harmonies import parse_harmony
from scoregraph.theory.changes import changed_tones
from scoregraph.theory.figured_bass import abbreviated, completed, figure_tone, parse_figures
from scoregraph.theory.numerals import numeral_of, shown
from scoregraph.theory.parser import STORED
from scoregraph.theory.pitch import Key, class_name, parse_class
from scoregraph.theory.symbol_chords import symbol_changes, symbol_chord
from scoregraph.theory.symbols import KINDS, parse_symbol


def named(text, key):
    chord = symbol_chord(symbol := parse_symbol(text), key)
    return chord, symbol_changes(symbol, chord)


@pytest.mark.parametrize(
    ("text", "numeral"),
    [
        ("Dm6", "ii(+6)"),
        ("Dsus4", "ii(4)"),
        ("Gsus2", "V(^2)"),
        ("G7b5", "V7(b5)"),
        ("G13", "V9(+13)"),
        ("G/F", "V42"),
        ("C5/G", "I64(-3)"),
    ],
)
def test_a_symbol_is_a_numeral_with_changes(text, numeral):
    chord, changes = named(text, Key(0))
    assert shown(numeral_of(chord), False, changes) == numeral


def test_the_numeral_of_any_symbol_in_any_key_reads_back_and_has_its_tones():
    suffixes = [kind.suffixes[0] for kind in KINDS] + ["7#9", "7alt", "9sus4", "m(#5)", "7(b13)"]
    for suffix in suffixes:
        for key in (Key(tonic, minor) for tonic in range(-7, 8) for minor in (False, True)):
            chord, changes = named(f"C{suffix}", key)
            read = parse_harmony(shown(numeral_of(chord), False, changes), key, STORED)
            assert (read.chord, read.changes) == (chord, changes)
            tones, added = changed_tones(chord, changes)
            assert {*tones, *added, *chord.tones[4:]} == set(parse_symbol(f"C{suffix}").tones)


@pytest.mark.parametrize(
    ("short", "whole"),
    [("6", "6 3"), ("7 #", "7 5 #3"), ("4 3", "6 4 3"), ("#4", "6 #4 2"), ("9 4", "9 5 4")],
)
def test_figures_are_completed_and_abbreviated(short, whole):
    assert completed(short.split()) == tuple(whole.split())
    assert completed(abbreviated(whole.split())) == tuple(whole.split())
    assert len(abbreviated(whole.split())) < len(whole.split())


@pytest.mark.parametrize(
    ("figure", "bass", "fifths", "tone"),
    [
        ("#", "E", 0, "G#"),
        ("#", "G", -3, "B"),
        ("#", "B", 4, "D#"),
        ("b", "D", 2, "F"),
        ("n6", "D", -1, "B"),
        ("b5", "B", 0, "F"),
        ("3", "D#", 0, "F#"),
    ],
)
def test_a_sign_counts_from_the_key_signature(figure, bass, fifths, tone):
    assert class_name(figure_tone(figure, parse_class(bass), fifths)) == tone


def test_a_refused_figure_is_quoted_as_it_was_typed():
    with pytest.raises(InputError, match="'x9z' is no figure"):
        parse_figures("6 x9z")
