"""Motifs and their occurrences in the graph."""

from dataclasses import replace

from scoregraph.model.analysis import Analysis, Occurrence
from tests.music import harmonies, score

PIECE = score("G4 G4 G4 Eb4 F4 F4 F4 D4 C5 B4 C5 D5 C5 B4 C5 D5")
GRID = PIECE.ticks_per_quarter


def occurrence(motif, first, rank=1, **more):
    notes = tuple(range(first, first + 4))
    return Occurrence(motif, first * GRID, 4 * GRID, notes, rank, confidence=0.5, **more)


FOUND = Analysis(
    "motifs",
    "model",
    (
        occurrence("a", 0),
        occurrence("a", 4, variation=("transposed",), transposition=-2),
        occurrence("b", 8, rank=2),
        occurrence("b", 12, rank=2),
    ),
    "v1",
)


def count(store, label):
    return store.database.read(f"MATCH (x:{label}) RETURN count(x) AS n")[0]["n"]


def test_a_motif_is_a_node_that_comes_and_goes_with_its_layer(store):
    store.add(
        PIECE,
        [FOUND, harmonies(PIECE, (4, "Eb", "major triad"), (12, "Bb", "major triad"), key="Eb")],
    )
    assert store.load_with_layers(PIECE.id, tasks=["motifs"])[1] == (FOUND,)
    query = """
    MATCH (m:Motif {name: 'a', preferred: true})<-[:OCCURRENCE_OF]-(o)
    MATCH (o)-[:MADE_OF {index: 0}]->(:Note)<-[:COVERS]-(h:Harmony {preferred: true})
    RETURN [m.text, m.intervals, m.occurrences, m.source, o.measure, o.variation, h.numeral] AS row
    ORDER BY o.onset
    """
    motif = ["G4 G4 G4 Eb4", [0, 0, -4], 2, "model"]
    assert [found["row"] for found in store.database.read(query)] == [
        [*motif, "1", [], "I"],
        [*motif, "2", ["transposed"], "V"],
    ]

    store.put(PIECE, [replace(FOUND, items=FOUND.items[:2], model="v2")])
    assert (count(store, "Motif"), count(store, "Occurrence")) == (1, 2)
    store.delete(PIECE.id)
    assert (count(store, "Motif"), count(store, "Occurrence")) == (0, 0)
