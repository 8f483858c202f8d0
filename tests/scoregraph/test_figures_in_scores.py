"""Where a figure comes, and how one occurrence differs from another."""

from dataclasses import replace

import numpy as np
import pytest

from scoregraph.errors import InputError
from scoregraph.motifs.figure import figure_of, top_line
from scoregraph.motifs.matching import find_figure
from scoregraph.motifs.variation import difference_of, occurrence_of, with_variations
from tests.music import score

TUNE = "C4 G4:1/2 F4:1/2 E4 A4:3/2 G4:1/2 D4 E4:1/2 F4:1/2 C4"

VARIANTS = [
    (TUNE, (), 0),
    ("D4 A4:1/2 G4:1/2 F#4 B4:3/2 A4:1/2 E4 F#4:1/2 G4:1/2 D4", ("transposed",), 2),
    # A sequence within the key, and a tonal answer.
    ("D4 A4:1/2 G4:1/2 F4 B4:3/2 A4:1/2 E4 F4:1/2 G4:1/2 D4", ("transposed",), 2),
    ("G4 C5:1/2 C5:1/2 B4 E5:3/2 D5:1/2 A4 B4:1/2 C5:1/2 G4", ("transposed",), 7),
    ("C4 F3:1/2 G3:1/2 A3 E3:3/2 F3:1/2 B3 A3:1/2 G3:1/2 C4", ("inverted",), 0),
    ("C4:2 G4 F4 E4:2 A4:3 G4 D4:2 E4 F4 C4:2", ("augmented",), 0),
    ("C4:1/2 G4:1/4 F4:1/4 E4:1/2 A4:3/4 G4:1/4 D4:1/2 E4:1/4 F4:1/4 C4", ("diminished",), 0),
    ("C4 G4:1/2 F4:1/2 E4 A4:3/2 G4:1/2 D4", ("shortened",), 0),
    ("E4 A4:3/2 G4:1/2 D4 E4:1/2 F4:1/2 C4", ("shortened",), 0),
    ("C4:1/2 E4:1/2 G4:1/2 F4:1/2 E4 A4 B4:1/2 G4:1/2 D4 E4:1/2 F4:1/2 C4", ("ornamented",), 0),
    ("C4 G4:1/2 F4:1/2 E4 A4 G4 D4 E4:1/2 F4:1/2 C4", ("other rhythm",), 0),
    ("C4 G4:1/2 F4:1/2 Eb4 Ab4:3/2 G4:1/2 D4 Eb4:1/2 F4:1/2 C4", ("other intervals",), 0),
]


def whole(voice):
    piece = score(voice)
    return figure_of(piece, range(len(piece.notes)))


def found(figure, piece):
    names = piece.notes.names()
    return [" ".join(names[note] for note in match.notes) for match in find_figure(figure, piece)]


def without_voices(piece):
    return replace(piece, notes=replace(piece.notes, part=np.zeros_like(piece.notes.part)))


@pytest.mark.parametrize(("variant", "variation", "transposition"), VARIANTS)
def test_a_variant_is_found_whole_and_named(variant, variation, transposition):
    piece = score(variant)
    (match,) = find_figure(whole(TUNE), piece)
    assert match.notes == tuple(range(len(piece.notes)))
    assert (match.variation, match.transposition) == (variation, transposition)
    assert difference_of(whole(TUNE), top_line(piece, match.notes)).variation == variation


def test_a_match_is_less_similar_the_more_it_differs():
    exact, real, diatonic, tonal = (
        find_figure(whole(TUNE), score(variant))[0].similarity for variant, *_ in VARIANTS[:4]
    )
    assert 1 == exact == real > diatonic > tonal


@pytest.mark.parametrize("encode", [lambda piece: piece, without_voices])
def test_a_figure_is_found_in_an_inner_voice(encode):
    piece = encode(score("E5:3/2 D5:1/2 C5:2 B4:2 C5:2", TUNE, "C3:1/2 G2:1/2 " * 8))
    assert found(whole(TUNE), piece) == ["C4 G4 F4 E4 A4 G4 D4 E4 F4 C4"]


def test_a_figure_may_pass_from_one_hand_to_the_other():
    piece = score("r:3 B4:3/2 A4:1/2 E4 F#4:1/2 G4:1/2 D4", "D4 A4:1/2 G4:1/2 F4")
    assert found(whole(TUNE), piece) == ["D4 A4 G4 F4 B4 A4 E4 F#4 G4 D4"]


def test_a_figure_in_octaves_is_one_occurrence():
    piece = score("G4:1/2 G4:1/2 G4:1/2 Eb4:2", "G3:1/2 G3:1/2 G3:1/2 Eb3:2")
    assert found(figure_of(piece, range(8)), piece) == ["G4 G4 G4 Eb4"]


def test_a_selection_finds_itself_however_it_wanders():
    piece = score("C5 D5 E5 F5", "E4 F4 G4 A4", "C3 B2 A2 G2")
    assert found(figure_of(piece, [2, 3, 7]), piece) == ["C5 B2 G4"]


def test_a_figure_is_not_pieced_together_from_scales_and_chords():
    scales = "C4:1/2 D4:1/2 E4:1/2 F4:1/2 G4:1/2 A4:1/2 B4:1/2 A4:1/2 G4:1/2 F4:1/2 E4:1/2 D4:1/2 "
    piece = score(scales * 2, "C3+E3+G3 D3+F3+A3 B2+D3+G3 " * 4)
    assert found(whole(TUNE), piece) == found(whole(TUNE), without_voices(piece)) == []


def test_a_figure_that_runs_on_is_counted_from_its_start():
    piece = score("C4 E4 G4 " * 3)
    matches = find_figure(figure_of(piece, range(3)), piece)
    assert [match.notes for match in matches] == [(0, 1, 2), (3, 4, 5), (6, 7, 8)]


@pytest.mark.parametrize(
    ("voice", "advice"), [("C4+E4+G4 D4:0 C4", "has 2.*Select more"), ("C4 " * 65, "Select fewer")]
)
def test_a_selection_must_be_a_figure(voice, advice):
    with pytest.raises(InputError, match=advice):
        whole(voice)


def test_each_motif_is_compared_with_its_own_earliest_occurrence():
    piece = score("C4 D4 G4 D4 E4 A4 G4 E4 C4 G4 E4 C4 D4")
    spans = [("a", range(3, 6)), ("b", range(9, 13)), ("a", range(3)), ("b", range(6, 9))]
    result = with_variations(piece, [occurrence_of(piece, *span) for span in spans])
    assert [(x.variation, x.transposition) for x in result] == [
        (("transposed",), 2),
        (("extended",), 0),
        ((), 0),
        ((), 0),
    ]
