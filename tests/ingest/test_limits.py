"""Zips and texts that are larger than any that users bring."""

import zipfile

import pytest

from ingest import SourceFile, read, read_annotations
from ingest.files import archives, sources
from ingest.files.sources import find_scores
from scoregraph.errors import InputError
from scoregraph.model.catalog import Entry
from tests.music import CADENCE, musicxml, parse

TUNE = "X:1\nT:{title}\nC:{composer}\nM:4/4\nL:1/4\nK:C\nCDEF|\nw:{word} b c d\n"
KERN = "!!!COM: {composer}\n!!!OTL: {title}\n**kern\t**text\n4c\t{word}\n*-\t*-\n"
SHORT = {"title": "Air", "composer": "Anon", "word": "la"}


def zipped(path, names):
    with zipfile.ZipFile(path, "w") as archive:
        for name in names:
            archive.writestr(name, TUNE.format(**SHORT | {"title": name}))
    return path


@pytest.mark.parametrize("form", [TUNE, KERN], ids=["abc", "kern"])
@pytest.mark.parametrize("field", SHORT)
def test_a_text_past_its_limit_is_refused_by_name(form, field):
    def with_length(length):
        return read(SourceFile("a", form.format(**SHORT | {field: "x" * length}).encode())).score

    assert len(with_length(1000).notes)
    with pytest.raises(InputError, match=r"^a: .* has 9,000 characters, and the limit is 1,000\.$"):
        with_length(9000)


def test_so_are_the_texts_of_a_manifest_and_of_an_analysis():
    data = musicxml(*CADENCE)
    with pytest.raises(InputError, match=r"the name of the corpus .* limit is 1,000"):
        read(SourceFile("a.xml", data), Entry(corpus="x" * 9000))
    analysis = SourceFile("a.rntxt", b"Analyst: " + b"x" * 9000 + b"\nm1 C: I")
    with pytest.raises(InputError, match=r"the analyst's name .* limit is 1,000"):
        read_annotations(analysis, parse(data).score)


def test_more_verses_than_any_hymn_has_are_refused():
    def with_verses(count):
        return read(SourceFile("a", (TUNE.format(**SHORT) + "w:a\n" * (count - 1)).encode())).score

    assert max(mark.verse for mark in with_verses(200).marks) == 200
    with pytest.raises(InputError, match="has 201 verses on one note, and the limit is 200"):
        with_verses(201)


def test_a_zip_is_opened_once_for_all_its_files_and_again_when_it_has_changed(
    tmp_path, monkeypatch
):
    path, opened = zipped(tmp_path / "a.zip", ["a.abc", "b.abc", "c/d.abc"]), []
    with monkeypatch.context() as patch:
        open_zip = zipfile.ZipFile
        patch.setattr(zipfile, "ZipFile", lambda path: opened.append(path) or open_zip(path))
        titles = [read(found.load()).score.title for found in find_scores(path)]
    assert (titles, opened) == (["a", "b", "d"], [path])
    assert [found.load().name for found in find_scores(zipped(path, ["e.abc"]))] == ["e.abc"]


def test_a_zip_past_a_limit_is_refused_and_costs_its_folder_nothing(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"deep\.zip: the path .* more than 1,000 characters"):
        find_scores(zipped(tmp_path / "deep.zip", ["a/" * 600 + "a.abc"]))
    monkeypatch.setattr(archives, "MAX_ZIP_FILES", 2)
    with pytest.raises(InputError, match=r"many\.zip: the zip has 3 files, and the limit is 2"):
        find_scores(zipped(tmp_path / "many.zip", ["a.abc", "b.abc", "c.abc"]))
    monkeypatch.setattr(sources, "MAX_ZIP_BYTES", 60)
    with pytest.raises(InputError, match=r"large\.zip: the zip's scores are over"):
        find_scores(zipped(tmp_path / "large.zip", ["a.abc", "b.abc"]))
    zipped(tmp_path / "small.zip", ["a.abc"])
    warnings = []
    assert [found.path.name for found in find_scores(tmp_path, warnings.append)] == ["a.abc"]
    assert len(warnings) == 3
