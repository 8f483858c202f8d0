from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scoregraph.errors import InputError
from scoregraph.model.notes import Note, Notes
from scoregraph.model.relations import RELATIONS, note_relations
from tests.music import score


def naive_relations(notes):
    onset, offset = notes.onset_ticks.tolist(), notes.offset_ticks.tolist()
    found = {name: [] for name in RELATIONS}
    for u, v in permutations(range(len(notes)), 2):
        if onset[u] == onset[v] and u < v:
            found["ONSET"].append((u, v))
        if onset[u] < onset[v] < offset[u]:
            found["DURING"].append((u, v))
        if onset[u] < offset[u] == onset[v]:
            found["FOLLOWS"].append((u, v))
        if offset[u] < onset[v] and not any(offset[u] <= time < onset[v] for time in onset):
            found["SILENCE"].append((u, v))
    return found


def pairs(notes):
    return {name: list(map(tuple, e.T.tolist())) for name, e in note_relations(notes).items()}


rows = st.tuples(st.integers(0, 16), st.integers(0, 6), st.integers(60, 64)).map(
    lambda row: Note(*row, 0)
)


@settings(max_examples=300)
@given(st.lists(rows, min_size=1, max_size=25))
def test_the_fast_builder_equals_the_naive_one(notes):
    ordered = Notes.from_rows(notes).sorted()
    assert pairs(ordered) == naive_relations(ordered)


def test_two_voices_have_all_four_relations():
    piece = score("E4 F4 r G4", "C3:2")
    names = piece.notes.names()
    named = {k: [(names[u], names[v]) for u, v in edges] for k, edges in pairs(piece.notes).items()}
    assert named == {
        "ONSET": [("C3", "E4")],
        "DURING": [("C3", "F4")],
        "FOLLOWS": [("E4", "F4")],
        "SILENCE": [("C3", "G4"), ("F4", "G4")],
    }


def test_a_performance_has_a_tolerance_of_30_ms():
    notes = replace(
        score("C4 E4 G4 A4").notes,
        onset_seconds=np.array([0.0, 0.02, 0.5, 1.0]),
        duration_seconds=np.array([0.48, 0.52, 0.46, 0.5]),
    )
    assert pairs(notes) == {
        "ONSET": [(0, 1)],
        "DURING": [(1, 2)],
        "FOLLOWS": [(0, 2)],
        "SILENCE": [(1, 3), (2, 3)],
    }


def test_a_huge_cluster_is_refused_before_it_is_built():
    with pytest.raises(InputError, match="49,995,000 relations"):
        note_relations(Notes.from_rows([Note(0, 1, 60, 0)] * 10_000))
