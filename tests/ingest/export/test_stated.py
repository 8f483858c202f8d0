"""Figures, chord symbols, keys and modal cadences go into every format that has room for them."""

import csv
import io
import json
from collections import Counter
from dataclasses import replace

import music21
import pytest
from lxml import etree

from ingest import SourceFile, read_annotations
from ingest.export.exporting import available_formats, write_score
from ingest.export.formats import format_for
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Figures, KeySpan, ModalCadence
from scoregraph.model.stated import BassLine, chord_symbol
from scoregraph.model.wording import wording
from scoregraph.theory.pitch import Key
from scoregraph.theory.symbols import parse_symbol
from tests.ingest.export.test_labelling import KERN, MEI, MUSESCORE, MUSICXML
from tests.music import harmonies, musicxml, parse

FILES = {"musicxml": MUSICXML, "mei": MEI, "krn": KERN, "mscx": MUSESCORE}
"""Each has the bass C F G C in whole notes."""
FIGURES = ((0, 4, "b6 #4 2"), (6, 2, "6"), (8, 2, "7 4"), (10, 6, "7 n"))
SYMBOLS = ((0, 4, "Cmaj7"), (4, 2, "Dm7b5/F"), (6, 2, "N.C."), (8, 8, "G7(#9,b13)"))
in_each_format = pytest.mark.parametrize("name", FILES)


def figures(piece, *stacks):
    """A layer from (quarter, length, figures)."""
    grid, bass = piece.ticks_per_quarter, BassLine(piece)
    items = (
        Figures(at * grid, n * grid, tuple(text.split()), bass.between(at * grid, (at + n) * grid))
        for at, n, text in stacks
    )
    return Analysis("figures", "annotation", tuple(items))


def symbols(piece, *chords):
    """A layer from (quarter, length, text)."""
    grid = piece.ticks_per_quarter
    items = (chord_symbol(piece, text, at * grid, n * grid) for at, n, text in chords)
    return Analysis("symbols", "annotation", tuple(items))


def keys(piece, name="Bb"):
    span = KeySpan(0, piece.duration_ticks, Key.parse(name), 0.9)
    return Analysis("keys", "model", (span,), "3f2a")


def phrygian(piece, quarter=12):
    ticks = quarter * piece.ticks_per_quarter
    notes = piece.notes_at(ticks)
    roles = ("tenorizans", "cantizans")[: len(notes)]
    item = ModalCadence(ticks, "phrygian", None, notes, goal=-2, roles=roles)
    return Analysis("cadence", "model", (item,), "modal-rules")


def numerals(piece, source="model"):
    chords = ((4, "A", "minor triad"), (4, "D", "minor seventh chord"), (8, "C", "major triad"))
    return harmonies(piece, *chords, source=source)


def written(name, data, layers, harmony_as="numerals", **options):
    to = format_for(name, harmony_as=harmony_as)
    return write_score(to, parse(data).score, layers, data, **options)


def read_back(data):
    reading = parse(data)
    return {
        layer.task: [
            (
                reading.score.quarters(x.onset_ticks),
                reading.score.quarters(x.duration_ticks),
                said(x),
            )
            for x in layer.items
        ]
        for layer in reading.annotations
    }


def said(item):
    return " ".join(item.figures) if isinstance(item, Figures) else sound(item.text)


def sound(text):
    symbol = parse_symbol(text)
    return symbol and (symbol.root, symbol.bass, set(symbol.tones))


EXPECTED = {"figures": list(FIGURES), "symbols": [(*x[:2], sound(x[2])) for x in SYMBOLS]}


def with_own(name):
    piece = parse(FILES[name]).score
    return written(name, FILES[name], [figures(piece, *FIGURES), symbols(piece, *SYMBOLS)])


@in_each_format
def test_figures_and_symbols_read_back_from_the_scores_own_file(name):
    result = with_own(name)
    assert read_back(result.data) == EXPECTED
    assert result.warnings == parse(result.data).score.warnings == ()
    assert written(name, result.data, parse(result.data).annotations).data == result.data


@pytest.mark.parametrize("name", ["musicxml", "mei"])
def test_rebuilt_notation_has_them_too(name):
    data = with_own("krn").data
    assert read_back(written(name, data, parse(data).annotations).data) == EXPECTED


