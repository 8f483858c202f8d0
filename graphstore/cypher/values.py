"""Cypher's values as JSON."""

import base64
import math

from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point


def to_json(value: object, *, ids: bool = False) -> object:
    """A node is its properties with `_labels`, a relation its properties with `_type`.

    With `ids` both have an `_id`, and a relation has those of its ends as `_from` and `_to`.
    """
    match value:
        case float() if not math.isfinite(value):
            return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
        case None | bool() | int() | float() | str():
            return value
        case Node():
            own = {"_labels": sorted(value.labels), **({"_id": value.element_id} if ids else {})}
            return own | {k: to_json(v) for k, v in value.items()}
        case Relationship():
            known = _ids_of(value) if ids else {}
            return {"_type": value.type, **known} | {k: to_json(v) for k, v in value.items()}
        case Path():
            nodes, relations = (to_json(list(part), ids=ids) for part in (value.nodes, value))
            return {"nodes": nodes, "relations": relations}
        case Point():
            return {"srid": value.srid, "coordinates": to_json(list(value))}
        case list():
            return [to_json(item, ids=ids) for item in value]
        case dict():
            return {key: to_json(item, ids=ids) for key, item in value.items()}
        case bytes() | bytearray():
            return base64.b64encode(value).decode()
    # Dates, times and durations print as ISO 8601.
    return str(value)


def _ids_of(relation: Relationship) -> dict[str, str | None]:
    # A node without properties counts as false.
    start, end = (None if node is None else node.element_id for node in relation.nodes)
    return {"_id": relation.element_id, "_from": start, "_to": end}
