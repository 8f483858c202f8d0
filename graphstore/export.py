"""Subgraphs of the store as PyTorch Geometric `HeteroData`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from graphstore.database import Transaction, rows
from graphstore.store import Store
from scoregraph.errors import InputError
from scoregraph.graph import NODE_COLUMNS, ScoreGraph, graph_of, measure_range
from scoregraph.model.relations import RELATIONS

if TYPE_CHECKING:
    from torch_geometric.data import HeteroData

_NUMBERS = """
MATCH (s:Score {id: $id})
RETURN s.ticks_per_quarter AS grid,
  COLLECT { MATCH (s)-[:HAS_MEASURE]->(m) RETURN m.number ORDER BY m.index } AS numbers
"""
_MEASURES = "MATCH (m:Measure {score_id: $id}) WHERE $start <= m.index < $stop "
_NODES = {
    "note": _MEASURES + "MATCH (m)-[:HAS_BEAT]->()-[:HAS_NOTE]->(x) ",
    "beat": _MEASURES + "MATCH (m)-[:HAS_BEAT]->(x) ",
    "measure": _MEASURES + "WITH m AS x ",
}
_EDGES = (
    *(("note", name, "note") for name in RELATIONS),
    ("beat", "HAS_NOTE", "note"),
    ("measure", "HAS_BEAT", "beat"),
    ("beat", "NEXT", "beat"),
    ("measure", "NEXT", "measure"),
)


def export_score(
    store: Store,
    score_id: str,
    *,
    first: str | None = None,
    last: str | None = None,
    traverse: bool = False,
) -> "HeteroData":
    """A whole score, or its measures from the number `first` to the number `last`.

    The relations of a whole score are built again from its notes, which gives the same graph
    several times as fast. With `traverse`, and for a range, they are read from the database.
    """
    if first is None and last is None and not traverse:
        return graph_of(store.load(score_id)).to_hetero()
    return store.snapshot(score_id, lambda tx: _read(tx, score_id, first, last)).to_hetero()


def export_scores(store: Store, score_ids: Sequence[str]) -> "HeteroData":
    """Several scores as one `Batch`, whose `batch` vectors say which node is whose."""
    from torch_geometric.data import Batch

    if not score_ids:
        raise InputError("The selection has no scores.")
    return Batch.from_data_list([export_score(store, score_id) for score_id in score_ids])


def _read(tx: Transaction, score_id: str, first: str | None, last: str | None) -> ScoreGraph:
    head = rows(tx, _NUMBERS, id=score_id)[0]
    bars = measure_range(head["numbers"], first, last)

    def columns(match: str, expressions: Sequence[str]) -> np.ndarray:
        query = match + f"RETURN [{', '.join(f'collect({e})' for e in expressions)}] AS columns"
        (found,) = rows(tx, query, id=score_id, start=bars.start, stop=bars.stop)
        return np.array(found["columns"], dtype=np.int64)

    nodes = {}
    for kind, names in NODE_COLUMNS.items():
        table = columns(_NODES[kind], [f"x.{name}" for name in names])
        nodes[kind] = dict(zip(names, table[:, table[0].argsort()], strict=True))
    edges = {
        (source, name.lower(), target): columns(
            _NODES[source] + f"MATCH (x)-[:{name}]->(y) ", ["x.index", "y.index"]
        )
        for source, name, target in _EDGES
    }
    return ScoreGraph(score_id, head["grid"], nodes, edges)
