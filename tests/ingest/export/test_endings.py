"""Exports of scores with endings, and DCML's labels as ms3 reads them."""

import csv
import io
import json
import os
import subprocess
from dataclasses import replace
from itertools import groupby, product

import music21
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest import SourceFile, read_annotations
from ingest.annotations.dcml.writer import dcml_chord
from ingest.export.exporting import write_score
from ingest.export.formats import format_for
from scoregraph.model.analysis import Alternative, Analysis, Harmony
from scoregraph.model.harmonies import parse_harmony
from scoregraph.theory.chords import QUALITIES, Chord
from scoregraph.theory.numerals import has_numeral, numeral_of
from scoregraph.theory.parser import DCML
from scoregraph.theory.pitch import Key
from tests.ingest.annotations.test_endings import (
    LONG,
    NUMBERED_ON,
    SHARED,
    SPLIT,
    UPBEATS,
    attach,
    kern,
    table,
)
from tests.ingest.export.test_analyses import layer_of, spans
from tests.music import cadences, parse, writer_for

LAYERS = attach(SHARED, *table("C.I", "V6|HC", "IV64", "I")).layers


def rows_of(piece, layers):
    text = writer_for("tsv")(piece, layers).decode()
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def test_a_table_has_the_times_of_ms3():
    columns = ("volta", "quarterbeats", "quarterbeats_all_endings", "duration_qb")
    assert [[row[name] for name in columns] for row in rows_of(SHARED, LAYERS)] == [
        ["", "0", "0", "4.0"], ["1", "", "4", ""], ["2", "4", "8", "4.0"], ["", "8", "12", "4.0"],
    ]  # fmt: skip


def test_a_key_that_goes_on_from_a_first_ending_is_named_again():
    layers = attach(SHARED, *table("C.I", "V.I6", "V.bVII64", "IV")).layers
    assert [row["label"] for row in rows_of(SHARED, layers)] == ["C.I", "V.I6", "V.bVII64", "IV"]


@pytest.mark.parametrize("piece", [SHARED, NUMBERED_ON], ids=["shared", "numbered on"])
def test_romantext_has_the_repeat_signs_and_letters(piece):
    text = writer_for("rntxt")(piece, LAYERS).decode()
    lines = ["m1 ||: C: I", "m2a V6 :||", "Note: HC on b1", "m2b IV64", "m3 I"]
    assert text.splitlines()[-5:] == lines
    assert ("counted anew" in text) == (piece is NUMBERED_ON)
    played = music21.converter.parseData(text, format="romanText").expandRepeats()
    assert [x.figure for x in played.flatten()["RomanNumeral"]] == ["I", "V6", "I", "IV64", "I"]


def test_music21_has_the_times_of_chords_that_are_held_over_a_repeat_sign():
    layers = attach(LONG, "m1 C: I", "m2a b3 V", "m2c b2 IV", "m4 I").layers
    text = writer_for("rntxt")(LONG, layers).decode()
    found = music21.converter.parseData(text, format="romanText").flatten()["RomanNumeral"]
    changes = [(next(run).offset, figure) for figure, run in groupby(found, lambda x: x.figure)]
    assert changes == [(LONG.quarters(x.onset_ticks), x.numeral) for x in layers[0].items]


