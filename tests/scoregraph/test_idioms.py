"""Which kind of music some notes are."""

from dataclasses import replace

import pytest

from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Figures
from scoregraph.model.document import to_document
from scoregraph.model.idiom_rules import find_idiom, idiom_of
from scoregraph.model.idioms import ScoreIdiom, parse_choice, settled_idiom
from scoregraph.model.marks import Mark
from scoregraph.model.stated import chord_symbol
from scoregraph.model.texture import Texture
from tests.music import CADENCE, score


def repeated(times, *voices):
    return [" ".join([voice] * times) for voice in voices]


MOTET = repeated(
    3,
    "D5:2 C5:4 D5:4 C#5:2 D5:4",
    "F4:4 F4:4 E4:4 D4:4",
    "D3:2 F3:2 A3:2 Bb3:2 A3:4 D3:4",
    "A3:4 C4:2 D4:2 A3:4 A3:4",
)
"""Triads in long notes, and a top voice that is held over the barline into a 4-3 suspension."""
TUNE = "C4 D4 E4 F4 G4:2 G4:2 A4 A4 A4 A4 G4:4"


def name_of(piece, *layers):
    return find_idiom(piece, layers).name


def symbols(piece, *texts):
    bar = 4 * piece.ticks_per_quarter
    items = (chord_symbol(piece, text, place * bar, bar) for place, text in enumerate(texts))
    return Analysis("symbols", "annotation", tuple(items))


def figures(piece, count):
    bar = 4 * piece.ticks_per_quarter
    items = (Figures(place * bar, bar, ("6",)) for place in range(count))
    return Analysis("figures", "annotation", tuple(items))


def test_a_suspension_is_a_note_held_over_a_stronger_beat_into_a_dissonance():
    texture = Texture(score("r:2 C5:4 B4:2 C5:4", "C4:4 D4:4 C4:4"))
    assert (texture.suspensions, texture.together) == (1, pytest.approx(4 / 12))
    assert Texture(score("r:2 C5:4 B4:2", "C4:4 E4:4")).suspensions == 0


def test_long_consonances_with_suspensions_are_modal_also_without_note_names():
    piece = score(*MOTET)
    assert name_of(piece) == name_of(replace(piece, spelled=False)) == "modal polyphony"
    assert "100% of its notes are half notes or longer" in find_idiom(piece).reason
    mode = to_document(piece)["mode"]
    assert (mode["final"], mode["voices"][0]["highest"]) == ("D", "D5")


def test_the_same_voices_are_tonal_with_fermatas_or_figures_or_when_there_is_little_of_them():
    piece = score(*MOTET)
    ends = (piece.ticks_per_quarter * quarter for quarter in (12, 28, 44))
    chorale = replace(piece, marks=tuple(Mark("fermata", end, 0, 0, 1, 1) for end in ends))
    phrase = score(*(" ".join(voice.split()[: len(voice.split()) // 3]) for voice in MOTET))
    assert [name_of(chorale), name_of(piece, figures(piece, 4)), name_of(phrase)] == ["tonal"] * 3
    assert name_of(piece, figures(piece, 1)) == "modal polyphony"
    assert "mode" not in to_document(chorale)


def test_a_few_plain_triads_without_a_suspension_are_an_exercise_and_no_motet():
    chords = ("E5:2 F5:2 D5:2 C5:2", "G4:2 A4:2 G4:2 E4:2", "C3:2 F3:2 B3:2 C3:2")
    assert name_of(score(*repeated(4, *chords))) == "tonal"


def test_an_early_date_tips_only_a_doubtful_case():
    quick = [voice.replace(":2", ":1/2").replace(":4", ":1") for voice in MOTET]
    quick[0] = quick[0].replace("5:", "6:")
    pieces = score(*quick, time="1/4"), score(*repeated(3, *CADENCE))
    assert [name_of(piece) for piece in pieces] == ["tonal", "tonal"]
    early = [replace(piece, metadata={"date": "1549"}) for piece in pieces]
    assert [name_of(piece) for piece in early] == ["modal polyphony", "tonal"]
    assert find_idiom(early[0]).reason.endswith("dates it to 1549.")


def test_a_tune_is_a_single_melody_also_in_octaves_and_a_lead_sheet_under_symbols():
    piece = score(TUNE)
    assert name_of(piece) == name_of(score(TUNE, TUNE.replace("4 ", "3 ").replace("4:", "3:")))
    assert name_of(piece) == "single melody"
    assert name_of(piece, symbols(piece, "C", "C", "F", "C")) == "lead sheet"
    assert name_of(piece, figures(piece, 2)) == "tonal"
    chorale = score(*CADENCE)
    assert name_of(chorale, symbols(chorale, "C")) == "tonal"


def test_a_line_that_modulates_over_two_octaves_implies_its_chords():
    bars = "G2 D3 B3 A3 B3 D3 F3 D3 C3 E3 C4 B3 C4 E3 C4 E3 A2 E3 C#4 B3 C#4 G4 E4 C#4 D3 F#3 A3 D4"
    assert name_of(score(*repeated(4, bars))) == "tonal"


def test_twelve_tone_music_is_not_tonal_but_chromatic_triads_are():
    row = "E4 F4 G4 Db4 Gb4 Eb4 Ab4 D4 B4 C4 A4 Bb4"
    assert name_of(score(*repeated(4, row))) == "not tonal"
    assert name_of(score(*repeated(4, "E4+F4+B4 Db4+Gb4+G4 Eb4+Ab4+D5 C4+A4+Bb4"))) == "not tonal"
    assert name_of(score(*repeated(4, "C4+E4+G4 C4+Eb4+Ab4 B3+E4+G#4 B3+D4+G4"))) == "tonal"


def test_a_score_in_which_nothing_sounds_is_tonal():
    assert name_of(score("r:4")) == name_of(score("C4:0 r:4")) == "tonal"


def test_a_scores_choice_goes_before_its_corpus_and_that_before_its_notes():
    found = find_idiom(score(TUNE))
    corpora = {"b": "tonal", "a": None, "c": "not tonal"}
    assert settled_idiom(found, None, {"a": None}) == found
    assert settled_idiom(found, None, corpora) == ScoreIdiom(
        "tonal", "Chosen for the corpus b. Its notes say: single melody.", "corpus"
    )
    own = settled_idiom(found, "lead sheet", corpora)
    assert idiom_of(replace(score(TUNE), idiom=own)).name == "lead sheet"


def test_idioms_are_read_as_people_type_them():
    typed = ("Modal", "not-tonal", "lead_sheet", "automatic", None)
    assert [*map(parse_choice, typed)] == ["modal polyphony", "not tonal", "lead sheet", None, None]
    with pytest.raises(InputError, match="The idioms are tonal, modal polyphony"):
        parse_choice("jazz")
