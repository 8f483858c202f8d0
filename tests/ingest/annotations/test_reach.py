"""How far an analysis reaches, whether it fits the notes, and who its author is."""

import json
from dataclasses import replace

import pytest

from api.notebook import Result
from graphstore.migrations.annotations import mended_annotations
from ingest import SourceFile, read, read_all, read_annotations
from ingest.files.sources import find_scores
from scoregraph.combining import with_combined
from scoregraph.model.analysis import preferred
from tests.music import CADENCE, harmonies, musicxml, parse, score

PIECE = score(*(f"{voice} " * 3 for voice in CADENCE))
BAR = 4 * PIECE.ticks_per_quarter
PHRASE = "m{} I b2 IV b3 I b4 V\nm{} I b2 ii b3 I6 b4 V\nm{} I\n"
FIRST_PHRASE = PHRASE.format("1 C:", 2, 3)
DEZRANN = [
    {"type": "Harmony", "start": 0, "tag": "C: I"},
    {"type": "Phrase", "start": 0, "tag": "a"},
    {"type": "Harmony", "start": 7, "tag": "V"},
    {"type": "Harmony", "start": 8, "tag": "I"},
    {"type": "Cadence", "start": 8, "tag": "PAC"},
]
THREE_MEASURES = {
    "rntxt": FIRST_PHRASE,
    "tsv": "mc\tmc_onset\tlabel\n1\t0\tC.I{\n2\t3/4\tV\n3\t0\tI|PAC}\n",
    "dez": json.dumps({"labels": DEZRANN}),
}


def attach(text, piece=PIECE, name="a"):
    return read_annotations(SourceFile(name, text.encode()), piece)


@pytest.mark.parametrize("name", THREE_MEASURES)
def test_an_analysis_that_stops_early_ends_with_its_last_measure_in_all_its_layers(name):
    layers = attach(THREE_MEASURES[name]).layers
    assert {layer.until_ticks for layer in layers} == {3 * BAR - 1}
    spans = [layer.items[-1] for layer in layers if layer.task != "cadence"]
    assert {span.onset_ticks + span.duration_ticks for span in spans} == {3 * BAR}


def test_labels_in_a_score_stop_early_too():
    rows = ["**kern\t**harm", "*M4/4\t*C:", "=1\t=1", "1c\tI", "=2\t=2", "1d\t.", "=3\t=3", "1B\t."]
    reading = parse("\n".join([*rows, "*-\t*-"]))
    (layer,) = reading.annotations
    assert reading.score.quarters(layer.items[0].duration_ticks) == 4


def test_a_table_of_cadences_stops_where_the_rest_is_longer_than_any_wait():
    header = "quarterbeats\tcadence\n"
    assert attach(f"{header}8\tPAC\n").layers[0].until_ticks == 3 * BAR - 1
    assert attach(f"{header}8\tPAC\n20\tPAC\n").layers[0].until_ticks is None


def test_a_last_chord_that_lasts_through_the_final_measures_is_complete():
    piece = score("D4:4 C4:4 E4 G4 C5 G4 E4 D4 C4:2 C4:4", "G2+B3:4 C3:4 C3:4 C3:4 C3:4")
    (layer,) = attach("m1 C: V\nm2 I", piece).layers
    assert (layer.until_ticks, layer.items[-1].offset_ticks) == (None, piece.duration_ticks)


def test_a_measure_without_a_new_chord_is_reached_too():
    assert attach(f"{FIRST_PHRASE}m4\n").layers[0].until_ticks == 4 * BAR - 1


def test_the_models_labels_hold_before_and_after_an_analysis_of_the_middle():
    (layer,) = attach(PHRASE.format("4 C:", 5, 6)).layers
    assert (layer.from_ticks, layer.until_ticks) == (3 * BAR, 6 * BAR - 1)
    model = harmonies(PIECE, (36, "C", "major triad"), source="model")
    frame = Result(PIECE, (layer, model)).harmony
    assert frame.source.tolist() == ["model", *["annotation"] * 9, "model"]
    assert frame.measure.tolist()[-1] == "7"


