"""Tables have every motif. Notation and figures mark only those that are asked for."""

import csv
import io
import json

import networkx
import pytest
from lxml import etree

from api.notebook.result import Result
from ingest import SourceFile, read_annotations
from ingest.export.exporting import write_score
from ingest.export.formats import format_for
from scoregraph.errors import InputError
from scoregraph.figures.svg import groups
from scoregraph.model.analysis import Analysis
from scoregraph.motifs.variation import occurrence_of, with_variations
from tests.drawings import by_id, words
from tests.ingest.export.test_labelling import FILES
from tests.music import cadences, musicxml, parse, score

NAME = "<b> & 'é'"
BLUE, ORANGE = "#0072B2", "#E69F00"
PIECE = score("C4 E4 G4 C5 D4 F#4 A4 D5")


def motifs(piece, first, second=()):
    """The motif `a`, and one with a name that is awkward in any markup."""
    items = [occurrence_of(piece, "a", notes, 1, 0.9) for notes in first]
    items += [occurrence_of(piece, NAME, notes, 2, 0.5) for notes in second]
    return Analysis("motifs", "model", tuple(with_variations(piece, items)), "v1")


LAYER = motifs(PIECE, [(0, 1, 2), (4, 5, 6)], [(2, 3)])


def test_tables_and_graphs_have_all_motifs():
    def written(name):
        return write_score(format_for(name), PIECE, [LAYER]).data

    (layer,) = json.loads(written("json"))["analyses"]
    assert layer["motifs"][0] == {
        "motif": "a", "rank": 1, "occurrences": 2, "text": "C4 E4 G4", "measures": ["1", "2"],
        "variations": ["transposed"], "source": "model", "model": "v1",
    }  # fmt: skip
    assert Result(PIECE, (LAYER,)).motif_summary.motif.tolist() == ["a", NAME]
    rows = csv.DictReader(io.StringIO(written("csv").decode()))
    assert [(x["motif"], x["other_motifs"], x["motif_variation"]) for x in rows][2:5] == [
        ("a", NAME, ""), (NAME, "", ""), ("a", "", "transposed")
    ]  # fmt: skip
    graph = networkx.parse_graphml(written("graphml"))
    assert graph.nodes["motif-1"]["name"] == NAME
    assert set(graph.successors("motifs-2")) == {"motif-1", "n2", "n3"}


@pytest.mark.parametrize("name", ["musicxml", "mei", "mscx"])
def test_a_file_gets_the_motifs_that_are_asked_for_in_place_of_earlier_ones(name):
    piece = parse(FILES[name]).score
    layers = [motifs(piece, [(0, 1)], [(2, 3)])]

    def marked(data, *names):
        return write_score(format_for(name, motifs=names), piece, layers, data).data

    def marks(data):
        root = etree.fromstring(data)
        heads = root.iter("{*}note", "Note")
        coloured = sum(bool(x.get("color")) or x.find("color") is not None for x in heads)
        return coloured, [text for text in root.itertext() if text.startswith("motif ")]

    assert marked(FILES[name]) == FILES[name]
    both = marked(FILES[name], "all")
    assert marks(both) == (4, ["motif a", f"motif {NAME}"])
    assert b"Motifs: predicted by the model v1" in both
    again = parse(both)
    assert (again.score.id, again.annotations, again.score.warnings) == (piece.id, (), ())
    assert marks(marked(both, NAME)) == (2, [f"motif {NAME}"])


@pytest.mark.parametrize("rebuilt", [False, True])
def test_all_heads_of_a_tied_note_are_coloured_and_not_its_unison(rebuilt):
    data = musicxml("C4:4~ C4:2 D4:2", "C4:4 B3:4")
    piece = parse(data).score
    upper = [note for note, part in enumerate(piece.notes.part) if part == 0]
    to = format_for("musicxml", motifs="a")
    written = write_score(to, piece, [motifs(piece, [upper])], data, rebuilt=rebuilt).data
    colours = [x.get("color") for x in etree.fromstring(written).iter("note")]
    assert colours == [BLUE, BLUE, BLUE, None, None]


def test_dezrann_has_them_on_request_and_reads_back_unchanged():
    layers = [cadences(PIECE, (3, "HC")), LAYER]
    plain, asked = (write_score(format_for("dez", motifs=x), PIECE, layers) for x in ((), "a"))
    assert [x["tag"] for x in json.loads(plain.data)["labels"]] == ["HC"]
    assert [x["tag"] for x in json.loads(asked.data)["labels"]] == ["a", "HC", "a"]
    assert not read_annotations(SourceFile("a.dez", asked.data), PIECE).edits
    missing = write_score(format_for("dez", motifs="z"), PIECE, layers)
    assert missing.warnings == (f"The score has no motif 'z'. Its first are a, {NAME}.",)
    with pytest.raises(InputError, match="not in krn"):
        format_for("krn", motifs="a")


def test_a_figure_colours_the_notes_and_says_whose_the_motifs_are():
    svg = etree.fromstring(Result(PIECE, (LAYER,)).show(motif=[NAME]).svg)
    assert [by_id(svg, f"n{x}").get("fill") for x in (1, 2)] == [None, ORANGE.lower()]
    assert words(by_id(svg, "motifs-0")) == NAME
    assert "Motifs: predicted by the model v1" in words(groups(svg, "drawing-credits")[0])
