"""A few measures of a score, as a point among all others."""

from dataclasses import dataclass

from scoregraph.arrays import Floats

DIMENSIONS = 128
MEASURES = 4
HOP = 2


@dataclass(frozen=True, eq=False)
class Passage:
    first: int
    last: int
    """Positions of measures."""
    embedding: Floats
