"""Scans, recordings and the like are told so, and cost no other file anything."""

import zipfile

import pytest

from ingest import SourceFile, read
from ingest.files.sources import find_scores
from scoregraph.errors import InputError
from tests.music import FILE

PDF = b"%PDF-1.7\nm1 C: I\n"


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("sonata.pdf", PDF, "scans are not read"),
        ("sonata.xml", PDF, "scans are not read"),
        ("page", b"\x89PNG\r\n\x1a\n", "scans are not read"),
        ("page.HEIC", b"\0\0\0\x18ftypheic", "scans are not read"),
        ("page.svg", b"<svg/>", "scans are not read"),
        ("take.mid", b"RIFF\n\0\0\0WAVEfmt ", "recordings are not read"),
        ("take.m4a", b"\0\0\0\x18ftypM4A ", "recordings are not read"),
        ("sonata.sib", b"\x0fSIBELIUS", "Export the score as MusicXML"),
        ("essay.docx", b"PK\x03\x04", "text documents"),
    ],
)
def test_a_file_is_told_what_it_is(name, data, words):
    with pytest.raises(InputError, match=f"^{name}: .*{words}"):
        read(SourceFile(name, data))


def test_a_score_is_read_whatever_its_name():
    assert read(SourceFile("a.pdf", FILE)).score.id == read(SourceFile("a.xml", FILE)).score.id


def test_a_scan_among_the_analyses_costs_only_itself():
    reading = read(SourceFile("a.xml", FILE, {"notes.pdf": PDF, "a.rntxt": b"m1 C: I"}))
    assert {layer.file for layer in reading.annotations} == {"a.rntxt"}
    assert any("notes.pdf: scans are not read" in text for text in reading.score.warnings)


def test_the_scans_of_a_zip_are_named_in_one_warning(tmp_path):
    scans = {f"page{number}.png": b"" for number in range(8)}
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, data in ({"a.xml": FILE, "analysis.txt": b"m1 C: I"} | scans).items():
            archive.writestr(name, data)
    warnings = []
    (found,) = find_scores(tmp_path / "all.zip", warnings.append)
    assert list(found.load().companions) == ["analysis.txt"]
    (warning,) = warnings
    assert "page0.png: scans are not read" in warning
    assert warning.endswith("page5.png and 2 more.")