@in_each_format
def test_a_correction_changes_only_its_own_sign(name):
    data = with_own(name).data
    piece, chords = parse(data).score, parse(data).annotations[1]
    stacks = (FIGURES[0], (6, 2, "5"), *FIGURES[2:])
    result = written(name, data, [figures(piece, *stacks), chords])
    assert read_back(result.data) == EXPECTED | {"figures": list(stacks)}
    assert result.warnings == ("The file's figures are corrected in this copy (measure 2).",)
    before, after = (Counter(x.replace(b"<", b" <").split()) for x in (data, result.data))
    assert (before - after).total() == (after - before).total() == 1


@in_each_format
def test_signs_that_were_removed_are_gone(name):
    data = with_own(name).data
    piece = parse(data).score
    result = written(name, data, [figures(piece), symbols(piece, (0, 16, "Cmaj7"))])
    assert read_back(result.data) == {"symbols": [(0, 16, sound("Cmaj7"))]}


AS_LYRICS = musicxml("C3:4 E3:4").replace(
    b"</voice></note></measure></part>",
    b"</voice><lyric><text>6</text></lyric></note></measure></part>",
)


def test_figures_that_were_typed_as_lyrics_are_written_once():
    reading = parse(AS_LYRICS)
    assert written("musicxml", AS_LYRICS, reading.annotations).data == AS_LYRICS
    rebuilt = written("mei", AS_LYRICS, reading.annotations).data
    assert b"<syl" not in rebuilt and read_back(rebuilt) == {"figures": [(4, 4, "6")]}
    result = written("musicxml", AS_LYRICS, [figures(reading.score, (0, 4, "7"), (4, 4, "6"))])
    assert read_back(result.data) == {"figures": [(0, 4, "7"), (4, 4, "6")]}
    assert "are lyrics" in result.warnings[0]


def test_a_held_figure_is_written_as_a_line():
    piece = parse(KERN).score
    layer = figures(piece, (8, 2, "7 4"), (10, 2, "7 3"))
    layer = replace(layer, items=(layer.items[0], replace(layer.items[1], held=("7",))))
    data = written("krn", KERN, [layer]).data
    assert b".\t_ 3\t2b" in data
    assert parse(data).annotations[0].items == layer.items


def test_music21_reads_the_symbols():
    score = music21.converter.parse(with_own("musicxml").data, format="musicxml")
    first, second, none, last = score.recurse().getElementsByClass("ChordSymbol")
    assert {x.name for x in first.pitches} == {"C", "E", "G", "B"}
    assert (second.root().name, second.bass().name, none.pitches) == ("D", "F", ())
    assert {"A#", "E-"} < {x.name for x in last.pitches}


def test_symbols_over_a_transposing_part_are_written_at_its_pitch():
    in_b_flat = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"
    data = musicxml("D5:4", attributes=in_b_flat)
    result = written("musicxml", data, [symbols(parse(data).score, (0, 4, "C7"))])
    assert b"<root-step>D</root-step>" in result.data
    assert read_back(result.data) == {"symbols": [(0, 4, sound("C7"))]}


@in_each_format
@pytest.mark.parametrize(
    ("harmony_as", "source"), [("figures", "model"), ("symbols", "annotation")]
)
def test_numerals_as_symbols_or_figures_never_come_back_as_the_scores_own(name, harmony_as, source):
    data = with_own(name).data
    reading = parse(data)
    layers = [*reading.annotations, numerals(reading.score, source)]
    result = written(name, data, layers, harmony_as)
    assert len(result.data) > len(data) and "stand beside them" in result.warnings[0]
    assert read_back(result.data) == EXPECTED and not parse(result.data).predicted
    assert written(name, result.data, layers, harmony_as).data == result.data


def test_a_models_numerals_as_figures_are_marked_as_a_models():
    data = written("krn", KERN, [numerals(parse(KERN).score)], "figures").data.decode()
    column = [line.split("\t")[1] for line in data.splitlines() if "\t" in line]
    assert [x for x in column if x not in ("*", ".", "!") and x[0] != "="] == [
        "**fb", "*staff2", "*model", "6", "6 5", "6 4", "_ _", "*-",
    ]  # fmt: skip
    assert "Harmonies: predicted, shown as figures" in data


