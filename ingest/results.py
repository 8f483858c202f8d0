"""What readers return."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from scoregraph.model.analysis import Analysis
from scoregraph.model.score import Score

_LISTED = 12


@dataclass(frozen=True)
class Reading:
    score: Score
    annotations: tuple[Analysis, ...] = ()
    predicted: tuple[Analysis, ...] = ()
    """The labels in the score's file that it marks as a model's. They are never stored."""


@dataclass(frozen=True)
class Annotations:
    layers: tuple[Analysis, ...] = ()
    warnings: tuple[str, ...] = ()


LabelReader = Callable[[Score, Sequence[tuple[int, str]]], Annotations]
"""Takes labels by their time in ticks."""


def in_measures(numbers: Iterable[str]) -> str:
    """`measures 3, 7 and 12 more`, for a warning."""
    distinct = list(dict.fromkeys(numbers))
    more = f" and {len(distinct) - _LISTED} more" if distinct[_LISTED:] else ""
    word = "measures" if len(distinct) > 1 else "measure"
    return f"{word} {', '.join(distinct[:_LISTED])}{more}"
