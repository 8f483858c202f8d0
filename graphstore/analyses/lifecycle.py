"""Adding, replacing, preferring and reading whole layers. Writers hold the score's lock."""

import hashlib
from collections.abc import Collection, Sequence
from typing import Protocol

from graphstore.analyses import cadences, harmonies, labels, patterns, segments
from graphstore.analyses.links import MATCH_LINKS, Chords, Links
from graphstore.analyses.note_facts import Spellings, Staves
from graphstore.analyses.stamps import parse_stamp, stamp
from graphstore.database import Row, Transaction, rows, write_lists
from scoregraph.model.analysis import SOURCES, Analysis, Item
from scoregraph.model.record import PATTERNS
from scoregraph.model.score import Score


class _Kind(Protocol):
    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None: ...

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]: ...


_BETWEEN_NOTES = {"lines": "LINE_NEXT", "voices": "VOICE_NEXT", "chords": "CHORD_WITH"}
_KINDS: dict[str, _Kind] = {
    "harmony": harmonies,
    "cadence": cadences,
    "form": segments,
    "patterns": patterns,
    "lines": Links(_BETWEEN_NOTES["lines"]),
    "voices": Links(_BETWEEN_NOTES["voices"]),
    "chords": Chords(Links(_BETWEEN_NOTES["chords"])),
    "staves": Staves(),
    "spelling": Spellings(),
}

_LIST = """
MATCH (:Score {id: $score})<-[:OF]-(a:Analysis)
RETURN a.id AS id, a.task AS task, a.source AS source, a.author AS author, a.model AS model,
  a.until_ticks AS until_ticks, a.digest AS digest, a.preferred AS preferred, a.serial AS serial,
  a.checked AS checked, coalesce(a.checked_ticks, []) AS checked_ticks,
  coalesce(a.made_from, []) AS made_from, coalesce(a.built_on, []) AS built_on,
  coalesce(a.rejected, '[]') AS rejected
ORDER BY a.serial
"""
_CREATE = """
MATCH (s:Score {id: $score})
UNWIND $layers AS layer
CREATE (a:Analysis)-[r:OF]->(s)
SET a = layer, a.created = datetime(), r.source = a.source, r.preferred = a.preferred
WITH a WHERE a.model IS NOT NULL
MERGE (m:Model {task: a.task, version: a.model})
CREATE (a)-[:MADE_BY {source: a.source, preferred: a.preferred}]->(m)
"""
_REVISE = "MATCH (a:Analysis {id: $layer.id}) SET a = $layer, a.created = datetime()"
_DELETE = """
MATCH (a:Analysis {id: $layer})
CALL (a) { MATCH (a)-[:HAS_ITEM]->(item) DETACH DELETE item }
DETACH DELETE a
"""
_PREFER = """
MATCH (a:Analysis {id: $layer})
UNWIND [a] + [(a)-[:HAS_ITEM]->(item) | item] AS node
SET node.preferred = $preferred
WITH node MATCH (node)-[r]->() SET r.preferred = $preferred
"""


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def put_layers(tx: Transaction, score: Score, layers: Sequence[Analysis]) -> bool:
    """Store each layer in place of the one with its task, source and author.

    Returns whether anything changed. A layer that says the same as a stored one is left out.
    """
    stored = rows(tx, _LIST, score=score.id) if layers else []
    # A correction of the harmony leaves this to the renewal of the patterns, which follows it.
    relink = any(
        x.task == "patterns" or (x.task == "harmony" and x.source != "correction") for x in layers
    )
    if relink and _has_task(stored, "patterns"):
        patterns.unlink_harmonies(tx, score.id)
    # Of an analysis and its conversion, which say the same, the later is the preferred.
    latest = {(layer.task, layer.digest): index for index, layer in enumerate(layers)}
    changed, unwritten = [], dict[str, Analysis]()
    for index, layer in enumerate(layers):
        if latest[layer.task, layer.digest] == index and _put(tx, score, layer, stored, unwritten):
            changed.append(layer)
    if new := [row for row in stored if row["id"] in unwritten]:
        write_lists(tx, _CREATE, score=score.id, layers=new)
    for row in new:
        _KINDS.get(row["task"], labels).write(tx, score, row["id"], unwritten[row["id"]])
    if relink and _has_task(stored, "patterns"):
        patterns.link_harmonies(tx, score.id)
    if _has_task(stored, "cadence") and any(x.task in ("harmony", "cadence") for x in changed):
        cadences.link_closing_harmonies(tx, score.id)
    return bool(changed)


def _has_task(stored: list[Row], task: str) -> bool:
    return any(row["task"] == task for row in stored)


