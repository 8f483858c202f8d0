"""F1 of boundaries, by mir_eval's matching within a beat or a bar, averaged over pieces.

A piece's start is no boundary. Its end is one in the figures "with the end", as in the paper of
Hernandez-Olivan et al. Arrivals count at the exact onset, over all pieces together.
"""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from learners.metrics import f1, match_counts, weighted_counts
from scoregraph.model.analysis import Segment
from scoregraph.model.score import Score


def boundary_f1(reference: Collection[float], estimated: Collection[float], window: float) -> float:
    """The F1 of boundaries, each of which may match one other that is at most `window` away.

    The times and the window share one unit, such as ticks or quarters, and may be in any order.

    >>> boundary_f1([16, 32], [17, 40], window=4)
    0.5
    """
    from mir_eval.util import match_events

    if not reference or not estimated:
        return float(not reference and not estimated)
    hits = match_events(np.array(sorted(reference)), np.array(sorted(estimated)), window + 1e-6)
    return 2 * len(hits) / (len(reference) + len(estimated))


def starts_of(segments: Sequence[Segment], level: str) -> list[int]:
    return sorted({s.onset_ticks for s in segments if s.level == level})[1:]


def boundary_counts(
    score: Score, level: str, true: Sequence[int], found: Sequence[int], *, scale: float = 1
) -> Counter[str]:
    """`scale` shrinks the tolerances, for a file whose note values are halved."""
    meter, end = score.measures[len(score.measures) // 2].meter, score.duration_ticks
    shares = {f"{level} pieces": 1.0}
    for unit, quarters in (("bar", meter.quarters), ("beat", 4 / meter.denominator)):
        window = float(quarters) * score.ticks_per_quarter * scale
        for ending, extra in ((", with the end", [end]), ("", [])):
            share = boundary_f1([*true, *extra], [*found, *extra], window)
            shares[f"{level} F1 by {unit}{ending}"] = share
    return weighted_counts(shares)


def form_counts(
    score: Score, reference: Sequence[Segment], estimated: Sequence[Segment]
) -> Counter[str]:
    counts: Counter[str] = Counter()
    for level in {segment.level for segment in reference}:
        counts.update(
            boundary_counts(score, level, starts_of(reference, level), starts_of(estimated, level))
        )
    if not any(s.arrival_ticks is not None for s in reference):
        return counts
    for name in ("arrival", "section"):
        true, found = (
            starts_of(some, name)
            or [s.arrival_ticks for s in some if name == "arrival" and s.arrival_ticks]
            for some in (reference, estimated)
        )
        marked = [np.isin(score.notes.onset_ticks, times) for times in (true, found)]
        counts.update(match_counts(name, true, found))
        for side, masks in (("on", marked), ("off", [~mask for mask in marked])):
            counts.update(
                match_counts(f"{name} {side}", *(np.flatnonzero(m).tolist() for m in masks))
            )
    return counts


def form_figures(counts: Counter[str]) -> dict[str, float]:
    figures = {
        name: counts[name] / counts[f"{name.split()[0]} pieces"]
        for name in sorted(counts)
        if " F1 " in name
    }
    if counts["arrival true"]:
        figures["arrival F1 by onset"] = f1(counts, "arrival")
        for name in ("arrival", "section"):
            figures[f"{name} macro F1 by note"] = (
                f1(counts, f"{name} on") + f1(counts, f"{name} off")
            ) / 2
    return figures
