"""What a kind of pattern consists of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from learners.tasks.patterns.music import Music
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import Pattern


@dataclass(frozen=True, eq=False)
class Candidates:
    """Places where a kind may stand, as columns. Most are dropped, so `pattern` comes later."""

    start: Ints
    end: Ints
    features: Mapping[str, Floats]
    """What the ranker judges them by, each of a size near 1."""
    pattern: Callable[[int], Pattern]


@dataclass(frozen=True)
class Kind:
    """A kind that the ranker judges. Each is a file in `kinds/`."""

    name: str
    propose: Callable[[Music], Candidates]
    runs_on: bool = False
    """Finds that overlap are one longer pattern, as in a sequence. Otherwise the best one wins."""
