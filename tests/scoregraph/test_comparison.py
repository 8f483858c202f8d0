"""The agreement of two analyses."""

from dataclasses import replace

from scoregraph.model.comparison import compare_layers
from tests.music import CADENCE, cadences, harmonies, score

PIECE = score(*CADENCE)
MAJOR, MINOR = "major triad", "minor triad"


def test_agreement_is_the_share_of_the_time_that_both_have_labelled():
    teacher = harmonies(PIECE, (4, "C", MAJOR), (4, "F", MAJOR), (4, "C", MAJOR))
    student = harmonies(PIECE, (2, "C", MAJOR), (2, "C", MAJOR), (1, "D", MINOR), (3, "D", MINOR))
    found = compare_layers(PIECE, teacher, student)
    assert PIECE.quarters(found.compared_ticks) == 8
    assert (found.agreement["label"], found.agreement["key"]) == (0.5, 1)
    (only,) = found.differences
    assert (only.first, only.second, only.parts) == ("C: IV", "C: ii", ("root", "quality"))
    assert (only.measure, only.beat, only.onset, only.duration) == ("2", 1, 4, 4)


def test_one_chord_in_two_keys_differs_only_in_key():
    home, away = (harmonies(PIECE, (4, "G", MAJOR), key=key) for key in "CG")
    assert [d.parts for d in compare_layers(PIECE, home, away).differences] == [("key",)]


def test_cadences_agree_in_place_or_in_type_too():
    first = cadences(PIECE, (3, "HC"), (4, "DC"), (8, "PAC"))
    second = cadences(PIECE, (3, "HC"), (6, "HC"), (8, "IAC"))
    found = compare_layers(PIECE, first, second)
    assert found.agreement == {"label": 0.25, "place": 0.5}
    pairs = [(d.first, d.second) for d in found.differences]
    assert pairs == [("DC", None), (None, "HC"), ("PAC", "IAC")]
    begun = replace(second, until_ticks=3 * PIECE.ticks_per_quarter)
    assert compare_layers(PIECE, first, begun).agreement["label"] == 1
    late = replace(first, items=first.items[2:], from_ticks=8 * PIECE.ticks_per_quarter)
    assert compare_layers(PIECE, first, late).agreement["label"] == 1