@in_each_format
def test_a_melodys_keys_are_words_that_a_later_export_replaces(name):
    piece = parse(FILES[name]).score
    first = written(name, FILES[name], [keys(piece, "g")]).data
    data = written(name, first, [keys(piece)]).data
    assert b"G minor" in first and b"G minor" not in data and data.count(b"Bb major") == 1
    assert not parse(data).annotations and not parse(data).score.warnings


@in_each_format
def test_a_modal_cadence_reads_back_with_its_goal_and_as_a_models(name):
    result = written(name, FILES[name], [phrygian(parse(FILES[name]).score)])
    reading = parse(result.data)
    assert [wording(x) for layer in reading.predicted for x in layer.items] == ["phrygian on Bb"]
    assert not result.warnings and not reading.annotations


@pytest.mark.parametrize(
    ("name", "cadences"), [("dez", ["phrygian on Bb"]), ("rntxt", ["phrygian on Bb"]), ("tsv", [])]
)
def test_a_file_of_numerals_stays_valid_beside_modal_cadences(name, cadences):
    piece = parse(KERN).score
    result = written(name, KERN, [numerals(piece), phrygian(piece)])
    found = read_annotations(SourceFile(f"a.{name}", result.data), piece)
    assert [wording(x) for layer in found.layers for x in layer.of(ModalCadence)] == cadences
    assert not found.warnings and bool(result.warnings) != bool(cadences)


def test_romantext_notes_modal_cadences_and_says_what_it_leaves_out():
    piece = parse(KERN).score
    result = written("rntxt", KERN, [numerals(piece), phrygian(piece), figures(piece, *FIGURES)])
    assert b"Note: phrygian on Bb at b1 of m4 (model)" in result.data
    assert result.warnings == ("rntxt has no room for the figures, which json, csv and dez have.",)
    assert len(music21.converter.parse(result.data.decode(), format="romantext")["RomanNumeral"])


def test_what_needs_numerals_names_the_way_to_them():
    piece = parse(KERN).score
    assert {"dez", "rntxt"} & set(available_formats(piece, [phrygian(piece)], KERN)) == {"dez"}
    for name, harmony_as in (("rntxt", "numerals"), ("krn", "symbols")):
        with pytest.raises(InputError, match="--task harmony"):
            written(name, KERN, [phrygian(piece)], harmony_as)
    with pytest.raises(InputError, match="rntxt has no room for figures"):
        format_for("rntxt", harmony_as="figures")


def test_the_tables_have_every_kind_of_label():
    piece = parse(KERN).score
    own = [figures(piece, *FIGURES), symbols(piece, *SYMBOLS)]
    layers = [*own, keys(piece), phrygian(piece), numerals(piece)]
    csv_text, graphml, dez, document = (
        written(name, KERN, layers, "symbols").data for name in ("csv", "graphml", "dez", "json")
    )
    rows = {row["name"]: row for row in csv.DictReader(io.StringIO(csv_text.decode()))}
    assert (rows["G3"]["figures_text"], rows["D5"]["figures_text"]) == ("7 4; 7 n", "")
    assert (rows["F5"]["symbols_text"], rows["F5"]["harmony_as_symbols_text"]) == ("Dm7b5/F", "Dm7")
    last = [rows["C5"][name] for name in ("cadence", "cadence_goal", "cadence_role", "keys_key")]
    assert last == ["phrygian", "Bb", "cantizans", "Bb"]
    words = {element.text for element in etree.fromstring(graphml).iter()}
    assert {"Figures", "STANDS_ON", "b6/#4/2", "KeySpan", "HarmonyAsSymbols", "tenorizans"} < words
    tags = {(label["type"], label["tag"], label["source"]) for label in json.loads(dez)["labels"]}
    assert {("Figured bass", "7/4", "annotation"), ("Harmony as symbols", "Am", "model")} < tags
    derived = json.loads(document)["analyses"][-1]
    assert (derived["task"], derived["source"]) == ("harmony_as_symbols", "model")
    assert [item["text"] for item in derived["items"]] == ["Am", "Dm7", "C"]
