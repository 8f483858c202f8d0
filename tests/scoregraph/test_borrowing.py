"""What two scores share, and what it weighs."""

from dataclasses import replace

import numpy as np
import pytest

from scoregraph.borrowing.comparison import LEAST_WEIGHT, MAX_PAIRS, compare, strength
from scoregraph.borrowing.keys import MAX_KEYS, index_keys
from scoregraph.borrowing.material import Material, material_of
from tests.music import CADENCE, score

TUNE = "G4 C5 B4 G4 A4 D5 C5 A4 F5 E5 C5 D5 G4 B4 E5 C5"
TUNE_IN_D = "A4 D5 C#5 A4 B4 E5 D5 B4 G5 F#5 D5 E5 A4 C#5 F#5 D5"
BASS = "E3 A3 G3 B2 F3 D3 E3 F3 D3 G3 A3 F3 E3 G3 C3 E3"
OTHER_BASS = "C3:4 F3:4 D3:4 G3:4"
LATER = "r:4 " * 12


def shared(first, second):
    return compare(material_of(first), material_of(second))


def names(piece, passage):
    return " ".join(piece.notes.names()[note] for note in passage.notes)


def timed(voice, *lengths):
    """The same pitches, with these lengths in turn."""
    return " ".join(f"{name}:{lengths[i % len(lengths)]}" for i, name in enumerate(voice.split()))


def test_a_transposed_tune_is_found_with_its_place_and_its_notes():
    first, second = score(TUNE), score(f"D4:4 r:4 {TUNE_IN_D}")
    found = shared(first, second)
    (pair,) = found.pairs
    assert (names(first, pair.first), names(second, pair.second)) == (TUNE, TUNE_IN_D)
    assert second.quarters(pair.second.onset_ticks) == 8
    assert second.quarters(pair.second.duration_ticks) == 16
    assert (pair.voices, pair.semitones) == (1, 2)
    assert found.weight == pair.weight >= LEAST_WEIGHT


@pytest.mark.parametrize(
    "variant",
    [
        timed(TUNE, "3/2", "1/2"),
        timed(TUNE, 2),
        " ".join(f"{name}:1/2 {name}:1/2" for name in TUNE.split()),
        " ".join(f"{name}:1/2 {name[0]}6:1/4 B3:1/4" for name in TUNE.split()),
    ],
    ids=["dotted", "augmented", "repeated notes", "ornamented"],
)
def test_a_variant_is_tied_but_weighs_no_more_than_the_tune_itself(variant):
    tune = score(TUNE)
    assert LEAST_WEIGHT <= shared(tune, score(variant)).weight <= shared(tune, tune).weight


def test_two_voices_weigh_more_in_the_same_counterpoint_than_apart():
    duo = score(f"{LATER} {TUNE}", f"{LATER} {BASS}")
    in_turn = score(f"{LATER} {TUNE}", f"{LATER} r:20 {BASS}")
    together, apart = shared(duo, duo), shared(duo, in_turn)
    assert [pair.voices for pair in together.pairs] == [2]
    assert [pair.voices for pair in apart.pairs] == [1, 1]
    alone = shared(duo, score(f"{LATER} {TUNE}", f"{LATER} {OTHER_BASS}"))
    assert together.weight > apart.weight > alone.weight


def test_an_opening_weighs_more_than_the_same_tune_later_on():
    opening, later = score(TUNE), score(f"{LATER} {TUNE}")
    weights = [
        shared(*two).weight for two in ((opening, opening), (opening, later), (later, later))
    ]
    assert weights[0] > weights[1] > weights[2] >= LEAST_WEIGHT


def test_a_tune_weighs_less_in_another_tonality_and_the_same_in_a_transposed_piece():
    tune = score(TUNE)
    in_f_sharp = score(TUNE, "r:16 F#3:8 A#3:8 C#3:8 F#3:8")
    assert LEAST_WEIGHT <= shared(tune, in_f_sharp).weight < shared(tune, tune).weight
    assert shared(tune, score(TUNE_IN_D)).weight == shared(tune, tune).weight


