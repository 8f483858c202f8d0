"""The choice between enharmonic signatures, such as F sharp and G flat major.

The notes are the same under both. What can decide is how often composers choose each in such
music, which the network knows, and which signatures they let follow each other.
"""

from collections.abc import Iterable
from itertools import groupby, pairwise, product

import numpy as np

from learners.decoding.viterbi import best_path
from scoregraph.arrays import Floats, Ints
from scoregraph.model.score import Score

SIGNATURES = 15
"""From seven flats to seven sharps. An index here is the number of sharps plus 7."""
_TWINS = (0, 1, 2)
"""Each of these has a twin twelve places further."""


def order_odds(scores: Iterable[Score]) -> Floats:
    """For two signatures, the log of how much more often than by chance they stand in turn."""
    counts = np.zeros((SIGNATURES, SIGNATURES))
    for score in scores:
        stated = (measure.fifths + 7 for measure in score.measures if abs(measure.fifths) <= 7)
        for before, after in set(pairwise(index for index, _ in groupby(stated))):
            counts[before, after] += 1
    counts += counts.T
    # Rare pairs lean on all that lie as far apart.
    apart = np.abs(np.subtract.outer(np.arange(SIGNATURES), np.arange(SIGNATURES)))
    chance = np.outer(counts.sum(0) + 1, counts.sum(0) + 1) / (counts.sum() + SIGNATURES)
    usual = np.bincount(apart.ravel(), counts.ravel()) + 0.5
    usual /= np.bincount(apart.ravel(), chance.ravel()) + 0.5
    odds: Floats = np.log((counts + 3) / (chance + 3 / usual[apart]))
    return odds


def signature_path(scores: Floats, costs: Floats, order: Floats) -> Ints:
    """An index per measure, from log probabilities and the costs of a change.

    A piece spells the same signature the same way throughout, unless `scores` rule that out.
    """
    merged = scores[:, :12].copy()
    merged[:, _TWINS] = np.logaddexp(scores[:, _TWINS], scores[:, 12:])
    path, measures = best_path(merged.clip(min=-6), costs), np.arange(len(scores))

    def spelled(sharp: tuple[bool, ...]) -> Ints:
        chosen = path + 12 * np.isin(path, np.compress(sharp, _TWINS))
        twin = np.where(np.isin(path, _TWINS), 2 * path + 12 - chosen, path)
        return np.where(np.isinf(scores[measures, chosen]), twin, chosen)

    def merit(choice: Ints) -> float:
        # The measures of one passage are no independent witnesses, so they count as one.
        shares = np.exp(scores[measures, choice] - merged[measures, path])
        own = sum(np.log(shares[path == twin].mean() + 1e-9) for twin in _TWINS if twin in path)
        steps = {(min(step), max(step)) for step in pairwise(choice.tolist())}
        return float(own + sum(order[low, high] for low, high in steps if low != high))

    return max(map(spelled, product((False, True), repeat=len(_TWINS))), key=merit)
