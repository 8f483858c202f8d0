"""Patterns on tiny examples, with the harmonies given."""

from dataclasses import replace

import pytest

from learners.analyze import network_of
from learners.cards import shipped_models
from learners.tasks.patterns.catalogue import kinds_named, known_kinds
from learners.tasks.patterns.finder import find_patterns, ranked_patterns
from learners.tasks.patterns.kinds import ranked_kinds
from learners.tasks.patterns.lessons import lessons_of
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.outside_notes import figures_over_bass
from learners.tasks.patterns.ranker import fit_weights, refit_weights
from scoregraph.model.analysis import Analysis, Link, Pattern
from scoregraph.model.harmonies import parse_harmony
from scoregraph.model.marks import Mark
from scoregraph.theory.pitch import Key
from tests.music import CADENCE, score

MODEL = shipped_models()["patterns"]
WEIGHTS = network_of(MODEL).tasks["patterns"].weights


def music(*voices, numerals="", quarters=2, marks=()):
    """In C major, with a numeral every so many quarters."""
    piece, ticks = replace(score(*voices), marks=marks), quarters * 48
    harmonies = [
        replace(parse_harmony(text, Key(0)), onset_ticks=index * ticks, duration_ticks=ticks)
        for index, text in enumerate(numerals.split())
    ]
    return Music(piece, {"harmony": harmonies})


def found(piece, *kinds):
    names = piece.notes.names()
    return [
        (x.kind, " ".join(names[note] for note in x.notes), x.detail)
        for x in find_patterns(piece, WEIGHTS)
        if any(kind in x.kind for kind in kinds or [""])
    ]


@pytest.mark.parametrize(
    ("melody", "expected"),
    [
        ("E5 D5:1/2 C5:1/2 B4:2", ("passing", "D5", "")),
        ("E5 F5:1/2 E5:1/2 D5:2", ("neighbour", "F5", "")),
        ("C5:3 B4", ("suspension", "C5 B4", "4-3")),
        ("C5:2 C5 B4", ("suspension", "C5 B4", "4-3")),
        ("C5:3 D5", ("retardation", "C5 D5", "4-5")),
        ("E5:3/2 D5:1/2 D5:2", ("anticipation", "D5", "")),
        ("C5:2 E5 D5", ("appoggiatura", "E5", "")),
        ("E5:3/2 F5:1/2 D5:2", ("escape", "F5", "")),
    ],
)
def test_a_note_outside_the_chord_is_named_by_its_way(melody, expected):
    piece = music(melody, "C4:2 G3:2", numerals="I V")
    assert found(piece, expected[0]) == [expected]
    assert len([x for x in find_patterns(piece, WEIGHTS) if "dissonance" in x.roles]) == 1


@pytest.mark.parametrize(
    ("voices", "figures"),
    [
        (("C5:3 B4", "C4:2 r G3"), "4-3"),
        (("C5:3 B4", "C4:2 r:2"), "4-3"),
        (("G4:4", "E4:2 D4:2", "C4:3 B3"), "2-3"),
    ],
)
def test_a_suspension_over_a_rest_is_no_bass_suspension(voices, figures):
    piece = music(*voices, numerals="I V")
    suspended = piece.notes.duration_ticks.tolist().index(3 * 48)
    resolution = piece.voices.after[suspended]
    assert figures_over_bass(piece, suspended, resolution, 2 * 48) == figures


def test_a_bass_that_stays_under_a_foreign_chord_is_a_pedal():
    assert found(music("E5:2 D5:2 E5:2", "C3:6", numerals="I V I")) == [("pedal", "C3", "")]


def test_parallel_fifths_name_their_voices():
    (pattern,) = find_patterns(music("G4 A4 G4", "C4 D4 E4"), {})
    assert (pattern.kind, pattern.duration_ticks) == ("parallel fifths", 2 * 48)
    assert pattern.roles == ("upper voice", "upper voice", "lower voice", "lower voice")


def test_a_repeated_fifth_a_rest_and_a_doubling_are_no_parallels():
    assert not found(music("G4 G4", "C4 C4"))
    assert not found(music("G4 r A4", "C4 r D4"))
    assert found(music("C5 D5 E5 F5", "C4 D4 E4 F4")) == [("doubling", "C5 F5 C4 F4", "")]


def test_parallels_after_a_fermata_are_told_apart():
    piece = music("C5 D5", "C4 D4", marks=(Mark("fermata", 0, 0, 0, 1, 1),))
    assert found(piece) == [("parallel octaves", "C5 D5 C4 D4", "between phrases")]


def test_only_a_leap_into_an_octave_is_hidden():
    assert found(music("E5 G5", "C4 G4")) == [("hidden octaves", "E5 G5 C4 G4", "")]
    assert not found(music("B4 C5", "G3 C4"))


def test_a_crossing_lasts_until_the_voices_are_back():
    (pattern,) = find_patterns(music("C5 C4:2 C5", "A3 E4 F4 E4"), {})
    assert (pattern.kind, pattern.onset_ticks, pattern.duration_ticks) == ("crossing", 48, 96)


