from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from music21 import key, roman

from scoregraph.model.harmonies import parse_harmony
from scoregraph.theory.changes import changed_tones
from scoregraph.theory.chords import QUALITIES, Chord
from scoregraph.theory.numerals import has_numeral, numeral_of
from scoregraph.theory.parser import DCML, STORED, ParsedChord, parse_numeral
from scoregraph.theory.pitch import Key, class_name, parse_class
from scoregraph.theory.romantext import romantext_figure
from scoregraph.theory.syntax import split_progression

C = Key(0)


@pytest.mark.parametrize(
    ("home", "typed", "meant"),
    [
        ("C", "V6/5 V⁶₅ V⁶/₅ V653", "V65"),
        ("C", "V6/5/V", "V65/V"),
        ("C", "V⁷ V753", "V7"),
        ("C", "♭VI bVI -VI", "bVI"),
        ("c", "♭VI VI", "VI"),
        ("c", "♯vii°7 viio7 viiº⁷", "viio7"),
        ("C", "ii%43 ii/o4/3 iiø43", "iiø43"),
        ("C", "V2 V4/2", "V42"),
        ("C", "N N6 ♭II6", "bII6"),
        ("C", "IV7 IVM7 IVmaj7", "IVM7"),
        ("c", "Ger Ger6 Ger6/5", "Ger65"),
        ("C", "V4-3 V(4) V⁴⁻³ V4\N{EN DASH}3 V(4-3) V4 V54 Vsus4 V[no3][add4] V4-#3", "V(4)"),
        ("C", "V7(4)/ii V74-3/ii V7sus4/ii", "V7(4)/ii"),
        ("C", "Cad64 Cad6/4 V(64) V(6/4) V64-53 V6/4-5/3", "V(64)"),
        ("C", "I9-8", "I(9)"),
        ("C", "viio7-6", "viio6(2)"),
        ("C", "Iadd6 I[add6] I(+6)", "I(+6)"),
        ("C", "V43[b5] V43(b5)", "V43(b5)"),
        ("C", "V7[no5]", "V7(-5)"),
        ("C", "V7b9 Vb9", "V7[addb9]"),
        ("c", "V7b9 V9", "V9"),
        ("C", "viiø viiø7", "viiø7"),
        ("C", "IV6b5", "IVd65"),
    ],
)
def test_a_numeral_means_the_same_however_it_is_typed(home, typed, meant):
    found = {text: parse_harmony(text, Key.parse(home)).text for text in typed.split()}
    assert found == dict.fromkeys(typed.split(), meant)


@pytest.mark.parametrize(
    "text",
    ["", "Violin", "Ivan", "var1", "VIII", "Vi", "V99", "V4-", "V5-9", "V()", "V(x)", "V(4", "V/",
     "V7/5", "V/X", "Cad7", "It42", "b#V", "V[add99]", "V I", "V" + "/V" * 50],
)  # fmt: skip
def test_text_that_is_no_chord_is_refused(text):
    assert parse_numeral(text, C) is None


@given(st.text("IViv#b/()[]-+^o%M2345679adno", max_size=9))
def test_any_text_is_refused_or_reads_back_as_it_is_shown(text):
    if harmony := parse_harmony("V" + text, C):
        again = parse_harmony(harmony.text, C, STORED)
        assert (again.chord, again.changes) == (harmony.chord, harmony.changes)


def test_dashes_part_the_chords_of_a_progression_but_not_a_suspension():
    for text in ("ii6-V4-3-♭VI", "ii6 - V4-3 - ♭VI", "ii6\N{EN DASH}V4-3→♭VI", "ii6, V4-3 ♭VI"):
        assert [word for _, word in split_progression(text)] == ["ii6", "V4-3", "♭VI"]


def test_dcml_counts_from_the_natural_minor_scale_and_has_minor_sevenths():
    assert parse_harmony("#viio7", Key(0, True), DCML).numeral == "viio7"
    assert parse_harmony("#viio7", C, DCML).numeral == "viio7"
    assert parse_harmony("vii", Key(0, True), DCML).numeral == "bvii"
    assert parse_harmony("IV7", C, DCML).chord.quality == "dominant seventh chord"


@pytest.mark.parametrize(("home", "target"), [("C", "C"), ("a", "a"), ("E", "c#"), ("g", "Fb")])
def test_every_numeral_that_is_written_is_read_as_the_same_chord(home, target):
    keys = (Key.parse(home), Key.parse(target))
    for degree, quality, inversion in product(range(-9, 11), QUALITIES, range(4)):
        chord = Chord(*keys, keys[1].tonic + degree, quality, inversion)
        if has_numeral(chord):
            assert parse_numeral(numeral_of(chord), keys[0], STORED) == ParsedChord(chord)
            assert parse_numeral(romantext_figure(chord), keys[0]) == ParsedChord(chord)


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("V(4)", "G C D"),
        ("V7(64)", "G C E F"),
        ("I(#2)", "C D# G"),
        ("I(+6)", "C E G A"),
        ("V7(b5)", "G B Db F"),
        ("V7(-5)", "G B F"),
        ("V(4)/V", "D G A"),
    ],
)
def test_changes_have_the_same_notes_for_us_and_for_music21(text, notes):
    found = parse_numeral(text, C)
    tones, added = changed_tones(found.chord, found.changes)
    assert " ".join(map(class_name, tones + added)) == notes
    theirs = roman.RomanNumeral(romantext_figure(found.chord, found.changes), key.Key("C"))
    assert {parse_class(pitch.name) for pitch in theirs.pitches} == {*tones, *added}
