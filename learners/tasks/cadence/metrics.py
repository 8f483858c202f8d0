"""F1 of cadences per type: at the exact onset, by beat, and by note.

By note, every note that is struck at an arrival carries its type. The macro mean is over the
types that the reference has and the class of all other notes. As in the published models, the
rare types DC, EC and PC are one class in it.
"""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from learners.metrics import calibration_counts, calibration_error, f1, match_counts
from scoregraph.model.analysis import CADENCE_TYPES, Cadence
from scoregraph.model.score import Score

_RARE = ("DC", "EC", "PC")


def cadence_counts(
    score: Score,
    reference: Sequence[Cadence],
    estimated: Sequence[Cadence],
    *,
    types: Collection[str] = CADENCE_TYPES,
    until_ticks: int | None = None,
) -> Counter[str]:
    """Only `types` are labelled in the reference, and nothing after `until_ticks`."""
    until = score.duration_ticks if until_ticks is None else until_ticks
    true, found = (
        [c for c in cadences if c.onset_ticks <= until and c.type in types]
        for cadences in (reference, estimated)
    )
    counts: Counter[str] = Counter()
    for kind in types:
        units = [_units(score, [c for c in some if c.type == kind]) for some in (true, found)]
        for unit in units[0]:
            counts.update(match_counts(f"{kind} {unit}", units[0][unit], units[1][unit]))
    rare = (_units(score, [c for c in some if c.type in _RARE])["note"] for some in (true, found))
    counts.update(match_counts("rare note", *rare))
    notes = set(np.flatnonzero(score.notes.onset_ticks <= until).tolist())
    plain = [notes - _units(score, some)["note"] for some in (true, found)]
    counts.update(match_counts("none note", *plain))
    answers = {(c.onset_ticks, c.type) for c in true}
    right = np.array([(c.onset_ticks, c.type) in answers for c in found], dtype=bool)
    counts.update(calibration_counts(np.array([c.confidence or 0.0 for c in found]), right))
    return counts


def _units(score: Score, cadences: Sequence[Cadence]) -> dict[str, set[int]]:
    ticks = np.array([cadence.onset_ticks for cadence in cadences], dtype=np.int64)
    return {
        "onset": set(ticks.tolist()),
        "beat": set(score.locate(ticks).beat_index.tolist()),
        "note": set(np.flatnonzero(np.isin(score.notes.onset_ticks, ticks)).tolist()),
    }


def cadence_figures(counts: Counter[str]) -> dict[str, float]:
    types = [kind for kind in CADENCE_TYPES if counts[f"{kind} onset true"]]
    figures = {
        f"{kind} F1 by {unit}": f1(counts, f"{kind} {unit}")
        for unit in ("onset", "beat", "note")
        for kind in types
    }
    merged = {"rare" if kind in _RARE else kind for kind in types}
    macro, apart = (
        np.mean([f1(counts, f"{k} note") for k in (*kinds, "none")]) for kinds in (merged, types)
    )
    return figures | {
        "macro F1 by note": float(macro),
        "macro F1 by note, all types apart": float(apart),
        "calibration error": calibration_error(counts),
    }
