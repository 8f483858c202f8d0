"""The keys of a `**harm` spine."""

import pytest

from scoregraph.theory.pitch import class_name
from tests.ingest.annotations.test_endings import kern
from tests.music import parse


def spine(key, *labels):
    bars = (f"={number} | c;{label}" for number, label in enumerate(labels, 2))
    return parse(kern(" | ".join(["*C: | =1 | c;I", key, *bars]), harm=True))


@pytest.mark.parametrize(
    ("token", "labels", "key", "roots"),
    [
        ("*d:dor", "i IV vio VII V viio", "d", "D G B C A C#"),
        ("*D:dor", "i", "d", "D"),
        ("*e:phr", "i II -IIb vii V7/II iio", "e", "E F F D C F#"),
        ("*F:lyd", "I II ivo #ivo IV", "F", "F G B B Bb"),
        ("*G:mix", "I VII -VII viio v", "G", "G F F F# D"),
        ("*b-:aeo", "i VI", "bb", "Bb Gb"),
    ],
)
def test_a_key_with_a_mode_has_its_tonic_and_its_own_triads(token, labels, key, roots):
    _, *found = spine(token, *labels.split()).annotations[0].items
    assert {str(x.chord.key) for x in found} == {key}
    assert [class_name(x.chord.root) for x in found] == roots.split()


def test_chords_in_an_unknown_key_are_not_read_in_the_key_before():
    found = spine("*?:", "V")
    assert [x.numeral for x in found.annotations[0].items] == ["I"]
    assert "cannot be read are left out (measure 2)" in " ".join(found.score.warnings)
