"""Exposition, development, recapitulation and coda.

A sonata form is known by the return of its first part: the opening comes again after some way
through other music, and what followed it comes again in another key.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from learners.tasks.form.returns import Run, best_return, likenesses
from scoregraph.arrays import Floats
from scoregraph.model.analysis import Segment
from scoregraph.model.score import Score

LEAST_BARS = {"exposition": 14, "development": 6, "coda": 4}
_LEAST_THEME = 1.0
"""The strength from which a run counts as the return of a theme."""
_LEAST_TRANSPOSED = 0.1
"""For each measure of the exposition, the strength of what comes again in another key."""
_OPENING, _SAME_THEME = 4, 0.7
"""How many measures stand for the opening, and from which likeness it has come again."""
_SHORTEST_INTRODUCTION = 4
_FEW_MEASURES, _MOST_MEASURES = 40, 1200


@dataclass(frozen=True, eq=False)
class Outline:
    """What the return tells of a sonata form. The places are positions of measures."""

    starts: dict[str, int]
    """Of all four parts. Without a coda, that starts at the end."""
    end_again: int
    """Where the exposition would end, if all of it came again."""
    likeness: Floats
    """As `likenesses` gives it."""


def sonata_outline(score: Score) -> Outline | None:
    """None if the piece is no sonata form."""
    measures, count = score.measures, len(score.measures)
    # A minuet or a set of variations has more than two repeats, and not only in a coda.
    repeats = [place for place, measure in enumerate(measures) if measure.repeat_end]
    many_repeats = len(repeats) > 2 and repeats[0] < count * 0.7
    if many_repeats or not _FEW_MEASURES < count <= _MOST_MEASURES:
        return None
    likeness = likenesses(score)
    first, repeat_end = _first_part(score, likeness[:, 0])
    has_upbeat = measures[first].duration_ticks < measures[first + 1].duration_ticks
    theme = first + 1 if has_upbeat else first
    earlier = range(theme, repeat_end or count // 2)
    later = range(repeat_end + LEAST_BARS["development"] if repeat_end else count * 2 // 5, count)
    if len(earlier) < LEAST_BARS["exposition"]:
        return None
    opening, *others = best_return(likeness, earlier, later)
    runs = [run for run in others if run.strength >= _LEAST_THEME]
    if opening.strength > 0:
        runs.insert(0, opening)
    if not (transposed := [run for run in runs[1:] if run.steps]):
        return None
    development = repeat_end or transposed[-1].end
    recapitulation = runs[0].start + runs[0].distance
    if sum(run.strength for run in transposed) < _LEAST_TRANSPOSED * (development - first):
        return None
    if not repeat_end and not _has_development(likeness[:, 0], runs[0], development):
        return None
    while measures[development].ending and development < recapitulation:
        development += 1
    starts = {"exposition": first, "development": development, "recapitulation": recapitulation}
    starts["coda"] = _coda(score, transposed[-1])
    return Outline(starts, development + transposed[-1].distance, likeness)


def with_functions(segments: Sequence[Segment], parts: Mapping[str, int]) -> list[Segment]:
    """Each section gets the name of the part that its middle lies in."""
    named = []
    for segment in segments:
        middle = segment.onset_ticks + segment.duration_ticks // 2
        begun = [name for name, start in parts.items() if start <= middle]
        inside = bool(begun) and segment.level == "section"
        named.append(replace(segment, function=begun[-1]) if inside else segment)
    return named


def _first_part(score: Score, same: Floats) -> tuple[int, int]:
    """Its start, and where the music goes on after its repeat; 0 if it has none."""
    measures, count = score.measures, len(score.measures)
    ends = [place + 1 for place, measure in enumerate(measures) if measure.repeat_end]
    if ends and count / 8 < ends[0] < count * 0.6:
        starts = [place for place in range(ends[0]) if measures[place].repeat_start]
        return (starts[0] if starts and starts[0] > _SHORTEST_INTRODUCTION else 0), ends[0]
    for length in range(LEAST_BARS["exposition"], count // 3):
        if np.diagonal(same, length)[:length].mean() > 0.92:
            return 0, 2 * length
    meters = [place for place in range(1, count) if measures[place].meter != measures[0].meter]
    introduction = meters and meters[0] < count // 6 and len(meters) > count * 0.75
    return (meters[0] if introduction else 0), 0


def _has_development(same: Floats, theme: Run, start: int) -> bool:
    """Without a repeat to go by: a rondo goes straight back to its theme, in its own key."""
    end = theme.start + theme.distance
    if theme.steps or end - start < LEAST_BARS["development"]:
        return False
    opening = same[theme.start : theme.start + _OPENING]
    places = range(start - 2, min(start + 16, end - _OPENING))
    return all(np.diagonal(opening, place).mean() < _SAME_THEME for place in places)


def _coda(score: Score, closing: Run) -> int:
    """After the second part's repeat, or else where the exposition's end has come again."""
    ends = (place + 1 for place, measure in enumerate(score.measures) if measure.repeat_end)
    later = (end for end in ends if end > closing.start + closing.distance)
    return next(later, closing.end + closing.distance)
