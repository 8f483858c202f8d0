"""An annotation of the first measures, with the model's labels after it."""

from dataclasses import replace

from ingest import SourceFile, read_annotations
from scoregraph.combining import with_combined
from scoregraph.model.document import to_document
from tests.music import CADENCE, harmonies, score, writer_for

PIECE = score(*CADENCE)
MAJOR = "major triad"
BEGUN = replace(
    harmonies(PIECE, (4, "C", MAJOR), author="Ana"), until_ticks=4 * PIECE.ticks_per_quarter - 1
)
PREDICTED = harmonies(PIECE, (8, "G", MAJOR), (4, "C", MAJOR), source="model", model="v1")
LAYERS = with_combined(PIECE, [BEGUN, PREDICTED])


def test_the_document_says_where_the_annotation_ends_and_calls_nothing_checked():
    annotation, _, both = to_document(PIECE, LAYERS)["analyses"]
    assert (annotation["until"], both["annotated"]) == (4, {"onset": 0, "duration": 4})
    assert [(x["onset"], x["source"]) for x in both["items"]] == [
        (0, "annotation"),
        (4, "model"),
        (8, "model"),
    ]
    assert "checked" not in both


def test_an_export_does_not_name_her_as_the_analyst_of_the_predictions():
    data = writer_for("rntxt")(PIECE, LAYERS)
    assert b"Analyst: Ana, with predictions by Scoregraph\n" in data
    found = read_annotations(SourceFile("a.rntxt", data), PIECE)
    assert [edit.author for edit in found.edits] == ["Ana"]
    assert [(layer.source, len(layer.items)) for layer in found.layers] == [("model", 2)]
