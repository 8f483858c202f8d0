"""A motif is quoted by itself, without the music around it."""

import pytest

from ingest.drawing.engraving import Engraver
from ingest.drawing.incipit import incipit, quotation
from scoregraph.errors import InputError
from scoregraph.figures.svg import groups, parse_svg
from tests.drawings import clefs
from tests.music import score

PIECE = score("E5:4 D5:4 C5:4", "C3:2 r:1/2 G3:1/2 G3:1/2 G3:1/2 Eb3:2 F3:2 C3:4", fifths=-3)
KNOCKING = [index for index, name in enumerate(PIECE.notes.names()) if name in ("G3", "Eb3")]


def test_a_quotation_runs_from_the_beat_of_its_first_note_to_the_end_of_its_last():
    quoted = quotation(PIECE, KNOCKING)
    assert quoted.notes.names() == ["G3", "G3", "G3", "Eb3"]
    assert [quoted.quarters(ticks) for ticks in quoted.notes.onset_ticks] == [0.5, 1, 1.5, 2]
    bars = [(bar.lead_ticks, bar.duration_ticks) for bar in quoted.measures]
    assert [tuple(map(quoted.quarters, bar)) for bar in bars] == [(2, 2), (0, 2)]


def test_notes_of_two_voices_are_quoted_as_one():
    quoted = quotation(PIECE, [PIECE.notes.names().index("E5"), KNOCKING[0]])
    assert [quoted.quarters(ticks) for ticks in quoted.notes.duration_ticks] == [2.5, 0.5]


def test_an_incipit_has_one_staff_in_the_clef_of_its_notes():
    with Engraver() as engraver:
        svg = parse_svg(incipit(engraver, PIECE, [], KNOCKING, 950))
    assert (len(groups(svg, "note")), len(groups(svg, "keyAccid")), clefs(svg)) == (4, 3, ["F"])


def test_notes_that_lie_pages_apart_are_refused():
    with pytest.raises(InputError, match="within 64 measures"):
        quotation(score("C4:4 " * 70), [0, 69])
