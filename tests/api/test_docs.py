"""The examples in the docs are real."""

import re
from dataclasses import replace
from pathlib import Path

import nbclient
import nbformat
import pytest

from graphstore.cypher.pool import QueryPool
from ingest import SourceFile, read_annotations
from learners.analyze import analyze
from learners.cards import shipped_models
from scoregraph.model.analysis import Analysis, Segment
from scoregraph.model.catalog import Entry
from scoregraph.model.marks import Mark
from scoregraph.settings import Settings
from tests.graphstore.search.test_motifs import song
from tests.graphstore.test_own_terms import LAYERS as CLAUSULA_LAYERS
from tests.graphstore.test_own_terms import PIECE as CLAUSULA
from tests.music import CADENCE, cadences, parse, score
from tests.platforms import PATIENCE
from tests.workers.test_patterns import chorale
from tests.workers.test_ties import MASS, MODEL, keep_up

ROOT = Path(__file__).parents[2]
TEXT = "\n".join(path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")])


ANALYSIS = b"m1 c: i b3 V7/iv b4 iv\nm2 Ger65 b2 V b3 VI b4 Eb: IV\nm3 c: I"


def test_every_cypher_example_finds_something(context):
    """One piece has the models' layers and an annotation, and others have what only they show."""
    piece, store = score(*CADENCE), context.store
    marks = (Mark("fermata", 384, 0, 0, 1, 1, "", 35), Mark("lyric", 0, 0, 0, 1, 1, "Lob", 3, 1))
    annotated = read_annotations(SourceFile("a", ANALYSIS), piece).layers
    phrase = Analysis("form", "annotation", (Segment(0, 576, "phrase", "", 384),))
    layers = [*analyze(piece, shipped_models()), *annotated, phrase]
    store.add(replace(piece, marks=marks), layers, entry=Entry(composer="Amy Beach", year=1896))
    other = score("E5 F5 E5 C5:2 B4 C5:2", "G4 A4 G4:2 G4:2 G4:2", "C4 D4 C4:2 G3:2 C3:2")
    chords = read_annotations(SourceFile("a", b"m1 C: I b2 ii b3 I\nm2 V b3 I"), other).layers
    *bars, last = other.measures
    store.add(
        replace(other, measures=(*bars, replace(last, repeat_end=True))),
        [
            *analyze(other, shipped_models(), ["lines", "cadence"]),
            *chords,
            cadences(other, (6, "PAC")),
        ],
    )
    suspended = parse(chorale()).score
    store.add(suspended, analyze(suspended, shipped_models()))
    store.add(CLAUSULA, CLAUSULA_LAYERS, entry=Entry(idiom="modal polyphony"))
    sung, labels = song("Song", "C", "model")
    store.add(sung, [*labels, cadences(sung, (14, "PAC"))], entry=Entry(composer="Amy Beach"))
    keep_up(context, MASS, MODEL)
    queries = re.findall(r"```cypher\n(.*?)```", TEXT, re.DOTALL)
    assert len(queries) >= 20
    with QueryPool(store.database.address, Settings()) as pool:
        assert [query for query in queries if not pool.run(query).rows] == []


def test_the_notebook_runs_and_shows_notation(tmp_path):
    notebook = nbformat.read(ROOT / "docs/first-analysis.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, startup_timeout=PATIENCE).execute(cwd=tmp_path)
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    assert any("image/svg+xml" in data for data in shown)
    assert any("PAC" in data.get("text/plain", "") for data in shown)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bwv269.rntxt", "opening.pdf"]


def test_links_lead_to_pages_and_headings_that_exist():
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", path.read_text()):
            target = path.parent / name if name else path
            assert target.exists(), (path.name, name)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)$", target.read_text().lower())
                slugs = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                assert anchor in slugs, (path.name, name, anchor)


@pytest.mark.parametrize("name", Settings.model_fields)
def test_every_setting_is_described(name):
    assert re.search(rf"`(SCOREGRAPH_)?{name.upper()}`", TEXT)
