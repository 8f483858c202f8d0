"""What the measurements of patterns share: analysed scores, and the counts of one kind."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from learners.analyze import analyze
from learners.cards import shipped_models
from learners.tasks.patterns.music import Music
from scoregraph.model.analysis import Analysis
from scoregraph.model.patterns import BASIS
from scoregraph.model.score import Score


@dataclass(frozen=True)
class Measured:
    """How many finds of a kind agree with a reference, and how many the reference has."""

    hits: int
    finds: int
    labelled: int
    against: str

    @classmethod
    def of(cls, counts: Counter[str], kind: str, against: str) -> "Measured":
        """From the sum of some `match_counts`."""
        return cls(counts[f"{kind} hits"], counts[f"{kind} found"], counts[f"{kind} true"], against)

    @property
    def precision(self) -> float:
        return self.hits / max(self.finds, 1)

    @property
    def f1(self) -> float:
        return 2 * self.hits / max(self.finds + self.labelled, 1)

    def __str__(self) -> str:
        counts = f"{self.hits:,} right of {self.finds:,}, {self.labelled:,} labelled"
        return f"{counts}; precision {self.precision:.2f}, F1 {self.f1:.2f}"


def predicted(score: Score) -> list[Analysis]:
    """The shipped models' layers that patterns are found on."""
    return analyze(score, shipped_models(), BASIS)


def analysed(score: Score, given: Sequence[Analysis] = ()) -> Music:
    """With the `given` layers in place of the models'."""
    return Music(score, {layer.task: layer.items for layer in (*predicted(score), *given)})
