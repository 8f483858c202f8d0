"""Repeats that a file has written out, and the course of a piece."""

from dataclasses import replace

import numpy as np

from api.notebook.result import Result
from ingest.drawing.key_plan import key_plan
from scoregraph.model.analysis import Analysis, Cadence, KeySpan, Segment
from scoregraph.model.course import along, course_measures, course_of
from scoregraph.model.folding import first_measures, folding_of
from scoregraph.model.modes import mode_of
from scoregraph.prose.sentences import sentence_of
from scoregraph.theory.pitch import Key
from tests.music import harmonies, score


def numbered(music, numbers, **options):
    piece = score(music, **options)
    pairs = zip(piece.measures, numbers.split(), strict=True)
    return replace(piece, measures=tuple(replace(m, number=number) for m, number in pairs))


def signed(piece, **signs):
    """`m2={"repeat_end": True}` changes the second measure."""
    measures = (replace(m, **signs.get(f"m{i}", {})) for i, m in enumerate(piece.measures, 1))
    return replace(piece, measures=tuple(measures))


MINUET = signed(
    score("C4:4 G4:4 C5:4 F4:4 A4:4 Bb4:4 F5:4"),
    m3={"repeat_end": True, "jumps": ("fine",)},
    m7={"jumps": ("da capo",)},
)


def test_a_measure_with_an_earlier_one_s_number_and_notes_restates_it():
    music = "C4:4 D4:4 E4:4 C4:4 D4:4 F4:4 G4:4"
    for numbers in ("1 2 3 1 2 3 4", "1a 2a 3a 1b 2b 3b 4a"):
        assert first_measures(numbered(music, numbers)) == [0, 1, 2, 0, 1, 5, 6]


def test_what_the_composer_wrote_out_again_is_no_repeat():
    assert first_measures(score("C4:4 D4:4 C4:4 D4:4")) == [0, 1, 2, 3]


def test_a_variation_that_is_numbered_anew_and_begins_alike_is_no_repeat():
    piece = numbered("C4:4 D4:4 E4:4 F4:4 C4:4 G4:4 A4:4 B4:4", "1 2 3 4 1 2 3 4")
    assert first_measures(piece) == list(range(8))


def test_endings_that_share_their_number_and_notes_are_both_new():
    piece = numbered("C4:4 D4:4 D4:4", "1 2a 2b")
    piece = signed(piece, m2={"ending": "1", "repeat_end": True}, m3={"ending": "2"})
    assert first_measures(piece) == [0, 1, 2]


def test_an_upbeat_that_was_joined_to_the_end_of_a_pass_is_folded_apart():
    piece = numbered("G4 C5:4 E5:3 G4 C5:4 E5:3 A4 D5:4", "0 1 2 1 2 3", pickup=1)
    first = folding_of(piece).first_time(piece.notes.onset_ticks)
    assert np.searchsorted(piece.notes.onset_ticks, first).tolist() == [0, 1, 2, 0, 1, 2, 6, 7]


def test_the_course_takes_a_repeat_once_and_follows_a_da_capo_also_when_written_out():
    assert course_measures(MINUET) == [0, 1, 2, 3, 4, 5, 6, 0, 1, 2]
    opening = "C4:4 G4:4 C5:4 "
    music = f"{opening * 2} F4:4 A4:4 Bb4:4 F5:4 {opening}"
    piece = numbered(music, "1 2 3 1 2 3 4 5 6 7 1 2 3")
    numbers = [piece.measures[position].number for position in course_measures(piece)]
    assert "".join(numbers) == "1234567123"


def test_a_section_that_holds_both_endings_appears_once():
    piece = score("C4:4 D4:4 E4:4 F4:4")
    piece = signed(piece, m2={"ending": "1", "repeat_end": True}, m3={"ending": "2"})
    bar = piece.measures[0].duration_ticks
    found = along(course_of(piece), [(0, 3 * bar), (bar, bar), (3 * bar, 4 * bar)])
    assert found == [(0, 0, 2 * bar), (2, 2 * bar, 3 * bar)]


def test_a_cadence_in_a_second_ending_is_not_reached_from_the_first():
    piece = score("B4:4 A4:4 C5:4", "G2:4 A2:4 C3:4")
    piece = signed(piece, m2={"ending": "1", "repeat_end": True}, m3={"ending": "2"})
    chords = (4, "G", "major triad"), (4, "A", "minor triad"), (4, "C", "major triad")
    labels = harmonies(piece, *chords).items
    cadence = Cadence(labels[2].onset_ticks, "PAC", Key(0), ())
    assert "V \N{EN DASH} I. The bass rises a fourth from G" in sentence_of(piece, cadence, labels)
    assert "after V and before V." in sentence_of(piece, labels[1], labels)


def test_the_final_is_that_of_the_fine():
    assert mode_of(MINUET).final == "C"


def test_the_key_plan_and_a_notebook_s_rows_end_with_the_minuet():
    trio, end = MINUET.measures[3].onset_ticks, MINUET.duration_ticks
    keys = KeySpan(0, trio, Key(0)), KeySpan(trio, end - trio, Key(-1))
    sections = Segment(0, trio, "section", "A"), Segment(trio, end - trio, "section", "B")
    closes = Cadence(trio - 48, "PAC", Key(0), ()), Cadence(end - 48, "HC", Key(-1), ())
    tasks = {"keys": keys, "form": sections, "cadence": closes}
    layers = [Analysis(task, "annotation", items) for task, items in tasks.items()]

    result = Result(MINUET, tuple(layers))
    assert result.as_played("form")["label"].tolist() == ["A", "B", "A"]
    assert result.as_played("cadence").index.tolist() == [0, 1, 0]

    plan = key_plan(MINUET, layers, range(7), 2100)
    assert plan.xpath("//@data-key") == ["C", "F", "C"]
    assert plan.xpath("//@data-type")[:3] == ["PAC", "HC", "PAC"]
    assert [x.text for x in plan.iter() if x.text in ("A", "B")] == ["A", "B", "A"]
    assert key_plan(MINUET, layers, range(2, 7), 2100).xpath("//@data-key") == ["C", "F"]
