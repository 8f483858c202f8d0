"""An export of a stored score, edited in a text editor and attached again."""

import pytest

from graphstore.scores.provenance import keep_provenance
from ingest import SourceFile
from ingest.exporting import format_for
from scoregraph.model.analysis import Origin, preferred
from scoregraph.model.origin import origin_of
from tests.ingest.annotations.test_edited_exports import MODEL, PIECE, predictions, retyped
from tests.scoregraph.writers.test_credits import KNOWN
from workers.services.annotations import annotate
from workers.services.exports import export_stored


def export(context, name):
    score, layers = context.store.load_with_layers(PIECE.id)
    return export_stored(context, format_for(name), score, layers).data.decode()


def counting(context):
    (layer,) = preferred(context.store.load_with_layers(PIECE.id, tasks=["harmony"])[1])
    return [(harmony.text, origin_of(layer, harmony)) for harmony in layer.items]


@pytest.mark.parametrize("name", ["rntxt", "musicxml"])
def test_each_persons_edits_are_stored_under_her_name_and_only_once(context, name):
    context.store.add(PIECE, predictions(PIECE))
    context.database.writing(lambda tx: keep_provenance(tx, PIECE.id, [KNOWN]))
    annotate(context, PIECE.id, SourceFile("a.txt", b"m1 C: I\nm2 IV"), "Amy")
    first = SourceFile("b", retyped(export(context, name), "V7", "V").encode())
    assert b"da2e28" in first.data
    assert annotate(context, PIECE.id, first, "Ben").corrections == 1
    second = SourceFile("c", retyped(export(context, name), "IV", "vi").encode())
    assert [annotate(context, PIECE.id, second, "Cleo").corrections for _ in "12"] == [1, 0]
    assert counting(context) == [
        ("I", Origin("annotation", "Amy")),
        ("vi", Origin("correction", "Cleo")),
        ("ii", MODEL),
        ("V", Origin("correction", "Ben")),
        ("I", MODEL),
    ]
    stored = context.store.load_with_layers(PIECE.id, sources=["annotation"])[1]
    assert [(layer.author, layer.file) for layer in stored] == [("Amy", "a.txt")]
