import pytest

from learners.tasks.cadence.metrics import cadence_counts, cadence_figures
from learners.tasks.harmony.metrics import harmony_counts, harmony_figures
from tests.music import cadences, harmonies, score

MAJOR = "major triad"


def test_numerals_are_scored_by_labelled_time():
    piece = score("C4:4 G4:4")
    reference = harmonies(piece, (3, "C", MAJOR), (1, "G", MAJOR))
    estimated = harmonies(
        piece, (2, "C", MAJOR), (6, "G", "dominant seventh chord"), source="model"
    )
    figures = harmony_figures(harmony_counts(piece, reference.items, estimated.items))
    assert (figures["numeral"], figures["root"], figures["key"]) == (0.5, 0.75, 1)
    assert figures["calibration error"] == pytest.approx(0.3)


def test_the_right_chord_in_the_wrong_key_is_a_wrong_numeral():
    piece = score("C4:4")
    readings = (harmonies(piece, (4, "C", MAJOR), key=key).items for key in "CF")
    figures = harmony_figures(harmony_counts(piece, *readings))
    assert (figures["numeral"], figures["degree"], figures["root"]) == (0, 0, 1)


def test_cadences_count_only_in_the_labelled_types_and_time():
    piece = score("C4 " * 16)
    reference = cadences(piece, (2, "PAC"), (6, "PAC")).items
    estimated = cadences(piece, (2, "PAC"), (4, "IAC"), (7, "PAC"), (14, "PAC")).items
    counts = cadence_counts(piece, reference, estimated, types=["PAC"], until_ticks=48 * 8)
    assert cadence_figures(counts)["PAC F1 by onset"] == 0.5
    assert counts["IAC onset found"] == 0
