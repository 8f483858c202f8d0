"""Pieces of the Cypher that a search shows."""

import json
import re

_COLUMN = re.compile(r"(?:^|,|\bAS)\s+(\w+)(?=,|$)")
"""The name of one column, in what follows a `RETURN`."""


def literal(value: object) -> str:
    """A Cypher literal. Control characters become spaces, since the guard refuses their escapes."""
    if isinstance(value, str):
        value = "".join(c if c.isprintable() else " " for c in value)
    return json.dumps(value, ensure_ascii=False)


def returned_columns(query: str) -> list[str]:
    """The names that a search's query returns."""
    return _COLUMN.findall(query.rpartition("RETURN")[2])


def where(conditions: list[str]) -> str:
    """The clause in which all hold, or nothing for none."""
    return "\nWHERE " + "\n  AND ".join(conditions) if conditions else ""
