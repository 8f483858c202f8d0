"""Figures, chord symbols, keys and modal cadences in the graph."""

from dataclasses import replace

from scoregraph.model.analysis import Analysis, Figures, KeySpan, ModalCadence
from scoregraph.model.score import Part
from scoregraph.model.stated import chord_symbol
from scoregraph.theory.pitch import Key
from tests.music import score

PIECE = replace(
    score("D5:3 C#5 D5:4", "F4:2 E4:2 D4:4"), parts=(Part("P1", "Cantus"), Part("P2", "Tenor"))
)
"""A clausula vera on D, with its 7-6."""
Q = PIECE.ticks_per_quarter
FIGURES = (
    Figures(0, 2 * Q, ("6", "3"), (0,), ("3",)),
    Figures(2 * Q, Q, ("7",), (2,)),
    Figures(3 * Q, Q, ("#6",), (2,)),
)
SYMBOLS = (chord_symbol(PIECE, "Dm/F", 0, 4 * Q), chord_symbol(PIECE, "N.C.", 4 * Q, 4 * Q))
CADENCE = ModalCadence(
    4 * Q, "clausula vera", None, (5, 4), 0.75, goal=2, roles=("cantizans", "tenorizans")
)
LAYERS = (
    Analysis("figures", "annotation", FIGURES),
    Analysis("symbols", "annotation", SYMBOLS),
    Analysis("keys", "model", (KeySpan(0, 8 * Q, Key.parse("d"), 0.5),), "v1"),
    Analysis("cadence", "model", (CADENCE,), "v1"),
)


def test_they_are_nodes_at_their_notes_until_the_score_goes(store):
    def found(query):
        return [tuple(row.values()) for row in store.database.read(query)]

    store.add(PIECE, LAYERS)
    assert store.load_with_layers(PIECE.id)[1] == LAYERS
    assert found("""
        MATCH (n)<-[:STANDS_ON]-(a:Figures {text: '7', preferred: true})-[:NEXT]->(b)-[:AT]->(beat)
        RETURN n.name, b.figures, a.source, beat.onset
    """) == [("E4", ["#6"], "annotation", 3.0)]
    assert found("""
        MATCH (c:ChordSymbol)-[:SPANS {chord_tone: false}]->(n)
        RETURN c.root, c.bass, n.name ORDER BY n.onset
    """) == [("D", "F", "E4"), ("D", "F", "C#5")]
    assert found("MATCH (k:KeySpan)-[:SPANS]->(n) RETURN k.key, count(n)") == [("d", 6)]
    assert found("""
        MATCH (c:Cadence)-[r:ARRIVES_ON]->(n), (p:Part {score_id: n.score_id, id: n.part})
        RETURN c.goal, r.role, p.name ORDER BY p.name
    """) == [("D", "cantizans", "Cantus"), ("D", "tenorizans", "Tenor")]
    store.delete(PIECE.id)
    assert found("MATCH (x:Figures|ChordSymbol|KeySpan|Cadence) RETURN x") == []