def test_no_layer_of_another_pieces_analysis_is_preferred():
    found = attach(THREE_MEASURES["tsv"].replace("C.I", "F#.I"))
    assert preferred(found.layers) == []
    assert "not preferred" in found.warnings[0]
    assert len(preferred(attach(THREE_MEASURES["tsv"]).layers)) == 3


def test_an_author_is_a_person_and_never_a_file():
    named, unnamed = (attach(head + FIRST_PHRASE).layers[0] for head in ("Analyst: Amy\n", ""))
    assert [(x.author, x.file) for x in (named, unnamed)] == [("Amy", "a"), (None, "a")]


def test_a_corpuss_annotators_made_its_own_table_and_no_other_file():
    beside = {"n01.harmonies.tsv": THREE_MEASURES["tsv"], "n01.rntxt": FIRST_PHRASE}
    file = SourceFile(
        "n01.xml",
        musicxml(*CADENCE),
        {name: text.encode() for name, text in beside.items()},
        facts={"annotators": "Amy Beach (2.1.1), Ben Bell (2.3.0)"},
    )
    assert {(layer.author, layer.file) for layer in read(file).annotations} == {
        ("Amy Beach, Ben Bell", "n01.harmonies.tsv"),
        (None, "n01.rntxt"),
    }


@pytest.mark.parametrize(
    ("old", "author", "file"),
    [
        ("Amy (ed.) (analysis (1).txt)", "Amy (ed.)", "analysis (1).txt"),
        ("n01.harmonies.tsv", None, "n01.harmonies.tsv"),
        ("J. S. Smith", "J. S. Smith", None),
    ],
)
def test_a_stored_annotation_is_mended_to_what_the_reader_gives(old, author, file):
    (layer,) = attach(FIRST_PHRASE).layers
    last = replace(layer.items[-1], duration_ticks=7 * BAR)
    stored = replace(
        layer, items=(*layer.items[:-1], last), author=old, file=None, until_ticks=None
    )
    mended = mended_annotations(PIECE, [stored], None, None)
    assert mended == [replace(layer, author=author, file=file)]
    assert mended_annotations(PIECE, mended, None, None) == mended


def test_published_analyses_are_complete_and_fit(shared):
    for found in find_scores(shared / "corpora" / "chorales")[:15]:
        for reading in read_all(found.load()):
            reaches = {(x.from_ticks, x.until_ticks, x.fits) for x in reading.annotations}
            assert reaches <= {(0, None, True)}


def test_the_model_holds_in_measures_that_an_analysis_leaves_out():
    piece = score(*(f"{voice} " * 4 for voice in CADENCE))
    text = "m1 C: I b2 IV b3 I b4 V\nm2 I b2 ii\n" + PHRASE.format(10, 11, 12)
    found = attach(text, piece)
    (layer,) = found.layers
    assert layer.gaps == ((2 * BAR, 9 * BAR),)
    assert "no chord from measure 3 to 9" in found.warnings[0]
    model = harmonies(piece, (48, "C", "major triad"), source="model", model="v")
    (both,) = preferred(with_combined(piece, [layer, model]))
    predicted = [x for x in both.items if both.source_of(x) == "model"]
    assert [(x.onset_ticks, x.offset_ticks) for x in predicted] == [(2 * BAR, 9 * BAR)]


@pytest.mark.parametrize(
    ("quarters", "expected"),
    [((8, 20, 32), True), ((0.5, 3, 9, 15, 27), False), ((8, 40, 50, 60, 70, 80), False)],
    ids=["its own", "where no phrase closes", "beyond the end"],
)
def test_cadences_of_another_piece_do_not_fit(quarters, expected):
    rows = "".join(f"{quarter}\tPAC\n" for quarter in quarters)
    found = attach(f"quarterbeats\tcadence\n{rows}")
    assert found.layers[0].fits == expected
    assert any("do not fit" in text for text in found.warnings) != expected
