"""What the harmony and cadence models have found, as features of onsets."""

from collections.abc import Mapping, Sequence

import numpy as np

from learners.features.basic import Columns
from scoregraph.arrays import Ints, containing
from scoregraph.model.analysis import CADENCE_TYPES, Cadence, Harmony, Item
from scoregraph.model.score import Score

TONAL_FEATURES = 21


def tonal_features(score: Score, ticks: Ints, earlier: Mapping[str, Sequence[Item]]) -> Columns:
    spans = [item for item in earlier.get("harmony", ()) if isinstance(item, Harmony)]
    cadences = [item for item in earlier.get("cadence", ()) if isinstance(item, Cadence)]
    rows = [
        (
            h.onset_ticks,
            h.duration_ticks,
            h.chord.key.tonic,
            h.chord.key.minor,
            h.chord.root,
            h.chord.inversion,
        )
        for h in spans
    ]
    table = np.array(rows or [(0, 1, 0, False, 0, 0)])
    start, length, tonic, minor, root, inversion = table[containing(table[:, 0], ticks)].T
    home = tonic[-1]
    bar = float(score.measures[len(score.measures) // 2].meter.quarters) * score.ticks_per_quarter
    arrivals = np.array([0, *(c.onset_ticks for c in cadences), score.duration_ticks])
    last = containing(arrivals, ticks)
    shares = np.zeros((len(CADENCE_TYPES), len(ticks)))
    for cadence in cadences:
        shares[CADENCE_TYPES.index(cadence.type), ticks == cadence.onset_ticks] = (
            cadence.confidence or 1
        )
    return {
        "a harmony starts": start == ticks,
        "length of the harmony": np.log2(length / bar).clip(-3, 3) / 2,
        "tonic chord": root == tonic,
        "dominant chord": root == tonic + 1,
        "root position": inversion == 0,
        "minor key": minor,
        "the key changes": np.diff(2 * tonic + minor, prepend=2 * tonic[0] + minor[0]) != 0,
        "home key": tonic == home,
        "dominant or relative key": (tonic == home + 1) | (tonic == home - 3),
        "distant key": np.abs(tonic - home) > 3,
        **{
            f"{kind} arrives": 3 * values
            for kind, values in zip(CADENCE_TYPES, shares, strict=True)
        },
        "just after a cadence": np.exp(-(ticks - arrivals[last]) / bar),
        "just before a cadence": np.exp(
            -(arrivals[np.minimum(last + 1, len(arrivals) - 1)] - ticks) / bar / 4
        ),
        "place in the piece": 2 * ticks / score.duration_ticks - 1,
        "middle of the piece": np.sin(np.pi * ticks / score.duration_ticks) ** 4,
        "length of the piece": np.full(len(ticks), np.log2(score.duration_ticks / bar / 100) / 3),
    }
