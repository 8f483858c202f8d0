"""The brackets of first and second endings, and which of them belong together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from scoregraph.model.meter import Measure

_PASSES = re.compile(r"(\d{1,3})(?:\.?\s*[-\N{EN DASH}\N{EM DASH}]\s*(\d{1,2})(?!\d))?")


@dataclass(frozen=True)
class Bracket:
    """The measures of one ending, by their positions. `stop` is the one after them."""

    start: int
    stop: int
    passes: tuple[int, ...]
    """The times through on which it is played, from 1."""
    fork: int
    """Where the first ending of its repeat starts."""


def passes_in(text: str) -> list[int]:
    """The numbers of a bracket, however it lists them: `1, 2, 3`, `1-3` or `1. 2. 3.`."""
    passes: list[int] = []
    for first, last in _PASSES.findall(text):
        passes += range(int(first), max(int(first), int(last or 0)) + 1)
    return list(dict.fromkeys(passes))


def brackets(measures: Sequence[Measure]) -> list[Bracket]:
    """In their order. One that stops short of its repeat sign counts up to the sign."""
    found: list[Bracket] = []
    stop = 0
    for text, run in groupby(measure.ending for measure in measures):
        start, stop = stop, stop + len(list(run))
        if not text:
            continue
        passes, fork = tuple(filter(None, passes_in(text))) or (1,), start
        counts_on = bool(found) and found[-1].passes[0] < passes[0]
        if counts_on and _is_rest_of_ending(measures[found[-1].stop : start]):
            found[-1], fork = replace(found[-1], stop=start), found[-1].fork
        found.append(Bracket(start, stop, passes, fork))
    return found


def _is_rest_of_ending(measures: Sequence[Measure]) -> bool:
    """Whether the measures between two brackets, if there are any, belong to the first."""
    if not measures:
        return True
    return measures[-1].repeat_end and not any(measure.repeat_start for measure in measures)