def test_a_leading_note_must_rise_and_a_seventh_fall():
    wrong = music("B4:2 G4:2", "F4:2 G4:2", "G3:2 C4:2", numerals="V7 I")
    assert found(wrong, "unresolved") == [
        ("unresolved leading note", "B4 G4", ""),
        ("unresolved seventh", "F4 G4", "in an inner voice"),
    ]
    assert not found(music("B4:2 C5:2", "F4:2 E4:2", "G3:2 C4:2", numerals="V7 I"), "unresolved")


def test_a_models_lines_make_no_parallels_but_a_persons_do():
    chords = score("C4+G4 D4+A4")
    for confidence, count in ((0.9, 0), (None, 1)):
        lines = [Link(0, 2, confidence), Link(1, 3, confidence)]
        assert len(find_patterns(Music(chords, {"lines": lines}), {})) == count


def test_a_subject_is_found_with_its_tonal_answer_and_a_later_entry():
    subject = "G4:2 C5 B4:1/2 A4:1/2 B4 C5 D5:2"
    answer = "C4:2 G4 F#4:1/2 E4:1/2 F#4 G4 A4:2"
    upper = f"{subject} E5:2 B4:4 C5:2 {subject}"
    entries = [x for x in find_patterns(music(upper, f"r:8 {answer} E4:8"), {}) if len(x.notes) > 4]
    assert [(x.kind, x.onset_ticks // 48, x.roles[0], x.detail) for x in entries] == [
        ("subject", 0, "upper voice", ""),
        ("entry", 8, "lower voice", "at the fifth, tonal"),
        ("entry", 16, "upper voice", "at the octave"),
    ]
    assert not found(music(*CADENCE), "subject", "entry")


NEVER = {kind.name: {"bias": -9} for kind in ranked_kinds()}
PRINNER = ("C5:4 A5:2 G5:2 F5:2 E5:2", "C4:4 F4:2 E4:2 D4:2 C4:2")


def test_a_ranker_learns_a_prinner_and_lights_its_skeleton():
    right = music(*PRINNER, numerals="I I IV I6 viio6 I")
    wrong = music("C5:4 E5:2 D5:2 C5:2 B4:2", "C4:4 C4:2 B3:2 A3:2 G3:2", numerals="I I I V6 IV6 V")
    labels = Analysis("patterns", "annotation", (Pattern("prinner", 4 * 48, 8 * 48),))
    lessons = lessons_of(right, labels) + lessons_of(wrong, replace(labels, items=()), ["prinner"])
    weights = NEVER | fit_weights(lessons * 10)
    (pattern,) = ranked_patterns(right, weights)
    names = [right.notes.names()[note] for note in pattern.notes]
    assert names == ["F4", "A5", "E4", "G5", "D4", "F5", "C4", "E5"]
    assert pattern.roles == ("bass", "melody") * 4
    assert not ranked_patterns(wrong, weights)


def test_the_links_of_a_suspension_chain_join_into_one_pattern():
    upper, lower = "r:2 A5:4 G5:4 F5:4 E5:4 D5:2", "C5:4 B4:4 A4:4 G4:4 F4:4"
    (chain,) = ranked_patterns(music(upper, lower), NEVER | {"suspension chain": {"bias": 1}})
    assert chain.onset_ticks == 4 * 48
    assert chain.roles == ("suspension",) * 4 + ("resolution",)


@pytest.mark.parametrize("voices", [("C4",), ("r:4",), ("C4:0 D4:1/3",), CADENCE])
def test_every_kind_takes_a_piece_without_harmonies(voices):
    assert not [x for x in find_patterns(music(*voices), NEVER) if x.kind in NEVER]


def test_rejections_talk_the_shipped_ranker_out_of_one_kind_only():
    piece = music(*PRINNER, numerals="I I IV I6 viio6 I")
    (prinner,) = (x for x in ranked_patterns(piece, WEIGHTS) if x.kind == "prinner")
    decided = Analysis("patterns", "correction", (), checked=(), rejected=(prinner,))
    weights = refit_weights(WEIGHTS, lessons_of(piece, decided) * 5)
    assert "prinner" not in {x.kind for x in ranked_patterns(piece, weights)}
    assert weights["fonte"] == WEIGHTS["fonte"]


@pytest.mark.parametrize(
    ("typed", "kinds"),
    [
        ("Passing notes", ["passing"]),
        ("neighbor tone", ["neighbour"]),
        ("parallel_fifths|Ascending 5\N{EN DASH}6", ["parallel fifths", "ascending 5-6"]),
        ("unresolved leading note", ["unresolved leading note"]),
        ("imitation", ["subject", "entry"]),
    ],
)
def test_a_kind_answers_to_the_names_that_people_type(typed, kinds):
    assert kinds_named(MODEL.card, typed) == kinds


def test_a_kind_that_only_people_label_is_listed_but_not_looked_for():
    (kind,) = (x for x in known_kinds(MODEL.card) if x.name == "ascending 5-6")
    assert (kind.family, kind.suggestion, kind.looked_for) == ("sequences", True, False)
    assert kind.name not in {x.name for x in ranked_kinds()}


def test_a_kind_that_is_mostly_wrong_is_a_suggestion():
    for kind in known_kinds(MODEL.card):
        assert kind.description
        assert kind.suggestion == ((kind.precision or 0) < 0.5)
