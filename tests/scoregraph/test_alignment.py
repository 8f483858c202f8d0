"""Labels follow their music from one edition to the next."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoregraph.editions.alignment import align
from scoregraph.editions.carrying import carried_edit, carried_layer
from scoregraph.model.analysis import Analysis, Link, Segment
from scoregraph.model.corrections import Edit
from tests.music import cadences, harmonies, score

A, B, C, D = "C4 E4 G4 E4 ", "F4 A4 C5 A4 ", "G4:2 B4 D5 ", "C5:4 "
OLD = score(A + B + C + D)
CHORDS = harmonies(OLD, *((4, root, "major triad") for root in "CFGC"))


def spans(new, layer=CHORDS):
    moved, lost = carried_layer(align(OLD, new), layer)
    found = [(new.quarters(x.onset_ticks), new.quarters(x.duration_ticks)) for x in moved.items]
    return found, [OLD.quarters(item.onset_ticks) for item in lost]


@pytest.mark.parametrize(
    "new",
    [
        score(A + "F4 Ab4 C5 A4 " + C + D),
        score(A + B + C + "E5:4"),
        score(A + "F4:1/5 A4:4/5 A4 C5 A4 " + C + D),
        score(A + B + C + D, time="2/4"),
        score(A + B + C + D, "C3:4 r:12"),
    ],
    ids=["a note", "a whole note", "a finer grid", "other barlines", "another part"],
)
def test_a_small_change_moves_no_label(new):
    assert spans(new) == ([(0, 4), (4, 4), (8, 4), (12, 4)], [])


def test_an_inserted_measure_moves_the_later_labels_and_gets_none():
    assert spans(score(A + "D4 F#4 D4 B3 " + B + C + D)) == ([(0, 4), (8, 4), (12, 4), (16, 4)], [])


def test_a_harmony_is_cut_by_an_inserted_measure():
    long = harmonies(OLD, (8, "C", "major triad"))
    assert spans(score(A + "D4 F#4 D4 B3 " + B + C + D), long) == ([(0, 4), (8, 4)], [])


@pytest.mark.parametrize(
    ("instead", "kept"), [("", [0, 4, 8]), ("Db4 Eb4 Gb4 Bb4 ", [0, 8, 12])], ids=["cut", "other"]
)
def test_the_label_of_a_measure_that_is_gone_is_named(instead, kept):
    assert spans(score(A + instead + C + D)) == ([(onset, 4) for onset in kept], [4])


def test_a_label_follows_notes_whose_rhythm_is_mended():
    new = score(A + B + "G4 B4 D5:2 " + D)
    (moved,) = carried_layer(align(OLD, new), cadences(OLD, (10, "HC")))[0].items
    assert (new.quarters(moved.onset_ticks), new.notes.names()[moved.notes[0]]) == (9, "B4")


def test_links_and_segments_go_with_their_notes():
    new = score("G3:4 " + A + "F4 Ab4 C5 A4 " + C + D)
    alignment = align(OLD, new)
    assert carried_layer(alignment, Analysis("lines", "annotation", (Link(4, 5),)))[0].items == (
        Link(5, 6),
    )
    phrase = Analysis("form", "annotation", (Segment(0, 768, "phrase", "a", 576),))
    assert carried_layer(alignment, phrase)[0].items == (Segment(192, 768, "phrase", "a", 768),)


def test_a_check_does_not_vouch_for_an_inserted_measure():
    check = Edit("harmony", CHORDS.items[:2], checked_range=(0, 384))
    edits = carried_edit(align(OLD, score(A + "D4 F#4 D4 B3 " + B + C + D)), check)
    assert [(edit.checked_range, len(edit.items)) for edit in edits] == [
        ((0, 192), 1),
        ((384, 576), 1),
    ]


@given(st.lists(st.sampled_from([A, B, C]), min_size=4, max_size=12), st.data())
def test_in_music_that_repeats_itself_mended_notes_shift_no_measure(bars, data):
    mended = data.draw(st.sets(st.integers(0, len(bars) - 1), max_size=2))
    new = [bar.replace("4 ", "3 ", 1) if i in mended else bar for i, bar in enumerate(bars)]
    alignment = align(score("".join(bars)), score("".join(new)))
    assert [alignment.time(192 * i) for i in range(len(bars))] == [
        192 * i for i in range(len(bars))
    ]