@pytest.mark.parametrize("name", ["rntxt", "tsv", "dez", "musicxml", "mei"])
@settings(max_examples=12)
@given(st.sampled_from([SHARED, NUMBERED_ON, LONG, SPLIT, UPBEATS]), st.data())
def test_an_analysis_of_endings_comes_back_as_it_was(name, piece, data):
    step = data.draw(st.sampled_from([48, 144, 192]))
    count = -(-piece.duration_ticks // step)
    keys = data.draw(st.lists(st.builds(Key, st.integers(0, 1)), min_size=count, max_size=count))
    layer = layer_of(piece, [Chord(key, key, key.tonic, "major triad") for key in keys], step)
    arrivals = cadences(piece, (4, "HC"), (6, "PAC"), source="model", model="abc")
    data = write_score(format_for(name), piece, [layer, arrivals]).data
    back = read_annotations(SourceFile("a", data), piece)
    assert (spans(back.layers[0]), back.edits) == (spans(layer), ())
    assert [x.onset_ticks for x in back.layers[1].items] == [x.onset_ticks for x in arrivals.items]
    assert {x.source for x in back.layers} == {"model"}


def vocabulary():
    """Every chord that has a numeral, plain and applied, in major and in minor."""
    for minor, applied, root, quality in product((0, 1), (0, 1), range(-7, 8), QUALITIES):
        key = Key(0, bool(minor))
        target = Key(2, True) if applied else key
        for inversion in range(4):
            if has_numeral(chord := Chord(key, target, target.tonic + root, quality, inversion)):
                yield Harmony(0, 0, chord, numeral_of(chord))


def test_the_italian_sixth_in_root_position_is_spelled_out_and_comes_back():
    harmony = parse_harmony("It53/ii", Key(0))
    assert dcml_chord(harmony) == "viio(b3)/V/ii"
    assert parse_harmony("viio(b3)/V/ii", Key(0), DCML).chord == harmony.chord


MS3 = """
import json, sys
from ms3.utils.constants import DCML_DOUBLE_REGEX
print(json.dumps([x for x in json.load(sys.stdin) if not DCML_DOUBLE_REGEX.match(x)]))
"""


def test_every_label_passes_the_pattern_of_ms3():
    if not (python := os.environ.get("MS3_PYTHON")):
        pytest.skip("needs MS3_PYTHON, the Python of an environment with ms3")
    changes = ("", "4", "+b9#7", "13", "-3", "^2v#6")
    labels = {dcml_chord(replace(x, changes=c)) for x in vocabulary() for c in changes}
    others = [Alternative(text, Key(1)) for text in ("It53", "N6", "Cad64", "V752", "what")]
    late = [
        replace(x, onset_ticks=192 + 48 * n, duration_ticks=48, pedal=1, alternatives=(other,))
        for n, (x, other) in enumerate(zip(vocabulary(), others, strict=False))
    ]
    layers = [Analysis("harmony", "annotation", tuple(late)), cadences(SHARED, (0, "HC"))]
    labels |= {row[name] for row in rows_of(SHARED, layers) for name in ("label", "alt_label")}
    command = [python, "-c", MS3]
    result = subprocess.run(command, input=json.dumps([*labels]), capture_output=True, text=True)
    assert result.stdout.splitlines()[-1:] == ["[]"], result.stderr


@pytest.mark.parametrize(
    ("old", "new", "edits"),
    [
        ("m2a V6", "m2a V65", [(4, "V65")]),
        ("( V6 )", "( IV64 )", [(8, "IV64")]),
        ("m2a V6", "m2a V6 b4 V65", [(7, "V65"), (8, "V6")]),
    ],
    ids=["the chord", "its reminder", "a chord between them"],
)
def test_a_reminder_follows_the_chord_that_is_edited(old, new, edits):
    layers = attach(SHARED, "m1 C: I", "m2a V6", "m2b ( V6 )", "m3 I").layers
    text = write_score(format_for("rntxt"), SHARED, layers).data.decode()
    found = attach(SHARED, text.replace(old, new)).edits
    assert [(SHARED.quarters(x.item.onset_ticks), x.item.numeral) for x in found] == edits


def test_mn_counts_on_where_the_printed_numbers_start_again():
    piece = parse(kern("=1 | c | =2 | G | =0 | 4:G | =1 | F | =2 | c")).score
    layers = attach(piece, *table("C.I", "V", "V7", "IV", "I")).layers
    rows = rows_of(piece, layers)
    assert [row["mn"] for row in rows] == ["1", "2", "2", "3", "4"]
    cadence = attach(piece, "mn,mn_onset,cadence", "4,0,PAC").layers[0].items[0]
    assert piece.quarters(cadence.onset_ticks) == 13
