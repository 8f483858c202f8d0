from dataclasses import replace

import pytest
import torch

from graphstore.export import export_score, export_scores
from scoregraph.errors import InputError
from scoregraph.graph import graph_of, score_of
from tests.music import heard, midi, musicxml, parse, played, score

FILE = musicxml("E5:2 D5:0 F5:2~ F5 r D5:2 C5:4", "C3+G3:4 G2 r:3 C3:4")


def assert_equal(exported, built):
    exported, built = exported.to_dict(), built.to_dict()
    assert exported.pop("_global_store") == built.pop("_global_store")
    torch.testing.assert_close(exported, built, rtol=0, atol=0)


@pytest.mark.parametrize("bars", [{}, {"first": "2", "last": "3"}, {"last": "1"}])
@pytest.mark.parametrize("traverse", [False, True])
def test_the_export_equals_the_graph_built_from_the_file(store, bars, traverse):
    piece = parse(FILE).score
    store.add(piece)
    exported = export_score(store, piece.id, **bars, traverse=traverse)
    assert exported.validate()
    assert_equal(exported, graph_of(piece, **bars).to_hetero())


def test_a_range_has_its_own_notes_and_the_relations_among_them(store):
    piece = parse(FILE).score
    store.add(piece)
    data = export_score(store, piece.id, first="2", last="2")
    assert data["note"].midi.tolist() == [43, 74]
    assert data["note", "silence", "note"].edge_index.tolist() == [[0], [1]]
    assert (data["beat"].num_nodes, data["measure"].num_nodes) == (4, 1)
    with pytest.raises(InputError, match="no measures from '9'"):
        export_score(store, piece.id, first="9")


def test_a_selection_is_one_batch(store):
    pieces = [score("C4 D4"), score("E4 F4 G4")]
    for piece in pieces:
        store.add(piece)
    batch = export_scores(store, [piece.id for piece in pieces])
    assert batch["note"].batch.tolist() == [0, 0, 1, 1, 1]
    assert batch["note", "follows", "note"].edge_index.tolist() == [[0, 2, 3], [1, 3, 4]]


def test_a_real_sonata_exports_as_it_is_built(store, shared):
    piece = parse((shared / "corpora/dlc/mozart_piano_sonatas/K279-1.tsv.gz").read_bytes()).score
    store.add(piece)
    assert_equal(export_score(store, piece.id, traverse=True), graph_of(piece).to_hetero())


def test_a_performance_keeps_its_seconds_and_leads_back_to_its_score(store):
    loose = [(479 * i + 37 * (i % 3), 479 * i + 411, 60 + i % 7) for i in range(40)]
    piece = parse(midi(played(*loose))).score
    assert piece.notes.onset_seconds is not None
    store.add(piece)
    exported = export_score(store, piece.id, traverse=True)
    assert_equal(exported, graph_of(piece).to_hetero())
    assert score_of(exported) == replace(piece, warnings=(), marks=(), metadata={})


def test_a_range_leads_back_to_a_score_that_starts_with_it(store):
    piece = parse(FILE).score
    store.add(piece)
    part = score_of(export_score(store, piece.id, first="2", last="2"))
    assert (heard(part), part.measures[0].number) == ([("G2", 0, 1), ("D5", 2, 2)], "2")
