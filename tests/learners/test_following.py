"""Numerals follow the figures and chord symbols that a score states."""

from dataclasses import replace

import pytest
import torch

from learners.analyze import Analyst, analyze, network_of, observe_together
from learners.cards import shipped_models
from learners.data.continuo import stacks_of
from learners.data.sounding import Sounding
from learners.piece import Piece
from scoregraph.model.analysis import (
    MODAL_RULES,
    Analysis,
    Cadence,
    Figures,
    Harmony,
    KeySpan,
    ModalCadence,
)
from scoregraph.model.corrections import Edit
from scoregraph.model.harmonies import in_key
from scoregraph.model.marks import Mark
from scoregraph.model.stated import chord_symbol
from scoregraph.theory.figured_bass import parse_figures
from scoregraph.theory.pitch import Key, class_name
from tests.music import CADENCE, score

MODELS = shipped_models()
TUNE = score("G4 E4:2 G4 A4 F4:2 A4 G4 B4 D5 B4 C5:4")


def symbols(piece, text):
    """A word is a symbol and its length, as in `C:4`. `-` leaves time without one."""
    items, now = [], 0
    for word in text.split():
        name, _, quarters = word.partition(":")
        ticks = int(quarters or 4) * piece.ticks_per_quarter
        if name != "-":
            items.append(chord_symbol(piece, name, now, ticks))
        now += ticks
    return Analysis("symbols", "annotation", tuple(items))


def figures(piece, text):
    """A word for each quarter note of the last part: its figures, or `.` for none."""
    notes, quarter, items = piece.notes, piece.ticks_per_quarter, []
    for index, word in enumerate(text.split()):
        ticks = index * quarter
        under = (notes.onset_ticks <= ticks) & (ticks < notes.offset_ticks)
        bass = (under & (notes.part == notes.part.max())).nonzero()[0].tolist()
        if word != ".":
            items.append(Figures(ticks, quarter, parse_figures(word), tuple(bass)))
    return Analysis("figures", "annotation", tuple(items))


def numerals(piece, layer, idiom="tonal"):
    (found,) = analyze(piece, MODELS, ["harmony"], idiom=idiom, given=[layer])
    return found.of(Harmony)


def texts(harmonies):
    return " ".join(harmony.text for harmony in harmonies)


def test_the_symbols_give_the_chords_and_the_model_the_key_and_what_is_applied():
    found = numerals(TUNE, symbols(TUNE, "C6:2 A7/C#:2 Dm7 G7sus4:2 G7:2 C"), "lead sheet")
    assert texts(found) == "I(+6) V65/ii ii7 V7(4) V7 I"
    assert {harmony.chord.key for harmony in found} == {Key(0)}
    assert [TUNE.quarters(harmony.onset_ticks) for harmony in found] == [0, 2, 4, 8, 10, 12]


def test_a_six_four_keeps_its_symbols_root_and_a_foreign_bass_is_a_pedal():
    _, over_g, six_four, _, _ = numerals(TUNE, symbols(TUNE, "C F/G C/G:2 G7:2 C"), "lead sheet")
    assert (over_g.text, class_name(over_g.pedal), six_four.text) == ("IV", "G", "I64")


def test_a_lead_sheet_has_no_numeral_under_no_chord_nor_before_its_first_symbol():
    found = numerals(TUNE, symbols(TUNE, "- N.C. G7 C"), "lead sheet")
    assert [(TUNE.quarters(x.onset_ticks), x.text) for x in found] == [(8, "V7"), (12, "I")]


def test_a_chart_without_notes_gets_numerals():
    chart = score("r:16")
    assert texts(numerals(chart, symbols(chart, "C F G7 C"), "lead sheet")) == "I IV V7 I"


def test_a_lone_symbol_in_a_full_score_leaves_the_other_measures_to_the_model():
    piece = score(*CADENCE)
    found = numerals(piece, symbols(piece, "-:3 Em:9"))
    assert texts(found).startswith("I IV I iii vi ")
    assert found[-1].text == "I"


def test_cadences_and_explanations_name_the_written_notes():
    analyst = Analyst(TUNE, MODELS, idiom="lead sheet", stated=[symbols(TUNE, "C F G7 C")])
    observe_together([analyst], ["cadence"])
    last = analyst.layer("cadence").of(Cadence)[-1]
    assert (last.type, last.notes) == ("PAC", (len(TUNE.notes) - 1,))
    result = analyst.explain("harmony", 8 * TUNE.ticks_per_quarter, "saliency", 10)
    named = {note["id"] for note in result["notes"]}
    named |= {relation[end] for relation in result["relations"] for end in ("from", "to")}
    assert result["follows"] == "symbols"
    assert named and named <= {f"n{index}" for index in range(len(TUNE.notes))}


