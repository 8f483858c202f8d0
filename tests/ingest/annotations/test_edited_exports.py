"""Export, edit in a text editor, attach: the changed labels are hers, and no others."""

import json
import re
from dataclasses import replace

import pytest

import scoregraph
from api.notebook import Result
from ingest import SourceFile, read, read_annotations
from ingest.annotations.attaching import what_is_new
from ingest.export.exporting import write_score
from ingest.export.formats import format_for
from ingest.results import Reading
from scoregraph.combining import combined
from scoregraph.errors import InputError
from scoregraph.model.analysis import Harmony, Origin, preferred
from scoregraph.model.corrections import Edit, signed
from scoregraph.model.harmonies import parse_harmony
from scoregraph.theory.pitch import Key
from tests.ingest.export.test_labelling import FILES, KERN, analysis
from tests.music import musicxml, parse

FORMATS = [
    ("rntxt", "krn"), ("tsv", "krn"), ("dez", "krn"), ("musicxml", "krn"), ("mei", "krn"),
    *((name, name) for name in FILES),
]  # fmt: skip
"""What is written, and the format of the score's own file."""
every_format = pytest.mark.parametrize(("name", "own"), FORMATS)
PIECE = parse(KERN).score
MODEL, HERS = Origin("model", model="abc"), Origin("correction")


def predictions(piece):
    """I, IV, ii, V7, I and a PAC."""
    layers = analysis(piece, "model")[:2]
    return [
        replace(x, model="abc", items=tuple(replace(i, confidence=0.7) for i in x.items))
        for x in layers
    ]


def exported(name, piece=PIECE, layers=None, original=None):
    layers = layers or predictions(piece)
    return write_score(format_for(name), piece, layers, original).data.decode()


def retyped(text, old, new):
    """Search and replace, of whole words."""
    changed = re.sub(rf"(?<![\w-]){old}(?![\w-])", new, text)
    assert changed != text
    return changed


def attach(text, piece=PIECE):
    return read_annotations(SourceFile("edited", text.encode()), piece)


def counting(found, task="harmony", piece=PIECE):
    """The text and the origin of each label that counts."""
    layers = Reading(piece, edits=found.edits).with_edits(found.layers)
    (layer,) = [x for x in preferred(layers) if x.task == task]
    return [(x.text if task == "harmony" else x.type, layer.origin_of(x)) for x in layer.items]


def chord(text, quarter, quarters):
    onset, duration = (time * PIECE.ticks_per_quarter for time in (quarter, quarters))
    return replace(parse_harmony(text, Key(0)), onset_ticks=onset, duration_ticks=duration)


def with_correction(layers, harmony, author):
    return [
        *layers,
        combined(PIECE, "harmony", layers, [signed(Edit("harmony", (harmony,)), author)]),
    ]


@every_format
def test_a_changed_chord_and_cadence_are_hers_and_the_rest_stay_the_models(name, own):
    piece = parse(FILES[own]).score
    text = exported(name, piece, original=FILES[own])
    untouched = attach(text, piece)
    assert (untouched.edits, {x.source for x in untouched.layers}) == ((), {"model"})
    found = attach(retyped(retyped(text, "IV", "vi"), "PAC", "IAC"), piece)
    assert counting(found, piece=piece) == [
        ("I", MODEL), ("vi", HERS), ("ii", MODEL), ("V7", MODEL), ("I", MODEL),
    ]  # fmt: skip
    assert counting(found, "cadence", piece) == [("IAC", HERS)]
    assert {item.confidence for layer in found.layers for item in layer.items} == {0.7}


@every_format
def test_others_labels_in_a_mixed_layer_keep_their_makers(name, own):
    piece = parse(FILES[own]).score
    whole = analysis(piece)[0]
    until = 8 * piece.ticks_per_quarter - 1
    begun = replace(whole, items=whole.items[:2], author="Amy", until_ticks=until)
    layers = with_correction([predictions(piece)[0], begun], chord("I6", 12, 4), "Ben")
    found = attach(retyped(exported(name, piece, layers, FILES[own]), "IV", "vi"), piece)
    assert counting(found, piece=piece) == [
        ("I", Origin("annotation", "Amy")), ("vi", HERS), ("ii", MODEL), ("V7", MODEL),
        ("I6", Origin("correction", "Ben")),
    ]  # fmt: skip
    assert found.layers[0].until_ticks == until
    new = what_is_new(piece, found, layers, "Cleo")
    assert [x.source for x in new.layers] == ["model"]
    assert [(edit.item.text, edit.author) for edit in new.edits] == [("vi", "Cleo")]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("rntxt", r"m3 ii b2 V7", "m3 b2 V7"),
        ("tsv", r"(?m)^3\t3\t8\t.*\n", ""),
        ("krn", r"(?m)\tii\t", "\t.\t"),
    ],
)
def test_where_she_removes_a_chord_the_one_before_goes_on(name, old, new):
    found = attach(re.sub(old, new, exported(name, original=KERN)))
    assert [(edit.item.text, edit.remove) for edit in found.edits] == [("ii", True)]
    assert [text for text, _ in counting(found)] == ["I", "IV", "V7", "I"]


