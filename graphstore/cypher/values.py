"""Cypher's values as JSON."""

import base64
import math

from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point


def to_json(value: object) -> object:
    """A node is its properties with `_labels`, a relation its properties with `_type`."""
    match value:
        case float() if not math.isfinite(value):
            return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
        case None | bool() | int() | float() | str():
            return value
        case Node():
            return {"_labels": sorted(value.labels)} | {k: to_json(v) for k, v in value.items()}
        case Relationship():
            return {"_type": value.type} | {k: to_json(v) for k, v in value.items()}
        case Path():
            return {"nodes": to_json(list(value.nodes)), "relations": to_json(list(value))}
        case Point():
            return {"srid": value.srid, "coordinates": to_json(list(value))}
        case list():
            return [to_json(item) for item in value]
        case dict():
            return {key: to_json(item) for key, item in value.items()}
        case bytes() | bytearray():
            return base64.b64encode(value).decode()
    # Dates, times and durations print as ISO 8601.
    return str(value)
