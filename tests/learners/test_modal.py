"""Cadences, suspensions and imitation in modal polyphony. Voices stand from the top down."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from learners.piece import Piece
from learners.tasks.modal.cadences import find_cadences
from learners.tasks.patterns.finder import find_patterns
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.task import PatternsTask
from scoregraph.model.analysis import Analysis, Link, Pattern
from scoregraph.model.idioms import ScoreIdiom
from scoregraph.theory.pitch import class_name
from tests.music import score

CANTIZANS, TENORIZANS, BASSIZANS = "A4 G4:2 F#4 G4:4", "C4 Bb3 A3:2 G3:4", "F3 G3 D3:2 G2:4"


def closes(*voices, **settings):
    """(quarter, kind, goal, the voice of each role) of each cadence."""
    return described(piece := score(*voices, **settings), find_cadences(piece))


def described(piece, cadences):
    return [
        (
            piece.quarters(x.onset_ticks),
            x.type,
            class_name(x.goal),
            {role[0]: piece.notes.part[note] for role, note in zip(x.roles, x.notes, strict=True)},
        )
        for x in cadences
    ]


def patterns(*voices, idiom="modal polyphony", **settings):
    """(kind, quarter, detail) of each pattern."""
    piece = replace(score(*voices, **settings), idiom=ScoreIdiom(idiom, ""))
    found = find_patterns(Music(piece, {}), {})
    return [(x.kind, piece.quarters(x.onset_ticks), x.detail) for x in found]


def test_a_sixth_that_opens_to_the_octave_is_a_clausula_vera():
    assert closes(CANTIZANS, TENORIZANS) == [(4, "clausula vera", "G", {"c": 0, "t": 1})]


@pytest.mark.parametrize(
    "cantizans",
    [
        CANTIZANS,
        "A4 G4:2 F4 G4:4",
        "A4 G4:2 F4:1/2 E4:1/2 G4:4",
        "A4 G4:3/2 F4:1/4 E4:1/4 F4 G4:4",
        "A4 G4:2 F#4:3/4 G4:1/4 G4:4",
        "A4 G4 G4 F#4:1/2 F#4:1/2 G4:4",
    ],
    ids=["plain", "no ficta", "under-third", "turn", "anticipation", "repeated notes"],
)
def test_with_a_bassizans_it_is_authentic_however_the_cantizans_is_adorned(cantizans):
    roles = {"c": 0, "t": 1, "b": 2}
    assert closes(cantizans, TENORIZANS, BASSIZANS) == [(4, "authentic", "G", roles)]


def going_on(*voices):
    """With a last measure, so that the cadence is not the piece's end."""
    return [f"{voice} r:2 C4:2" for voice in voices]


def test_the_contratenor_may_leap_an_octave():
    found = closes(CANTIZANS, TENORIZANS, "F3 G3 D3:2 D4:4")
    assert found == [(4, "authentic", "G", {"c": 0, "t": 1, "b": 2})]


def test_the_cantizans_may_lie_below_the_tenorizans():
    found = closes("C5 Bb4 A4:2 G4:4", CANTIZANS)
    assert found == [(4, "clausula vera", "G", {"c": 1, "t": 0})]


def test_a_tenorizans_that_falls_a_semitone_is_phrygian_whatever_the_bass_does():
    voices = going_on("F4 E4:2 D4 E4:4", "A3 G3 F3:2 E3:4", "D3 C3 D3:2 A2:4")
    assert closes(*voices) == [(4, "phrygian", "E", {"c": 0, "t": 1})]


def test_the_same_steps_at_the_end_are_a_plagal_cadence_on_the_final():
    voices = ("F4 E4:2 D4 E4:4", "A3 G3 F3:2 E3:4", "D4 C4 A3:2 A3:4", "D3 C3 D3:2 A2:4")
    assert closes(*voices) == [(4, "plagal", "A", {"b": 3})]


@pytest.mark.parametrize(
    "voices",
    [
        (CANTIZANS, TENORIZANS, "F3 G3 D3:2 Eb3:4"),
        (CANTIZANS, "C4 Bb3 A3:2 Bb3:4"),
        (CANTIZANS, "C4 Bb3 A3:2 r:4"),
        ("A4 G4:2 F#4 r:4", TENORIZANS, BASSIZANS),
    ],
    ids=["the bass rises", "the tenor rises", "the tenor drops out", "the cantizans drops out"],
)
def test_a_cadence_is_evaded_if_a_voice_misses_its_goal(voices):
    assert [found[:3] for found in closes(*going_on(*voices))] == [(4, "evaded", "G")]


def test_without_a_suspension_the_steps_count_only_where_the_voices_come_to_rest():
    top, tenor = "C5 B4 A4 F4 G4 A4 G4 F4 G4:4", "E4 D4 C4 A3 G3 F3 Bb3 A3 G3:4"
    assert [found[:3] for found in closes(*going_on(top, tenor))] == [(8, "clausula vera", "G")]