def test_the_closest_passages_are_given_also_where_chance_explains_them():
    figure = "C4 B3 C4 D4 E4"
    first, second = score(f"{LATER} {figure} G3 A4"), score(f"{LATER} A4 {figure} C5")
    found = shared(first, second)
    assert [(names(first, pair.first), pair.weight) for pair in found.pairs] == [(figure, 0)]
    assert found.weight == 0


def test_a_doubling_in_octaves_is_no_second_voice():
    doubled = score(TUNE, TUNE.replace("4", "3").replace("5", "4"))
    assert shared(doubled, doubled).pairs[0].voices == 1


def test_a_tune_is_found_on_top_of_chords_that_have_no_voices():
    chords = " ".join(f"{a}+{b}" for a, b in zip(TUNE.split(), BASS.split(), strict=True))
    (pair,) = shared(score(TUNE, BASS), score(chords)).pairs
    assert (pair.voices, len(pair.second.notes)) == (2, 32)


def test_notes_that_both_repeat_are_shared_too():
    stuttering = score(TUNE.replace("D5", "D5:1/2 D5:1/2"))
    assert len(shared(stuttering, stuttering).pairs[0].first.notes) == 18


@pytest.mark.parametrize(
    "voices",
    [
        ["C4 D4 E4 F4 G4 A4 B4 C5 D5 C5 B4 A4 G4 F4 E4 D4 C4"],
        [timed("C3 G3 E3 G3 " * 4 + "B2 G3 D3 G3 " * 2 + "C3 G3 E3 G3 " * 2, "1/4")],
        [timed("C4 E4 G4 C5 E5 G5 C6 G5 E5 C5 G4 E4 C4", "1/4")],
        ["C4 " * 32],
        ["C5:2 D5:2 C5:4 B4:2 C5:4", "E4:2 F4:2 E4:2 D4:4 C4:4"],
    ],
    ids=["scale", "Alberti bass", "arpeggio", "one note", "cadence"],
)
def test_common_property_makes_no_tie(voices):
    assert strength(shared(score(*voices), score(*voices)).weight) == "chance"


def test_swapping_the_scores_swaps_the_sides():
    first, second = score(TUNE, BASS), score(f"r:4 {TUNE_IN_D}")
    there, back = shared(first, second), shared(second, first)
    assert there.pairs
    assert list(back.pairs) == [
        replace(pair, first=pair.second, second=pair.first, semitones=-pair.semitones)
        for pair in there.pairs
    ]


def test_a_tune_weighs_no_more_for_coming_a_hundred_times_in_one_score():
    tune, endless = score(TUNE), score(f"{TUNE} r:4 " * 100)
    assert shared(tune, endless).weight <= shared(tune, tune).weight
    assert len(shared(endless, endless).pairs) <= MAX_PAIRS


def test_stored_material_compares_alike():
    first, second = material_of(score(TUNE, BASS)), material_of(score(TUNE_IN_D))
    assert compare(Material.from_bytes(first.to_bytes()), second) == compare(first, second)


@pytest.mark.parametrize("voice", ["C4", "C4:0 r:4", "C4 D4 E4"])
def test_a_score_without_a_melody_shares_nothing(voice):
    material = Material.from_bytes(material_of(score(voice)).to_bytes())
    assert index_keys(material) == []
    assert compare(material, material_of(score(TUNE))).pairs == ()
    assert compare(material, material).pairs == ()


def test_the_keys_are_those_of_a_transposition_and_not_of_other_music():
    keys = set(index_keys(material_of(score(TUNE))))
    assert keys == set(index_keys(material_of(score(TUNE_IN_D)))) != set()
    assert keys.isdisjoint(index_keys(material_of(score(*CADENCE))))


def test_a_long_score_has_a_bounded_number_of_keys():
    pitches = np.random.default_rng(0).choice(TUNE.split(), 1500)
    keys = index_keys(material_of(score(" ".join(pitches))))
    assert len(set(keys)) == len(keys) == MAX_KEYS
    assert 0 <= min(keys) <= max(keys) < 2**31
