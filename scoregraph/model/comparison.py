"""How far two analyses of one score agree, and where they do not.

Neither is taken for the right one. Time that only one of them has labelled is not compared.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scoregraph.model.analysis import Analysis, Cadence, ChordSymbol, Figures, Span
from scoregraph.model.harmonies import overlapping
from scoregraph.model.ranges import TimeRange, covered_ranges, merged, without
from scoregraph.model.score import Score
from scoregraph.model.wording import wording
from scoregraph.theory.figured_bass import completed
from scoregraph.theory.symbols import parse_symbol


def _tones(symbol: ChordSymbol) -> set[int]:
    """Above the root, so that `Cmaj7` and `CΔ` are the same and `C7` and `C7(#9)` are not."""
    found = parse_symbol(symbol.text)
    return {tone - found.root for tone in found.tones} if found else set()


_SPAN_PARTS: dict[str, dict[str, Callable[[Any], object]]] = {
    "harmony": {
        "key": lambda harmony: harmony.chord.key,
        "root": lambda harmony: harmony.chord.root,
        "quality": lambda harmony: harmony.chord.quality,
        "inversion": lambda harmony: harmony.chord.inversion,
        "tonicization": lambda harmony: (
            None
            if harmony.chord.tonicized_key == harmony.chord.key
            else harmony.chord.tonicized_key
        ),
        "suspensions": lambda harmony: harmony.all_changes,
    },
    "symbols": {
        "root": lambda symbol: symbol.root,
        "quality": _tones,
        "bass": lambda symbol: symbol.bass,
    },
    "keys": {"tonic": lambda span: span.key.tonic, "mode": lambda span: span.key.minor},
}
"""By task, what two labels can differ in."""


@dataclass(frozen=True)
class Difference:
    """A stretch with two labels. Where one analysis has none there, its label is None."""

    measure: str
    beat: float
    onset: float
    duration: float
    first: str | None
    second: str | None
    parts: tuple[str, ...]
    """What differs, such as `key` and `inversion`."""


@dataclass(frozen=True)
class Comparison:
    compared_ticks: int
    """The time that both analyses cover."""
    agreement: dict[str, float]
    """From 0 to 1, for the whole `label` and for its parts. Empty with nothing to compare."""
    differences: tuple[Difference, ...]


def compare_layers(score: Score, first: Analysis, second: Analysis) -> Comparison:
    """Two layers of harmonies, chord symbols or keys by time, and of cadences or figures by place.

    A bass note without figures says something too, so there a missing label is a difference.
    """
    compare = _compare_spans if first.task in _SPAN_PARTS else _compare_places
    return compare(score, first, second)


def _compare_spans(score: Score, first: Analysis, second: Analysis) -> Comparison:
    """Agreement is the share of time. A chord that one of them only repeats is no difference."""
    all_parts = _SPAN_PARTS[first.task]
    compared, agreed = 0, dict.fromkeys(("label", *all_parts), 0)
    ours, theirs = ([x for x in layer.items if isinstance(x, Span)] for layer in (first, second))
    differing = defaultdict(list)
    for one in ours:
        for other in theirs[overlapping(theirs, one.onset_ticks, one.offset_ticks)]:
            start = max(one.onset_ticks, other.onset_ticks)
            end = min(one.offset_ticks, other.offset_ticks)
            parts = tuple(name for name, part in all_parts.items() if part(one) != part(other))
            compared += end - start
            for name in all_parts.keys() - parts:
                agreed[name] += end - start
            if parts:
                differing[wording(one), wording(other), parts].append((start, end))
            else:
                agreed["label"] += end - start
    shares = {name: ticks / compared for name, ticks in agreed.items()} if compared else {}
    stretches = sorted((span, said) for said, spans in differing.items() for span in merged(spans))
    differences = tuple(
        Difference(*place_in_score(score, *span), *said) for span, said in stretches
    )
    return Comparison(compared, shares, differences)


def place_in_score(score: Score, start: int, end: int) -> tuple[str, float, float, float]:
    """The measure, the beat, the onset and the duration."""
    beat = round(float(score.locate(np.array([start])).beat[0]), 2)
    return score.measure_at(start).number, beat, score.quarters(start), score.quarters(end - start)


def covered_by_both(score: Score, first: Analysis, second: Analysis) -> tuple[TimeRange, ...]:
    """The passages of which both layers speak."""
    whole = (0, score.duration_ticks)
    left_out = [gap for x in (first, second) for gap in without(whole, covered_ranges(score, x))]
    return without(whole, left_out)


def _compare_places(score: Score, first: Analysis, second: Analysis) -> Comparison:
    """Of the places with a label in either analysis, the share that both have, and have alike."""
    both = covered_by_both(score, first, second)
    compared = sum(end - start for start, end in both)
    one, other = (
        {
            x.onset_ticks: x
            for x in layer.items
            if isinstance(x, Cadence | Figures)
            and any(start <= x.onset_ticks < end for start, end in both)
        }
        for layer in (first, second)
    )
    arrivals, shared = sorted(one | other), one.keys() & other.keys()
    differences = []
    for ticks in arrivals:
        ours, theirs = (wording(x[ticks]) if ticks in x else None for x in (one, other))
        if parts := _differing(one[ticks], other[ticks]) if ticks in shared else ("place",):
            differences.append(
                Difference(*place_in_score(score, ticks, ticks), ours, theirs, parts)
            )
    if not arrivals:
        return Comparison(compared, {}, ())
    shares = {"label": 1 - len(differences) / len(arrivals), "place": len(shared) / len(arrivals)}
    return Comparison(compared, shares, tuple(differences))


def _differing(one: Cadence | Figures, other: Cadence | Figures) -> tuple[str, ...]:
    """Of two labels at one place. `6` and `6/3` are the same."""
    if isinstance(one, Figures) and isinstance(other, Figures):
        return () if completed(one.figures) == completed(other.figures) else ("figures",)
    return tuple(x for x in ("type", "goal") if getattr(one, x, None) != getattr(other, x, None))
