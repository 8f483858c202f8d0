"""What a kind of pattern consists of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from learners.tasks.patterns.music import Music
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import Pattern

SEQUENCES, SCHEMATA = "sequences", "schemata"


@dataclass(frozen=True, eq=False)
class Candidates:
    """Places where a kind may stand, as columns. Most are dropped, so `pattern` comes later."""

    start: Ints
    end: Ints
    features: Mapping[str, Floats]
    """What the ranker judges them by, each of a size near 1."""
    pattern: Callable[[int], Pattern]
    note: Ints | None = None
    """For a kind that is about one note. Its finds may then overlap in time."""


@dataclass(frozen=True)
class Kind:
    """A kind that the ranker judges. Each is a file in `kinds/`."""

    name: str
    propose: Callable[[Music], Candidates]
    family: str = SCHEMATA

    @property
    def runs_on(self) -> bool:
        """Whether finds that overlap are one longer pattern. Otherwise the best one wins."""
        return self.family == SEQUENCES