def test_she_adds_a_chord_and_removes_a_cadence_under_her_name():
    text = exported("rntxt").replace("m2 IV", "m2 IV b3 ii6")
    text = re.sub(r"Note: PAC.*\n", "", re.sub("Analyst: .*", "Analyst: Amy Beach", text))
    found = attach(text)
    assert [(x.task, x.remove, x.author) for x in found.edits] == [
        ("cadence", True, "Amy Beach"),
        ("harmony", False, "Amy Beach"),
    ]
    assert [origin.source for _, origin in counting(found)].count("model") == 5


@every_format
def test_a_mistyped_label_removes_nothing(name, own):
    piece = parse(FILES[own]).score
    found = attach(retyped(exported(name, piece, original=FILES[own]), "IV", "IW?"), piece)
    assert found.edits == ()
    assert "No label is removed" in found.warnings[-1]


def test_a_table_keeps_its_record_without_its_last_row():
    *rows, _ = exported("tsv").replace("\tIV\t", "\tvi\t").splitlines()
    found = attach("\n".join(rows))
    assert [x.item.text for x in found.edits if not x.remove] == ["vi"]


def test_cutting_off_the_rest_of_the_file_removes_nothing():
    text = re.sub(r"(?m)^(m[34]|Note: PAC).*\n", "", retyped(exported("rntxt"), "IV", "ii6"))
    (edit,) = attach(text).edits
    assert (edit.item.text, PIECE.quarters(edit.item.offset_ticks)) == ("ii6", 8)


def test_an_annotation_that_is_cut_off_or_taken_out_does_not_come_back_from_the_record():
    text = re.sub(r"(?m)^(m[34]|Note: PAC).*\n", "", exported("rntxt", layers=analysis(PIECE)))
    (layer,) = attach(text).layers
    assert (len(layer.items), PIECE.quarters(layer.until_ticks + 1)) == (2, 8)
    record = exported("krn", layers=analysis(PIECE), original=KERN).splitlines()[-1]
    assert parse(KERN + record.encode()).annotations == ()


def test_taking_one_mark_away_confirms_that_label():
    content = json.loads(exported("dez"))
    next(x for x in content["labels"] if x["tag"] == "IV")["source"] = "annotation"
    assert [edit.item.text for edit in attach(json.dumps(content)).edits] == ["IV"]


def test_with_a_damaged_record_no_prediction_becomes_an_annotation():
    found = attach(retyped(exported("rntxt"), "IV", "vi")[:-20])
    assert (found.edits, {layer.source for layer in found.layers}) == ((), {"model"})
    assert "record is damaged" in found.warnings[0]


def test_a_labelled_score_of_other_measures_is_refused():
    with pytest.raises(InputError, match="other measures"):
        attach(exported("krn", original=KERN), parse(musicxml("C4:4")).score)


def test_an_edit_is_stored_once_and_does_not_override_anothers_later_correction():
    found = attach(retyped(exported("rntxt"), "IV", "vi"))

    def new_beside(text, author):
        stored = with_correction(predictions(PIECE), chord(text, 4, 4), author)
        return what_is_new(PIECE, found, stored, "Amy")

    assert new_beside("vi", "Amy").edits == ()
    assert len(new_beside("ii6", "Amy").edits) == 1
    assert new_beside("ii6", "Ben").edits == ()
    assert "someone else has corrected" in new_beside("ii6", "Ben").warnings[-1]


def test_an_edited_score_file_read_by_itself_has_her_edit():
    text = retyped(exported("krn", original=KERN), "IV", "vi")
    reading = read(SourceFile("a.krn", text.encode()))
    assert ([edit.item.text for edit in reading.edits], reading.annotations) == (["vi"], ())
    again = write_score(
        format_for("krn"), PIECE, reading.with_edits(reading.predicted), text.encode()
    )
    assert again.data.count(b"export record") == 1
    assert counting(attach(again.data.decode()))[1] == ("vi", HERS)


@pytest.mark.parametrize("path", ["a.rntxt", "elsewhere.mxl"])
def test_a_notebook_reads_her_edit_back(tmp_path, monkeypatch, path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.krn").write_bytes(KERN)
    score = scoregraph.load("a.krn")
    if path == "a.rntxt":
        (tmp_path / path).write_text(retyped(exported("rntxt"), "IV", "vi"))
        result = scoregraph.load_annotations("a.krn")
    else:
        layers = with_correction(predictions(score), chord("vi", 4, 4), None)
        Result(score, tuple(layers)).write(path)
        result = scoregraph.load_annotations(score, path)
    assert result.harmony.source.tolist() == ["model", "correction", "model", "model", "model"]
    assert result.harmony.numeral[1] == "vi"
    assert not [x for x in result.layers if x.source == "annotation" and x.of(Harmony)]