def _put(
    tx: Transaction,
    score: Score,
    layer: Analysis,
    stored: list[Row],
    unwritten: dict[str, Analysis],
) -> bool:
    """Make room for a layer, and add it to `unwritten` unless it can be changed in place.

    `stored` lists the score's layers, with the unwritten ones, and is kept up to date.
    """
    digest = layer.digest
    rivals = [row for row in stored if row["task"] == layer.task]
    layer_id = _digest((score.id, layer.task, layer.source, layer.author))
    same = [row["id"] for row in rivals if row["digest"] == digest]
    outdated = [row for row in rivals if row["id"] == layer_id]
    if layer_id in same or (same and not outdated):
        return False
    # A correction changes few harmonies, and the next one is typed before all could be rewritten.
    in_place = (layer.task, layer.source) == ("harmony", "correction") and any(
        row["preferred"] and row["id"] not in unwritten for row in outdated
    )
    for row in outdated:
        if not in_place:
            _delete(tx, score.id, row)
        rivals.remove(row)
    new = {
        "id": layer_id,
        "score_id": score.id,
        "task": layer.task,
        "source": layer.source,
        "author": layer.author,
        "model": layer.model,
        "until_ticks": layer.until_ticks,
        "checked": layer.checked,
        "checked_ticks": [ticks for span in layer.checked_ranges for ticks in span] or None,
        "made_from": [stamp(*made_from) for made_from in layer.made_from] or None,
        "built_on": list(layer.built_on) or None,
        "rejected": PATTERNS.dump_json(layer.rejected).decode() if layer.rejected else None,
        "digest": digest,
        "serial": 1 + max((row["serial"] for row in stored), default=0),
    }
    best = min([*rivals, new], key=_rank)
    for row in rivals:
        if row["preferred"] != (row is best):
            _prefer(tx, score.id, row, preferred=row is best)
            row["preferred"] = row is best
    new["preferred"] = new is best
    stored[:] = [*(row for row in stored if row["id"] != layer_id), new]
    if in_place:
        tx.run(_REVISE, layer=new).consume()
        harmonies.revise(tx, score, layer_id, layer)
    else:
        unwritten[layer_id] = layer
    return True


def _rank(layer: Row) -> tuple[int, int]:
    return SOURCES.index(layer["source"]), -layer["serial"]


def drop_layer(tx: Transaction, score_id: str, task: str, source: str) -> None:
    """Remove the layers of a task and source, and prefer the best that is left."""
    stored = [row for row in rows(tx, _LIST, score=score_id) if row["task"] == task]
    if task == "patterns":
        patterns.unlink_harmonies(tx, score_id)
    for row in (row for row in stored if row["source"] == source):
        _delete(tx, score_id, row)
    if left := [row for row in stored if row["source"] != source]:
        _prefer(tx, score_id, min(left, key=_rank), preferred=True)
    if task == "patterns":
        patterns.link_harmonies(tx, score_id)
    cadences.link_closing_harmonies(tx, score_id)


def set_preferences(tx: Transaction, score_id: str, *, current: bool) -> None:
    """Prefer each task's best layer, or for an edition that is not `current`, none."""
    stored = rows(tx, _LIST, score=score_id)
    for layer in stored:
        best = min((row for row in stored if row["task"] == layer["task"]), key=_rank)
        if layer["preferred"] != (wanted := current and layer is best):
            _prefer(tx, score_id, layer, preferred=wanted)


def _on_links(tx: Transaction, score_id: str, layer: Row, clause: str, **values: bool) -> None:
    if link_type := _BETWEEN_NOTES.get(layer["task"]):
        query = MATCH_LINKS.format(type=link_type) + clause
        rows(tx, query, score=score_id, layer=layer["id"], **values)


def _delete(tx: Transaction, score_id: str, layer: Row) -> None:
    _on_links(tx, score_id, layer, "DELETE r")
    tx.run(_DELETE, layer=layer["id"]).consume()


def _prefer(tx: Transaction, score_id: str, layer: Row, *, preferred: bool) -> None:
    _on_links(tx, score_id, layer, "SET r.preferred = $preferred", preferred=preferred)
    tx.run(_PREFER, layer=layer["id"], preferred=preferred).consume()


def read_layers(
    tx: Transaction,
    score_id: str,
    tasks: Collection[str] | None,
    sources: Collection[str],
    at_hand: Sequence[Analysis] = (),
) -> tuple[Analysis, ...]:
    """In the order of storing, so the preferred one of a source is its last.

    The items of a layer that is `at_hand` are not read again.
    """
    if tasks is not None and not tasks:
        return ()
    known = {(layer.task, layer.digest): layer.items for layer in at_hand}
    return tuple(
        Analysis(
            task=row["task"],
            source=row["source"],
            items=known.get((row["task"], row["digest"]))
            or _KINDS.get(row["task"], labels).read(tx, score_id, row["id"]),
            model=row["model"],
            author=row["author"],
            until_ticks=row["until_ticks"],
            checked=None if row["checked"] is None else tuple(row["checked"]),
            checked_ranges=tuple(
                zip(row["checked_ticks"][::2], row["checked_ticks"][1::2], strict=True)
            ),
            made_from=tuple(map(parse_stamp, row["made_from"])),
            built_on=tuple(row["built_on"]),
            rejected=PATTERNS.validate_json(row["rejected"]),
        )
        for row in rows(tx, _LIST, score=score_id)
        if row["source"] in sources and (tasks is None or row["task"] in tasks)
    )


def model_versions(tx: Transaction, score_id: str) -> dict[str, str]:
    """For each task, the version of the model whose layer the score has."""
    return {row["task"]: row["model"] for row in rows(tx, _LIST, score=score_id) if row["model"]}
