import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoregraph.errors import InputError
from scoregraph.theory.pitch import Key, class_name, midi_of, note_name, parse_class


@pytest.mark.parametrize(
    ("name", "octave", "midi"), [("C", 4, 60), ("B#", 3, 60), ("Cb", 4, 59), ("F##", 2, 43)]
)
def test_the_octave_follows_the_letter(name, octave, midi):
    assert midi_of(parse_class(name), octave) == midi
    assert note_name(parse_class(name), midi) == f"{name}{octave}"


@given(st.integers(-22, 26), st.booleans())
def test_names_read_back(tpc, minor):
    assert parse_class(class_name(tpc)) == tpc
    assert Key.parse(str(Key(tpc, minor))) == Key(tpc, minor)


def test_b_flat_minor_is_not_b_minor():
    assert [Key.parse(name).fifths for name in ("bb", "b-", "b", "Bb")] == [-5, -5, 2, -2]


def test_a_bad_name_is_quoted():
    with pytest.raises(InputError, match="'H' is not a pitch name"):
        parse_class("H")
