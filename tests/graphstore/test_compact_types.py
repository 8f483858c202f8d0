import numpy as np
import pytest

from graphstore.compact_types import needing_doubles, small_integers
from scoregraph.model.analysis import Analysis, Link, Spelling, StaffChoice
from tests.graphstore.test_store import MODEL, ask
from tests.music import score


def test_only_what_fits_is_narrowed():
    assert needing_doubles(np.array([0.5, 1 / 3, 2.0**24 + 1])) == [None, 1 / 3, 2.0**24 + 1]
    assert small_integers(np.array([-1, 127])) == b"\xff\x7f"
    assert small_integers(np.array([-1, 128])) == [-1, 128]


def test_queries_see_exact_times_and_signed_integers(store):
    piece = score("C5:1/3 Bb3:2/3 Eb3:3")
    store.add(piece, [Analysis("lines", items=(Link(0, 1, 0.9), Link(1, 2)), **MODEL)])
    notes = ask(store, "MATCH (n:Note) RETURN n.onset, n.duration, n.tpc ORDER BY n.index")
    assert notes == [(0.0, 1 / 3, 0), (1 / 3, 2 / 3, -2), (1.0, 3.0, -3)]
    links = ask(store, "MATCH (n)-[r:LINE_NEXT]->() RETURN r.semitones, r.confidence ORDER BY n.id")
    assert links == [(-14, pytest.approx(0.9)), (-7, None)]
    assert ask(store, "MATCH (n:Note {onset: 1, tpc: -3}) RETURN n.name") == [("Eb3",)]
    assert ask(store, "MATCH (x) WHERE x.singles IS NOT NULL RETURN x") == []


def test_layers_come_back_equal_with_few_items_or_no_confidence(store):
    piece = score("C4 D4 E4")
    layers = (
        Analysis("lines", items=(Link(0, 1, 0.1234), Link(1, 2, 1.0)), **MODEL),
        Analysis("lines", "annotation", (Link(0, 2),), author="edition"),
        Analysis("voices", items=(), **MODEL),
        Analysis("staves", items=(), **MODEL),
        Analysis("staves", "annotation", (StaffChoice(1, 2),), author="edition"),
        Analysis("spelling", items=(Spelling(0, 0, -1, 0.0), Spelling(1, 2, -1, 0.7)), **MODEL),
    )
    store.add(piece, layers)
    assert store.load_with_layers(piece.id)[1] == layers
    assert ask(store, "MATCH (a)-[:LINE_NEXT {preferred: true}]->(b) RETURN a.name, b.name") == [
        ("C4", "E4")
    ]
