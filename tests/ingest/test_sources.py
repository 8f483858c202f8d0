import zipfile

import pytest

from ingest import read
from ingest.files.manifest import read_manifest
from ingest.files.sources import find_scores
from scoregraph.errors import InputError
from scoregraph.model.analysis import Cadence, PieceLabel
from scoregraph.model.catalog import Entry
from tests.music import musicxml

FILES = {
    "a/one.musicxml": musicxml("G4:4 C4:4"),
    "a/one.cadences.tsv": b"quarterbeats\tcadence\n4\tPAC\n",
    "a/._one.musicxml": b"resource fork",
    "notes.txt": b"not a score",
}


@pytest.fixture(params=["folder", "zip"])
def collection(request, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, data in FILES.items():
            archive.writestr(name, data)
        archive.extractall(tmp_path / "all")
    return tmp_path / ("all" if request.param == "folder" else "all.zip")


def test_a_collection_gives_its_scores_with_the_tables_beside_them(collection):
    (found,) = find_scores(collection)
    reading = read(found.load(), Entry(labelled_until=6))
    (layer,) = reading.annotations
    assert [(c.type, c.notes) for c in layer.of(Cadence)] == [("PAC", (1,))]
    assert reading.score.quarters(layer.until_ticks) == 6


def test_a_missing_path_and_an_empty_folder_are_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.krn: No such file"):
        find_scores(tmp_path / "gone.krn")
    with pytest.raises(InputError, match="no file in it"):
        find_scores(tmp_path)


def test_a_manifest_gives_facts_roles_and_labels(tmp_path):
    text = (
        "Path;composer;year;tonal;voices;difficulty\r\na\\one.xml;Béla Bartók;1926;Test;;easy\r\n"
    )
    (path := tmp_path / "manifest.csv").write_text(text, encoding="utf-8-sig")
    entry = Entry(
        composer="Béla Bartók",
        year=1926,
        roles={"tonal": "test", "voices": ""},
        labels={"difficulty": "easy"},
    )
    assert read_manifest(path) == {tmp_path.resolve() / "a/one.xml": entry}


def test_piece_labels_become_annotations(collection):
    reading = read(find_scores(collection)[0].load(), Entry(labels={"difficulty": "easy"}))
    assert (reading.annotations[-1].task, reading.annotations[-1].items) == (
        "difficulty", (PieceLabel("easy"),)
    )  # fmt: skip


@pytest.mark.parametrize(
    ("row", "cause"), [("a\tc. 1800\t", "not a year"), ("a\t\ttraining", "none of train")]
)
def test_a_bad_manifest_names_the_line(tmp_path, row, cause):
    (path := tmp_path / "m.tsv").write_text(f"path\tyear\ttonal\n{row}\n")
    with pytest.raises(InputError, match=rf"m\.tsv, line 2: .*{cause}"):
        read_manifest(path)
