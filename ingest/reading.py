"""What a reader returns."""

from dataclasses import dataclass

from scoregraph.analysis import Analysis
from scoregraph.score import Score


@dataclass(frozen=True)
class Reading:
    score: Score
    annotations: tuple[Analysis, ...] = ()
