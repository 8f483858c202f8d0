"""What people's edits make of figures, chord symbols, keys and modal cadences."""

from dataclasses import replace

import pytest

from scoregraph.editions.alignment import align
from scoregraph.editions.carrying import carried_edit, carried_item, described
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Figures, KeySpan, ModalCadence
from scoregraph.model.comparison import compare_layers
from scoregraph.model.corrections import Edit, corrected
from scoregraph.model.idioms import ScoreIdiom
from scoregraph.model.score import Part
from scoregraph.model.stated import chord_symbol
from scoregraph.model.wording import wording
from scoregraph.prose.sentences import sentence_of
from scoregraph.theory.pitch import Key, class_name
from tests.music import score
from workers.labels.modal_edits import chosen_modal_cadence
from workers.labels.span_edits import chosen_figures, chosen_key, chosen_symbol

PIECE = replace(
    score("D5:3 C#5 D5:4", "F4:2 E4:2 D4:4"), parts=(Part("P1", "Cantus"), Part("P2", "Tenor"))
)
Q = PIECE.ticks_per_quarter


def spans(layer):
    return [(wording(x), x.onset_ticks / Q, x.duration_ticks / Q) for x in layer.items]


def typed(task, *changes, base=None, piece=PIECE):
    """The edits for some (onset, text), each made on the labels that stand. No text removes."""
    edits = []
    for onset, text in changes:
        standing = corrected(piece, base, edits).items if edits or base else ()
        if task == "figures":
            item = chosen_figures(piece, standing, onset * Q, None, text)
        else:
            item = chosen_symbol(piece, standing, onset * Q, text)
        edits.append(Edit(task, (item,), remove=text is None))
    return edits


def test_a_figure_lasts_for_its_bass_note_or_until_the_next_one():
    edits = typed("figures", (0, "6"), (2, "7"), (3, "6+"), (3, None))
    assert spans(corrected(PIECE, None, edits[:3])) == [("6", 0, 2), ("7", 2, 1), ("#6", 3, 1)]
    assert spans(corrected(PIECE, None, edits)) == [("6", 0, 2), ("7", 2, 2)]


def test_removing_a_figure_leaves_its_bass_note_plain():
    edits = typed("figures", (0, "6"), (2, "7"), (2, None))
    assert spans(corrected(PIECE, None, edits)) == [("6", 0, 2)]


def test_a_figure_ends_a_continuation_line_for_good():
    line = chosen_figures(PIECE, (), 0, 8 * Q, "6")
    assert line.notes == (0, 2, 4)
    base = Analysis("figures", "annotation", (line,))
    layer = corrected(PIECE, base, typed("figures", (2, "7"), base=base))
    assert spans(layer) == [("6", 0, 2), ("7", 2, 2)]
    assert [x.notes for x in layer.items] == [(0,), (2,)]


def test_a_held_figure_is_written_out_when_the_one_before_it_changes():
    stacks = Figures(2 * Q, Q, ("7", "3"), (2,)), Figures(3 * Q, Q, ("6", "3"), (2,), ("3",))
    base = Analysis("figures", "annotation", stacks)
    assert corrected(PIECE, base, typed("figures", (2, "7 4"), base=base)).items[1].held == ()


def test_figures_stay_on_their_part_where_another_crosses_below():
    crossing = score("E4 F3", "C3 A3")
    last = typed("figures", (0, "5"), (1, "6"), piece=crossing)[1].items[0]
    assert [crossing.notes.names()[note] for note in last.notes] == ["A3"]


def test_a_symbol_lasts_until_the_next_whatever_is_undone():
    first, second, third = typed("symbols", (0, "Dm"), (4, "D"), (2, "A7"))
    assert spans(corrected(PIECE, None, [first, second, third])) == [
        ("Dm", 0, 2), ("A7", 2, 2), ("D", 4, 4),
    ]  # fmt: skip
    assert spans(corrected(PIECE, None, [first, third])) == [("Dm", 0, 2), ("A7", 2, 6)]
    removing = typed("symbols", (0, "Dm"), (4, "D"), (4, None))
    assert spans(corrected(PIECE, None, removing)) == [("Dm", 0, 8)]


def test_in_written_out_harmony_the_last_typed_symbol_ends_with_its_measure():
    piece = replace(score("C4+E4+G4:4 " * 4), idiom=ScoreIdiom("tonal", "", "notes"))
    edits = typed("symbols", (2, "C"), (8, "C6"), piece=piece)
    assert spans(corrected(piece, None, edits[:1])) == [("C", 2, 2)]
    assert spans(corrected(piece, None, edits)) == [("C", 2, 6), ("C6", 8, 4)]


def test_a_key_lasts_until_the_key_changes():
    keys = [KeySpan(2 * Q * i, 2 * Q, Key.parse(name)) for i, name in enumerate("ddFd")]
    assert chosen_key(PIECE, keys, Q, None, Key.parse("a")) == KeySpan(Q, 3 * Q, Key.parse("a"))


