"""Cadences agree with the harmony beside them, and phrases with the cadences."""

from dataclasses import replace

import pytest

from ingest import read
from ingest.files.sources import find_scores
from learners.analyze import analyze, network_of
from learners.cards import shipped_models
from learners.tasks.cadence.agreement import agreeing_readings, allowed_types, chords_at
from learners.tasks.harmony.repeats import Repeats
from scoregraph.model.analysis import CADENCE_TYPES, Alternative, Cadence, Harmony, Segment
from scoregraph.model.harmonies import parse_harmony
from scoregraph.theory.cadences import fits, key_of
from scoregraph.theory.pitch import Key
from tests.music import CADENCE, parse, score

C = Key(0)
HYMN = """X:1
M:4/4
L:1/4
K:C
[C,EGc] [G,DGB] [C,EGc] [F,FAc] | [C,EGc] [F,DAd] H[G,DGB]2 |
[C,EGc] [G,DGB] [C,EGc] [A,EAc] | [F,DAd] [G,DGB] H[C,EGc]2 |
[A,EAc] [E,E^GB] [A,EAc] [F,DAd] | [G,EGc] [G,DGB] H[C,EGc]2 |]
"""


def chord(numeral):
    return parse_harmony(numeral, C).chord


@pytest.mark.parametrize(
    ("before", "arrival", "kinds"),
    [
        ("V7", "I", {"PAC", "IAC", "EC"}),
        ("V43", "I", {"IAC", "DC", "EC"}),
        ("V", "I6", {"IAC", "DC", "EC"}),
        ("viio6", "I", {"IAC", "DC", "EC"}),
        ("V", "vi", {"DC", "EC"}),
        ("IV", "I", {"PC"}),
        ("ii6", "V", {"HC"}),
        ("I", "ii", set()),
    ],
)
def test_two_chords_allow_only_some_cadences(before, arrival, kinds):
    assert {kind for kind in CADENCE_TYPES if fits(kind, chord(before), chord(arrival))} == kinds


def test_a_cadence_on_a_tonicized_chord_is_in_that_chords_key():
    assert fits("PAC", chord("V7/vi"), chord("vi"))
    assert key_of("PAC", chord("vi")) == Key.parse("a")
    assert key_of("HC", chord("V/V")) == Key.parse("G")


def reading(*numerals, confidence=0.5):
    return [
        replace(parse_harmony(x, C), onset_ticks=48 * i, duration_ticks=48, confidence=confidence)
        for i, x in enumerate(numerals)
    ]


def test_an_alternative_reading_can_make_a_cadence_but_not_against_a_person():
    piece, (first, second) = score(*CADENCE), reading("V43", "I")
    first = replace(first, alternatives=(Alternative("V7", C, 0.25),))
    assert not allowed_types(piece, [first, second], 48)[CADENCE_TYPES.index("PAC")]
    (other,), odds = agreeing_readings(piece, [first, second], 48, "PAC")
    assert (other.numeral, odds) == ("V7", 0.5)
    assert agreeing_readings(piece, [replace(first, confidence=None), second], 48, "PAC") == ([], 0)


def analysed(piece):
    harmony, cadence, form = analyze(piece, shipped_models(), ["harmony", "cadence", "form"])
    return harmony.of(Harmony), cadence.of(Cadence), form.of(Segment)


def test_a_hymn_has_its_cadences_and_phrase_ends_at_the_fermatas():
    piece = parse(HYMN, "hymn.abc").score
    _, cadences, segments = analysed(piece)
    found = [(piece.quarters(c.onset_ticks), c.type) for c in cadences]
    assert found == [(6, "HC"), (14, "PAC"), (22, "PAC")]
    arrivals = [piece.quarters(s.arrival_ticks) for s in segments if s.arrival_ticks]
    assert arrivals == [6, 14, 22]


def test_a_hymn_gets_the_convention_of_the_chorales_unless_another_is_chosen():
    network, hymn = network_of(shipped_models()["harmony"]), parse(HYMN, "hymn.abc").score
    general, chorales, dlc = (network.sample(hymn, x).convention for x in ("", "chorales", "dlc"))
    assert general == chorales != dlc
    assert network.sample(replace(hymn, marks=())).convention == 0


def test_no_perfect_cadence_of_a_sonata_lacks_its_chords(shared):
    path = shared / "corpora/piano/mozart_sonatas/K545-1.mxl"
    piece = read(find_scores(path)[0].load()).score
    harmonies, cadences, _ = analysed(piece)
    perfect = [chords_at(piece, harmonies, c.onset_ticks) for c in cadences if c.type == "PAC"]
    assert perfect
    for dominant, tonic in perfect:
        assert dominant.chord.root == tonic.chord.root + 1
        assert dominant.chord.inversion == tonic.chord.inversion == 0


def test_a_close_that_comes_again_a_fifth_higher_is_judged_with_its_first_time():
    piece = score("E4 F4 D4 C4 B4 C5 A4 G4 E4 F4 F4 E4", "C3 F3 G3 C3 G3 C4 D4 G3 C3 F3 G3 C3")
    sample = network_of(shipped_models()["harmony"]).sample(piece)
    groups = Repeats(piece, sample).groups(3)
    assert groups[3] == groups[7] != groups[11]


def test_a_song_gets_the_convention_of_when_in_rome_unless_another_is_chosen():
    network, trio = network_of(shipped_models()["harmony"]), score("E5 D5", "G4 G4", "C3 B2")
    part = trio.notes.part
    song = replace(trio, notes=replace(trio.notes, part=part.clip(max=1), staff=part.clip(min=1)))
    piano = replace(song, notes=replace(song.notes, part=0 * part))
    general, own, dlc = (network.sample(song, x).convention for x in ("", "augmentednet", "dlc"))
    assert general == own != dlc
    others = (trio, piano, replace(song, spelled=False))
    assert [network.sample(other).convention for other in others] == [0, 0, 0]