def test_a_corrected_key_goes_on_over_the_symbols_chords():
    analyst = Analyst(TUNE, MODELS, idiom="lead sheet", stated=[symbols(TUNE, "C F6 C F")])
    layer = analyst.layer("harmony")
    first = layer.of(Harmony)[0]
    other = Key(-1) if first.chord.key == Key(0) else Key(0)
    edit = Edit("harmony", (replace(in_key(first, other), confidence=None),), guide=True)
    (guided,) = analyst.guided([layer], [edit])
    following = guided.follow_ups[0].items[0]
    assert (following.chord.key, following.chord.root, following.changes) == (other, -1, "+6")


def test_figures_complete_the_chords_of_a_bass_alone():
    bass = score("C3 D3 E3 F3 G3:2 A3 F3 G3:2 G2:2 C3:4")
    found = numerals(bass, figures(bass, ". 6 6 65 4 3 . 6 64 . 7 ."))
    assert texts(found) == "I viio6 I6 ii65 V(4) V vi ii6 V(64) V7 I"


def test_a_seventh_that_falls_to_the_sixth_is_a_suspension_and_a_sharp_makes_a_dominant():
    piece = score("C5 E5:2 D5 B4:4 A4:4", "A3:2 F3:2 E3:4 A2:4")
    assert texts(numerals(piece, figures(piece, ". . 7 6 #"))) == "i iv6(2) iv6 V i"


def test_a_chorale_ends_in_major_where_no_voice_and_no_figure_has_the_third():
    piece = score("C5 B4 A4:2 C5 D5 B4:2 C5 B4 A4:2", "A3 E3 A2:2 A3 D3 E3:2 A3 E3 A2:2")
    held = [piece.notes_at(quarter * piece.ticks_per_quarter)[0] for quarter in (2, 6, 10)]
    hymn = replace(piece, marks=tuple(Mark("fermata", 0, 0, 0, 1, 1, note=note) for note in held))
    stated = figures(piece, ". # . . . . # . . #")
    assert [numerals(x, stated)[-1].text for x in (hymn, piece)] == ["I", "i"]


@pytest.mark.parametrize(
    ("bass", "written", "chords"),
    [
        ("C3:1/2 D3:1/2 E3", ". 6", ["C G E", "E C G"]),
        ("C3:1/2 F3:1/2 G3", ". 7", ["C G E", "F C A", "G F D B"]),
        ("G3:2", "7/4 3", ["G F D C", "G F D B"]),
        ("B2 C3", ". 5", ["B G D", "C G E"]),
    ],
)
def test_a_bare_bass_note_bears_a_chord_unless_it_passes(bass, written, chords):
    piece = score(bass)
    stacks = stacks_of(piece, figures(piece, written).items, Sounding(piece.notes))
    assert [" ".join(map(class_name, [x.bass.tpc, *x.tones.values()])) for x in stacks] == chords


def test_a_melody_gets_one_key_from_the_harmony_model():
    (layer,) = analyze(TUNE, MODELS, ["keys"], idiom="single melody")
    (span,) = layer.of(KeySpan)
    assert (span.key, span.onset_ticks, span.offset_ticks) == (Key(0), 0, TUNE.duration_ticks)
    assert span.confidence > 0.5
    assert layer.model == MODELS["harmony"].card.version


def test_modal_cadences_and_patterns_are_not_made_from_the_harmony_model():
    piece = score(*CADENCE)
    cadence, patterns = analyze(piece, MODELS, ["cadence", "patterns"], idiom="modal polyphony")
    assert cadence.model == MODAL_RULES
    assert not {"harmony", "cadence"} & dict(cadence.made_from + patterns.made_from).keys()


def test_no_network_learns_from_modal_cadences():
    modal, perfect = ModalCadence(0, "phrygian", None, (), goal=4), Cadence(48, "PAC", None, ())
    mixed, alone = (
        Piece(TUNE, (Analysis("cadence", "annotation", items),)).readings("cadence")
        for items in ((modal, perfect), (modal,))
    )
    assert ([layer.items for layer in mixed], alone) == ([(perfect,)], [])


def test_two_cadences_of_the_symbols_under_one_held_note_end_one_phrase():
    piece = score("G4 E4 F4 D4 C4:12")
    evidence = Analyst(piece, MODELS).predictions.evidence("form")
    cadences = [Cadence(ticks, "PAC", None, (4,), 1.0) for ticks in (384, 576)]
    with torch.no_grad():
        task = network_of(MODELS["form"]).tasks["form"]
        segments = task.decode(replace(evidence, earlier={"cadence": cadences}))
    assert [x.arrival_ticks for x in segments if x.level == "phrase"][-1] in (384, 576)


@pytest.mark.parametrize(("close", "kind"), [("A3", "PAC"), ("C#4", "IAC")])
def test_on_a_lead_sheet_the_melody_tells_a_perfect_cadence_from_an_imperfect_one(close, kind):
    tune = score(
        f"A3 A3 A4:3/2 A4:1/2 G#4 F#4:2 F#4 E4:3/2 C#4:1/2 C#4:3/2 B3:1/2 {close}:3 E4 " * 3
    )
    given = [symbols(tune, "A D A:2 E:2 A " * 3)]
    (found,) = analyze(tune, MODELS, ["cadence"], idiom="lead sheet", given=given)
    assert {x.type for x in found.items if x.type != "HC"} == {kind}
