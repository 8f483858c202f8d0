"""Subgraphs of the store as PyTorch Geometric `HeteroData`."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import numpy as np

from graphstore.database import Transaction, rows
from graphstore.store import Store
from scoregraph.errors import InputError
from scoregraph.graph import NODE_COLUMNS, SECONDS_COLUMNS, ScoreGraph, graph_of, measure_range
from scoregraph.model.analysis import SOURCES, Analysis
from scoregraph.model.relations import RELATIONS

if TYPE_CHECKING:
    from torch_geometric.data import HeteroData

_HEAD = """
MATCH (s:Score {id: $id})
WITH s, COLLECT { MATCH (s)-[:HAS_MEASURE]->(m) RETURN m ORDER BY m.index } AS measures,
  COLLECT { MATCH (s)-[:HAS_PART]->(p) RETURN p ORDER BY p.index } AS parts
RETURN s.ticks_per_quarter AS grid, s.title AS title, s.spelled AS spelled,
  coalesce(s.variant, '') AS variant,
  coalesce(head([(s)-[:BY]->(c) | c.name]), '') AS composer, coalesce(s.aligned, false) AS aligned,
  EXISTS { (n:Note {score_id: $id, id: 'n0'}) WHERE n.onset_seconds IS NOT NULL } AS performed,
  [p IN parts | p.id] AS part_ids, [p IN parts | p.name] AS part_names,
  [m IN measures | m.number] AS measure_numbers, [m IN measures | m.ending] AS measure_endings
"""
_EXPRESSIONS = {
    "part": "$part_index[x.part]",
    "grace_order": "coalesce(x.grace_order, 0)",
    "fermata": "toInteger(EXISTS { (x)<-[:ON]-(:Mark {kind: 'fermata'}) })",
    "numerator": "toInteger(split(x.time, '/')[0])",
    "denominator": "toInteger(split(x.time, '/')[1])",
}
"""The columns that are not stored as they are exported."""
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
        return export_with_layers(store, score_id, tasks=())[0]
    return store.snapshot(score_id, lambda tx: _read(tx, score_id, first, last)).to_hetero()


def export_with_layers(
    store: Store,
    score_id: str,
    *,
    tasks: Collection[str] | None = None,
    sources: Collection[str] = SOURCES,
) -> tuple["HeteroData", tuple[Analysis, ...]]:
    """A whole score and its layers as of one moment. A layer's notes are rows of `note`."""
    score, layers = store.load_with_layers(score_id, tasks=tasks, sources=sources)
    return graph_of(score).to_hetero(), layers


def export_scores(store: Store, score_ids: Sequence[str]) -> "HeteroData":
    """Several scores as one `Batch`, whose `batch` vectors say which node is whose."""
    from torch_geometric.data import Batch

    if not score_ids:
        raise InputError("The selection has no scores.")
    return Batch.from_data_list([export_score(store, score_id) for score_id in score_ids])


def _read(tx: Transaction, score_id: str, first: str | None, last: str | None) -> ScoreGraph:
    head = rows(tx, _HEAD, id=score_id)[0]
    grid, bars = head.pop("grid"), measure_range(head["measure_numbers"], first, last)
    for name in ("measure_numbers", "measure_endings"):
        head[name] = head[name][bars.start : bars.stop]
    part_index = {part: index for index, part in enumerate(head["part_ids"])}

    def columns(match: str, expressions: Sequence[str], dtype: type = np.int64) -> np.ndarray:
        query = match + f"RETURN [{', '.join(f'collect({e})' for e in expressions)}] AS columns"
        (found,) = rows(
            tx, query, id=score_id, start=bars.start, stop=bars.stop, part_index=part_index
        )
        table: np.ndarray = np.array(found["columns"], dtype=dtype)
        return table

    nodes = {}
    for kind, names in NODE_COLUMNS.items():
        table = columns(_NODES[kind], [_EXPRESSIONS.get(name, f"x.{name}") for name in names])
        nodes[kind] = dict(zip(names, table[:, table[0].argsort()], strict=True))
    for flag, pair in SECONDS_COLUMNS.items():
        seconds = np.zeros((len(pair), len(nodes["note"]["index"])))
        if head[flag]:
            wanted = ["x.index", *(f"coalesce(x.{name}, NaN)" for name in pair)]
            table = columns(_NODES["note"], wanted, float)
            seconds = table[1:, table[0].argsort()]
        nodes["note"] |= dict(zip(pair, seconds, strict=True))
    edges = {
        (source, name.lower(), target): columns(
            _NODES[source] + f"MATCH (x)-[:{name}]->(y) ", ["x.index", "y.index"]
        )
        for source, name, target in _EDGES
    }
    return ScoreGraph(score_id, grid, nodes, edges, head)
