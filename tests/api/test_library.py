"""`scoregraph.load` and `scoregraph.analyze`, as a notebook uses them."""

import inspect
import subprocess
import sys
import zipfile
from importlib import import_module

import music21
import numpy as np
import partitura
import pytest

import scoregraph
from scoregraph.errors import InputError, NotFoundError, ReadingWarning
from tests.manual import blocks, run_docstrings
from tests.music import CADENCE, heard, midi, musicxml, parse, played, score

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:partitura")

SONATA = musicxml(*(f"{voice} " * 3 for voice in CADENCE), title="Sonata")
CLARINET = "<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "sonata.mxl", "w") as archive:
        archive.writestr("sonata.xml", SONATA)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "module",
    [
        "scoregraph",
        "api.notebook.score",
        "api.notebook.analysis",
        "api.notebook.loading",
        "api.notebook.result",
        "learners.features.names",
        "learners.tasks.form.metrics",
    ],
)
def test_the_examples_in_the_docstrings_hold(module):
    run_docstrings(import_module(module), scoregraph=scoregraph)


def test_every_entry_point_has_an_example():
    for name in scoregraph.__all__:
        assert ">>>" in inspect.getdoc(getattr(scoregraph, name))


def test_the_manuals_examples_run(folder):
    names = {}
    for block in [*blocks("notebooks.md", "python")[:-1], blocks("encoders.md", "python")[-1]]:
        exec(block, names)
    assert (folder / "sonata.rntxt").read_text().count("C: I") == 1
    assert len(names["notes"]) == 163
    assert names["states"].notes.shape == (108, 48)


def test_importing_the_package_loads_nothing_heavy_and_loading_a_score_no_torch():
    code = (
        "import sys, scoregraph; print(*sys.modules); "
        "scoregraph.load('sonata.mxl'); print(*sys.modules)"
    )
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    imported, loaded = (set(line.split()) for line in output.splitlines())
    assert not imported & {"numpy", "pandas", "pydantic", "api", "ingest", "learners"}
    assert not loaded & {"torch", "neo4j", "celery"}


def test_a_result_has_a_frame_for_each_task_with_measures_and_beats():
    result = scoregraph.analyze("sonata.mxl")
    last = result.cadence.iloc[-1]
    assert (last.measure, last.beat, last.onset, last.type) == ("9", 1, 32, "PAC")
    assert set(last.notes) == set(result.notes.query("onset == 32").id)
    assert len(result.spelling) == len(result.staves) == len(result.notes) == 108
    assert all(getattr(result, task).equals(result[task]) for task in result.tasks)


def test_a_frame_without_rows_has_the_columns_of_one_with_rows():
    silent, full = scoregraph.analyze(score("C4:0 r:4")), scoregraph.analyze("sonata.mxl")
    for task in full.tasks:
        assert silent[task].empty or silent[task].attrs["source"] == "notation"
        assert list(silent[task].columns) == list(full[task].columns)


def test_only_the_chosen_measures_are_shown_with_their_labels():
    result = scoregraph.analyze("sonata.mxl", ["harmony", "cadence"])
    svg = result.show(measures=(2, 3))._repr_svg_()
    shown = {name for name in result.notes.id if f'id="{name}"' in svg}
    assert shown == set(result.notes.query("measure in ['2', '3']").id)
    assert f'id="harmony-{result.harmony.measure.tolist().index("2")}"' in svg


def test_a_long_score_is_shown_to_its_end():
    result = scoregraph.load_annotations(score("C4:4 " * 100))
    assert all(f'id="n{index}"' in result.show().svg for index in (0, 99))


def test_midi_is_spelled_and_engraved_whatever_the_tasks(folder):
    scale = [(480 * i, 480 * (i + 1), pitch) for i, pitch in enumerate([62, 64, 66, 67] * 2)]
    (folder / "scale.mid").write_bytes(midi(played(*scale)))
    result = scoregraph.analyze("scale.mid", "harmony")
    result.write("scale.musicxml")
    assert heard(scoregraph.load("scale.musicxml"))[2] == ("F#4", 2, 1)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: scoregraph.load("missing.mxl"), InputError, "missing.mxl: No such file"),
        (lambda: scoregraph.load(b"bytes"), InputError, "A bytes is not a path"),
        (lambda: scoregraph.load("sonata.mxl", number=2), InputError, "no score 2"),
        (lambda: scoregraph.load(partitura.score.Part("P1")), InputError, "add_measures"),
        (lambda: scoregraph.analyze("sonata.mxl", "harmoni"), InputError, "no task 'harmoni'"),
        (lambda: scoregraph.analyze("sonata.mxl", convention="x"), InputError, "convention 'x'"),
        (lambda: scoregraph.analyze("sonata.mxl", device="gpu"), InputError, "device 'gpu'"),
        (lambda: scoregraph.analyze("sonata.mxl", "lines").form, NotFoundError, "It has: lines"),
        (lambda: scoregraph.load_annotations("sonata.mxl").show((8, 12)), InputError, "'12'"),
        (lambda: scoregraph.load_annotations("sonata.mxl").write("a.pdf"), InputError, "'pdf'"),
    ],
)
def test_a_mistake_is_explained(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_one_of_several_tunes_must_be_chosen(folder):
    (folder / "tunes.abc").write_text("X:1\nT:Reel\nK:C\nC8|\n\nX:2\nT:Air\nK:C\nD8|\n")
    with pytest.raises(InputError, match="has 2 scores"):
        scoregraph.load("tunes.abc")
    assert scoregraph.load("tunes.abc", number=2).title == "Air"


def test_what_a_reader_leaves_out_is_a_warning(folder):
    (folder / "sonata.rntxt").write_text("no analysis")
    with pytest.warns(ReadingWarning, match="An annotation is left out"):
        scoregraph.load("sonata.mxl")


@pytest.mark.parametrize("library", [partitura.load_musicxml, music21.converter.parse])
@pytest.mark.parametrize("attributes", ["", CLARINET])
def test_another_librarys_score_is_the_music_of_its_file(folder, library, attributes):
    voices = ("E5:2 D5:0 F5:2~ F5 r D5:1/3 E5:1/3 F#5:1/3 C5", "C3+G3:4 G2 r:3")
    (folder / "a.musicxml").write_bytes(data := musicxml(*voices, attributes=attributes))
    found, expected = scoregraph.load(library("a.musicxml")), parse(data).score
    assert (heard(found), found.measures) == (heard(expected), expected.measures)
    assert found.title == "Test"


def test_a_stream_without_measures_or_names_stays_as_it_is_and_gets_no_names():
    stream = music21.stream.Stream([music21.note.Note("C#4"), music21.note.Note("D4")])
    found = scoregraph.load(stream)
    assert (heard(found), found.title, found.composer) == ([("C#4", 0, 1), ("D4", 1, 1)], "", "")
    assert len(stream) == 2


def test_a_score_goes_to_partitura_with_its_note_ids_and_comes_back():
    piece = scoregraph.load("sonata.mxl")
    notes = piece.to_partitura().note_array()
    index = np.array([int(name.rpartition("n")[2]) for name in notes["id"]])
    assert notes["pitch"].tolist() == piece.notes.midi[index].tolist()
    assert heard(scoregraph.load(piece.to_partitura())) == heard(piece)