@pytest.mark.parametrize(
    ("task", "text", "words"),
    [
        ("figures", "six", "such as 6, #4"),
        ("figures", "", "such as 6, #4"),
        ("figures", "6 6", "up to 8 different figures"),
        ("figures", "7-6", "Set each one where it starts"),
        ("figures", None, "No figures start there"),
        ("symbols", "X7", "such as Dm7"),
        ("symbols", "Dm7 G7", "Set each one where it starts"),
        ("symbols", None, "No chord symbol starts there"),
    ],
)
def test_bad_text_is_refused_with_the_way_out(task, text, words):
    with pytest.raises(InputError, match=words):
        typed(task, (0, text))


def cadence(piece, kind, onset=4, old=None, goal=None, roles=None):
    return chosen_modal_cadence(piece, (), old, ticks=onset * Q, kind=kind, goal=goal, roles=roles)


def voices(piece, found):
    names = piece.notes.names()
    return class_name(found.goal), dict(
        zip(found.roles, (names[x] for x in found.notes), strict=True)
    )


def test_the_kind_of_a_modal_cadence_is_enough():
    phrygian = score("E5:3 D5 E5:4", "G4:2 F4:2 E4:4", "C4:2 D4:2 A3:4")
    found = cadence(phrygian, "phrygian")
    assert voices(phrygian, found) == ("E", {"cantizans": "E5", "tenorizans": "E4"})
    renamed = cadence(phrygian, "evaded", old=found)
    assert renamed == replace(found, type="evaded")
    no_cantizans = score("C5:4 B4:4", "F4:4 E4:4")
    assert voices(no_cantizans, cadence(no_cantizans, "phrygian")) == ("E", {"tenorizans": "E4"})


def test_given_roles_tell_the_goal_and_must_be_at_the_cadence():
    found = cadence(PIECE, "authentic", roles={"bassizans": 4})
    assert voices(PIECE, found) == ("D", {"bassizans": "D4"})
    with pytest.raises(InputError, match=r"cantizans n0 is in m\. 1"):
        cadence(score("C4:4 D4:4 E4:4 F4:4"), "evaded", onset=12, roles={"cantizans": 0})


def test_the_labels_are_told_in_words():
    said = [
        sentence_of(PIECE, item, ())
        for item in (
            cadence(PIECE, "clausula vera"),
            Figures(3 * Q, Q, ("#6",), (2,)),
            chord_symbol(PIECE, "Dm/F", 0, 3 * Q),
            KeySpan(0, 8 * Q, Key.parse("d")),
        )
    ]
    assert said == [
        "A clausula vera on D. The cantizans (Cantus) rises a step from C♯ to D. "
        "The tenorizans (Tenor) falls a step from E to D.",
        "#6 over E is short for #6/3, and asks for G C♯. In no written voice: G.",
        "Dm/F is the minor triad on D (D F A), with F in the bass. Outside the chord: E.",
        "D minor, from m. 1 to m. 2. It starts on F, the third degree, and ends on D, the tonic.",
    ]


def test_two_readings_differ_in_what_they_mean_and_not_in_their_spelling():
    def differences(task, one, other):
        layers = (corrected(PIECE, None, typed(task, *changes)) for changes in (one, other))
        return [(x.first, x.second, x.parts) for x in compare_layers(PIECE, *layers).differences]

    assert differences("figures", [(0, "6"), (2, "7")], [(0, "6 3"), (2, "6"), (4, "#")]) == [
        ("7", "6", ("figures",)), (None, "#", ("place",)),
    ]  # fmt: skip
    assert differences("symbols", [(0, "Dmin"), (2, "A7")], [(0, "D-"), (2, "A7/E")]) == [
        ("A7", "A7/E", ("bass",))
    ]
    on_d, on_g = (
        Analysis("cadence", "model", (ModalCadence(0, "plagal", None, (), goal=goal),))
        for goal in (2, 1)
    )
    (found,) = compare_layers(PIECE, on_d, on_g).differences
    assert (found.first, found.second, found.parts) == ("plagal on D", "plagal on G", ("goal",))


def test_in_a_new_edition_they_follow_their_notes_or_stay_behind():
    longer = align(PIECE, score("A4:4 D5:3 C#5 D5:4", "r:4 F4:2 E4:2 D4:4"))
    seventh, close = Figures(2 * Q, Q, ("7",), (2,)), cadence(PIECE, "clausula vera")
    assert carried_item(longer, seventh) == [Figures(6 * Q, Q, ("7",), (3,))]
    assert carried_item(longer, close) == [replace(close, onset_ticks=8 * Q, notes=(6, 5))]
    assert carried_item(align(PIECE, score("D5:3 C#5 D5:4", "F4:2 G4:2 D4:4")), seventh) == []
    assert carried_item(align(PIECE, score("D5:3 C#5 D5:4", "F4:2 E4:2 F4:4")), close) == []
    assert described(PIECE, close) == "m. 2, clausula vera on D"
    interrupted = align(PIECE, score("D5:3 C#5 B4:4 D5:4", "F4:2 E4:2 G3:4 D4:4"))
    (edit,) = carried_edit(interrupted, *typed("symbols", (0, "Dm")))
    assert [x.onset_ticks for x in edit.items] == [0]