def test_a_chain_of_sevenths_has_one_cadence_at_its_end():
    voices = ("r C5:2 B4:2 A4:2 G4:2 F#4 G4:2", "E4:2 D4:2 C4:2 B3:2 A3:2 G3:2")
    assert [found[:3] for found in closes(*voices)] == [(10, "clausula vera", "G")]
    suspensions = [x[1:] for x in patterns(*voices) if x[0] == "suspension"]
    assert suspensions == [(quarter, "7-6") for quarter in (2, 4, 6, 8)]


def test_note_values_make_no_difference():
    (short,) = find_cadences(score(CANTIZANS, TENORIZANS))
    (long,) = find_cadences(score("A4:2 G4:4 F#4:2 G4:8", "C4:2 Bb3:2 A3:4 G3:8", time="2/1"))
    assert replace(long, onset_ticks=short.onset_ticks) == short


def test_in_triple_time_the_suspension_stands_on_the_second_beat():
    assert patterns("G4:2 F#4 G4:3", "Bb3 A3:2 G3:3", time="3/4") == [("suspension", 1, "7-6")]


def test_a_second_ending_is_reached_from_the_measure_before_the_first():
    piece = score("A4 G4:2 F#4 G4:2 Bb4:2 G4:4", "C4 Bb3 A3:2 G3:2 D4:2 G3:4")
    start, first, second = piece.measures
    endings = (replace(first, ending="1", repeat_end=True), replace(second, ending="2"))
    piece = replace(piece, measures=(start, *endings))
    found = find_cadences(piece)
    assert described(piece, found) == [(x, "clausula vera", "G", {"c": 0, "t": 1}) for x in (4, 8)]
    assert all(piece.notes.onset_ticks[note] == x.onset_ticks for x in found for note in x.notes)


def test_voices_that_share_their_stems_are_told_by_the_lines():
    piece = score(CANTIZANS, TENORIZANS, BASSIZANS)
    strands = (np.flatnonzero(piece.notes.part == part).tolist() for part in range(3))
    lines = [Link(*pair, confidence=0.9) for strand in strands for pair in pairwise(strand)]
    closed = replace(piece, notes=replace(piece.notes, part=0 * piece.notes.part))
    assert find_cadences(closed, lines) == find_cadences(piece) != []


def test_a_cantus_firmus_of_few_notes_is_a_voice():
    top = "C5:1/4 D5:1/4 " * 26 + "G4:2 F#4 G4:4"
    assert closes(top, "C4:14 A3:2 G3:4")[-1] == (16, "clausula vera", "G", {"c": 0, "t": 1})


@pytest.mark.parametrize("voices", [("r:4",), ("C4:0 r:4",), (CANTIZANS,), ("C4+E4+G4:4",)])
def test_without_two_moving_voices_there_is_no_cadence(voices):
    assert closes(*voices) == []


def test_suspensions_have_their_figures_without_any_harmony():
    assert patterns(CANTIZANS, TENORIZANS, BASSIZANS) == [("suspension", 2, "4-3")]
    assert patterns("C5 Bb4 A4:2 G4:4", CANTIZANS) == [("suspension", 2, "2-3")]


def test_a_passing_note_under_a_long_one_makes_no_suspension():
    assert patterns("G4:2 F4:2", "G3 A3:1/2 B3:1/2 D4:2") == []
    assert patterns("G4:4 F4:4", "C4 B3 A3:1/2 G3:1/2 E3 D3:4") == []


SOGGETTI = (
    "G4 C5 C5 D5 E5 C5:3 r:4 E5 D5 C5 B4 A4:4",
    "r:4 C4 G4 G4 A4 B4 G4:3 r:2 E4 D4 C4 B3 A3:2",
)


def test_each_point_of_imitation_has_its_subject_and_entries():
    assert [x for x in patterns(*SOGGETTI) if x[0] != "suspension"] == [
        ("subject", 0, ""),
        ("entry", 4, "at the fifth, tonal"),
        ("subject", 12, ""),
        ("entry", 14, "at the octave"),
    ]


def test_voices_that_start_together_do_not_imitate():
    assert patterns("E4 F4 G4 A4 G4:4", "C4 D4 E4 F4 E4:4") == []


@pytest.mark.parametrize("idiom", ["modal polyphony", "not tonal", "single melody"])
def test_only_tonal_music_is_held_to_the_rules_of_part_writing(idiom):
    fifths = ("G4 A4 E4 G4:5", "C4 D4 C4 E4:5")
    assert "parallel fifths" in [kind for kind, *_ in patterns(*fifths, idiom="tonal")]
    assert patterns(*fifths, idiom=idiom) == []


def test_music_that_is_not_tonal_has_no_suspensions():
    assert patterns(CANTIZANS, TENORIZANS, idiom="not tonal") == []


@pytest.mark.parametrize(("idiom", "cases"), [("tonal", 1), ("modal polyphony", 0)])
def test_decisions_on_modal_music_do_not_teach_the_tonal_ranker(idiom, cases):
    music = replace(score(CANTIZANS, TENORIZANS), idiom=ScoreIdiom(idiom, ""))
    judged = Analysis("patterns", "annotation", (Pattern("suspension", 96, 48),))
    assert len(PatternsTask.cases(Piece(music, (judged,)))) == cases
