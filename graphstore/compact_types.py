"""Numbers that take half the room on disk.

Neo4j keeps properties in records of four 8-byte blocks. A double or a negative integer needs two
blocks, and a single or a byte one, with which most relations of an analysis fit one record in
place of two. Neither Bolt nor Cypher makes such numbers, but the elements of a vector property and
of a byte string are that small, and stay so when they are copied. Queries see floats and integers.
"""

from collections.abc import Iterable

import numpy as np

from scoregraph.arrays import Floats, Ints

NONE = -1
"""Stands for a missing value, since a vector cannot hold one."""


def bind_singles(node: str, parameter: str, name: str) -> str:
    """Cypher that binds `name` to the `vector` in `parameter`, and leaves `node` as it was."""
    # With `REMOVE`, Neo4j would plan the query anew in each transaction.
    return (
        f"CALL db.create.setNodeVectorProperty({node}, 'singles', {parameter})\n"
        f"WITH *, {node}.singles AS {name} SET {node}.singles = null WITH *\n"
    )


def vector(values: Iterable[float | None] | Floats) -> list[float]:
    """With one more element at the end, since a vector cannot be empty."""
    if isinstance(values, np.ndarray):
        return [*values.tolist(), NONE]
    return [*(NONE if value is None else value for value in values), NONE]


def restored(value: float | None) -> float | None:
    """A share between 0 and 1 as it was before it was stored, if it had at most six decimals."""
    return None if value is None else round(value, 6)


def needing_doubles(values: Floats) -> list[float | None]:
    """The values that a single cannot hold exactly, such as thirds, and None for the others.

    It is empty if singles hold them all, which Cypher indexes to the same effect.
    """
    if (exact := values.astype(np.float32) == values).all():
        return []
    pairs = zip(values.tolist(), exact.tolist(), strict=True)
    return [None if fits else value for value, fits in pairs]


def small_integers(values: Ints) -> bytes | list[int]:
    """A parameter that Cypher indexes like a list."""
    as_bytes = values.astype(np.int8)
    return as_bytes.tobytes() if np.array_equal(as_bytes, values) else values.tolist()
