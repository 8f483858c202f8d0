"""The readers against the public files, their right answers, and partitura."""

import warnings
from collections import Counter

import partitura
import pytest

from ingest import SourceFile, read_all
from ingest.files.sources import find_scores
from tests.music import heard

OTHER_EDITIONS = ("01_Fruhlingslied", "03_Nach_Sevilla", "06_Kriegslied_des_Mays")
"""Songs whose two files have different measures or notes in them."""


def alone(path):
    return read_all(SourceFile(path.name, path.read_bytes()))[0].score


@pytest.mark.parametrize("folder", ["musicxml-suite", "mei", "kern", "match"])
def test_every_valid_file_is_read(shared, folder):
    found = [f for f in find_scores(shared / "formats" / folder) if "32ad" not in f.path.name]
    assert all(reading.score.measures for file in found for reading in read_all(file.load()))


def test_musescore_files_match_dcmls_tables(shared):
    paths = list(shared.glob("formats/dcml/*/MS3/*.mscx"))
    assert len(paths) == 18
    for path in paths:
        (table,) = find_scores(path.parents[1] / "notes" / f"{path.stem}.notes.tsv")
        own, right = (read_all(file.load())[0] for file in (find_scores(path)[0], table))
        assert (heard(own.score), own.score.measures) == (heard(right.score), right.score.measures)
        assert own.annotations[0].items == right.annotations[0].items


def test_a_song_is_the_same_as_mxl_and_mscz(shared):
    paths = list(shared.glob("formats/when-in-rome/*/*.mscz"))
    differ = [p for p in paths if heard(alone(p)) != heard(alone(p.with_name("score.mxl")))]
    assert len(paths) == 31
    assert all(path.parent.name.endswith(OTHER_EDITIONS) for path in differ)


@pytest.mark.parametrize("corpus", ["piano", "mikrokosmos", "chorales", "inventions"])
def test_partitura_finds_the_same_notes(shared, corpus):
    """benchmarks/readers.py compares all files, and docs/formats.md explains where they differ."""
    for file in find_scores(shared / "corpora" / corpus)[3::80]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parts = partitura.load_score(str(file.path)).parts
        theirs = [(n["pitch"], float(n["duration_quarter"])) for p in parts for n in p.note_array()]
        piece = alone(file.path)
        ours = [(note.midi, piece.quarters(note.duration_ticks)) for note in piece.notes.rows()]
        bags = [Counter((p, round(d, 3)) for p, d in notes if d) for notes in (ours, theirs)]
        # partitura drops the ties that lack their second half, of which Debussy's scores have some.
        allowed = 10 if "debussy" in str(file.path) else 0
        assert (bags[1] - bags[0]).total() <= allowed >= (bags[0] - bags[1]).total(), file.path
