"""`(:Analysis)`: what is stored of a layer beside its labels."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pydantic import TypeAdapter

from graphstore.analyses.stamps import parse_stamp, stamp
from graphstore.database import Row, Transaction, rows, write_lists
from scoregraph.model.analysis import Analysis, Occurrence, Pattern, Removal, preferred
from scoregraph.model.ranges import TimeRange

_REJECTED = TypeAdapter(tuple[Pattern | Occurrence, ...])
_REMOVALS = TypeAdapter(tuple[Removal, ...])

# Spelling and staves keep their labels on the node, so it is not read whole.
_LIST = """
MATCH (:Score {id: $score})<-[:OF]-(a:Analysis)
RETURN a.id AS id, a.digest AS digest, a.serial AS serial, a.preferred AS preferred,
  a {.task, .source, .author, .model, .until_ticks, .file, .file_key, .format, .added_by,
    from_ticks: coalesce(a.from_ticks, 0), fits: coalesce(a.fits, true),
    chosen: coalesce(a.chosen, false)} AS plain,
  a.checked AS checked, coalesce(a.checked_ticks, []) AS checked_ticks,
  coalesce(a.gap_ticks, []) AS gap_ticks,
  coalesce(a.made_from, []) AS made_from, coalesce(a.built_on, []) AS built_on,
  coalesce(a.rejected, '[]') AS rejected, coalesce(a.removals, '[]') AS removals
ORDER BY a.serial
"""
_CREATE = """
MATCH (s:Score {id: $score})
UNWIND $layers AS layer
CREATE (a:Analysis)-[r:OF]->(s)
SET a = layer, a.score_id = s.id, a.created = datetime.transaction(),
  r.source = a.source, r.preferred = a.preferred
WITH a WHERE a.model IS NOT NULL
MERGE (m:Model {task: a.task, version: a.model})
CREATE (a)-[:MADE_BY {source: a.source, preferred: a.preferred}]->(m)
"""
_REVISE = """
MATCH (a:Analysis {id: $layer.id})-[r:OF]->()
SET a += $layer, a.created = datetime(), r.source = a.source
"""
_NOTE_FILE = "MATCH (a:Analysis {id: $layer}) SET a.file_key = $key"
_CHOOSE = """
MATCH (:Score {id: $score})<-[:OF]-(a:Analysis {task: $task})
SET a.chosen = CASE WHEN a.id = $layer THEN true END
"""


@dataclass(frozen=True)
class Header:
    """A stored layer."""

    id: str
    layer: Analysis
    """Without its items."""
    digest: str
    serial: int
    preferred: bool
    """As the graph has it. No layer of a replaced edition is preferred there."""


def layer_id(score_id: str, layer: Analysis) -> str:
    """A score has one layer for each task and maker."""
    return hashlib.sha256(repr((score_id, layer.task, *layer.maker)).encode()).hexdigest()[:16]


def new_header(score_id: str, layer: Analysis, stored: Sequence[Header]) -> Header:
    """For a layer that is to be stored after the others."""
    serial = 1 + max((header.serial for header in stored), default=0)
    return Header(
        layer_id(score_id, layer), replace(layer, items=()), layer.digest, serial, preferred=False
    )


def counting(stored: Sequence[Header]) -> dict[str, Header]:
    """By task, the layer that counts, also in a replaced edition."""
    best = preferred([header.layer for header in stored])
    return {x.layer.task: x for x in stored if any(x.layer is layer for layer in best)}


def bases(stored: Sequence[Header]) -> dict[str, Header]:
    """By task, the layer that would count without corrections."""
    return counting([header for header in stored if not header.layer.is_combined])


def read_headers(tx: Transaction, score_id: str) -> list[Header]:
    """In the order of storing."""
    return [
        Header(row["id"], _layer(row), row["digest"], row["serial"], row["preferred"])
        for row in rows(tx, _LIST, score=score_id)
    ]


def _layer(row: Row) -> Analysis:
    return Analysis(
        **row["plain"],
        items=(),
        checked=None if row["checked"] is None else tuple(row["checked"]),
        checked_ranges=_ranges(row["checked_ticks"]),
        gaps=_ranges(row["gap_ticks"]),
        made_from=tuple(map(parse_stamp, row["made_from"])),
        built_on=tuple(row["built_on"]),
        rejected=_REJECTED.validate_json(row["rejected"]),
        removals=_REMOVALS.validate_json(row["removals"]),
    )


def _ranges(borders: Sequence[int]) -> tuple[TimeRange, ...]:
    return tuple(zip(borders[::2], borders[1::2], strict=True))


def create_headers(tx: Transaction, score_id: str, headers: Sequence[Header]) -> None:
    """Make the nodes, to which the labels are then added."""
    write_lists(tx, _CREATE, score=score_id, layers=[_properties(x) for x in headers])


def revise_header(tx: Transaction, header: Header) -> None:
    """Write a stored layer's node anew."""
    rows(tx, _REVISE, layer=_properties(header))


def note_file_key(tx: Transaction, header: Header, key: str | None) -> None:
    """Record which file a stored layer came from."""
    rows(tx, _NOTE_FILE, layer=header.id, key=key)


def flag_chosen(tx: Transaction, score_id: str, header: Header) -> None:
    """Make a layer the only chosen one of its task."""
    rows(tx, _CHOOSE, score=score_id, task=header.layer.task, layer=header.id)


def _properties(header: Header) -> Row:
    layer = header.layer
    return {
        "id": header.id,
        "digest": header.digest,
        "serial": header.serial,
        "preferred": header.preferred,
        "task": layer.task,
        "source": layer.source,
        "author": layer.author,
        "model": layer.model,
        "file": layer.file,
        "file_key": layer.file_key,
        "format": layer.format,
        "added_by": layer.added_by,
        "fits": None if layer.fits else False,
        "chosen": layer.chosen or None,
        "from_ticks": layer.from_ticks or None,
        "until_ticks": layer.until_ticks,
        "checked": layer.checked,
        "checked_ticks": [ticks for span in layer.checked_ranges for ticks in span] or None,
        "gap_ticks": [ticks for span in layer.gaps for ticks in span] or None,
        "made_from": [stamp(*made_from) for made_from in layer.made_from] or None,
        "built_on": list(layer.built_on) or None,
        "rejected": _REJECTED.dump_json(layer.rejected).decode() if layer.rejected else None,
        "removals": _REMOVALS.dump_json(layer.removals).decode() if layer.removals else None,
    }
