"""Norm, G-PELT and G-Window (Hernandez-Olivan et al., 2023). They need no beats and no training.

The paper gives G-PELT's presets for three levels, and one preset each for the other two. Those
keep it for themes, and widen or narrow their window as G-PELT does.
"""

from importlib.util import find_spec

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial.distance import cdist

from learners.tasks.form.segments import nested_segments
from scoregraph.arrays import Floats, Ints
from scoregraph.errors import InputError, UnavailableError
from scoregraph.model.analysis import LEVELS, Segment
from scoregraph.model.relations import note_relations
from scoregraph.model.score import Score

METHODS = ("norm", "g-pelt", "g-window")
_PELT = {"section": (2.3, 1.5, 4.0), "theme": (1.0, 0.01, 0.5), "phrase": (0.1, 0.15, 0.1)}
"""The window's alpha, the jump's beta, and the penalty."""
_PARTS = 15


def novelty(score: Score) -> Floats:
    """The distance between each note's row of the adjacency matrix and the next note's."""
    relations, size = note_relations(score.notes), len(score.notes)
    edges = np.concatenate([relations[name] for name in ("ONSET", "FOLLOWS", "DURING")], axis=1)
    graph = coo_array((np.ones(edges.shape[1]), tuple(edges)), shape=(size, size)).tocsr()
    graph = graph + graph.T
    distances: Floats = np.sqrt(abs(graph[1:] - graph[:-1]).sum(axis=1))
    return distances


def boundaries(score: Score, method: str, level: str) -> list[int]:
    """In ticks, without the start and the end."""
    if method not in METHODS:
        raise InputError(
            f"There is no method {method!r} for form. Choose from {', '.join(METHODS)}."
        )
    alpha, beta, penalty = _PELT[level]
    window = alpha * len(score.notes) / _PARTS
    if window < 2:
        return []
    if method == "norm":
        found = _norm(score, max(round(0.6 * window), 1))
    else:
        if find_spec("ruptures") is None:
            raise UnavailableError(
                f"The method {method} needs the package ruptures, which Python 3.14 lacks."
            )
        import ruptures

        from learners.published.rbf_cost import RbfCost

        signal, size = novelty(score)[:, None], int(window)
        if method == "g-pelt":
            search = ruptures.Pelt(
                custom_cost=RbfCost(), min_size=size, jump=max(int(beta * window), 1)
            )
        else:
            search, penalty = (
                ruptures.Window(size + size % 2, custom_cost=RbfCost(), jump=max(size // 50, 1)),
                0.5,
            )
        found = np.array(search.fit(signal).predict(pen=penalty)[:-1], dtype=np.int64)
    return sorted(set(score.notes.onset_ticks[found].tolist()) - {int(score.notes.onset_ticks[0])})


def published_form(score: Score, method: str) -> list[Segment]:
    """These methods have no measure of certainty, so each boundary gets an even chance."""
    found = {level: dict.fromkeys(boundaries(score, method, level), 0.5) for level in LEVELS}
    return nested_segments(score, found) if len(score.notes) else []


def _norm(score: Score, window: int) -> Ints:
    notes = score.notes
    times = (
        notes.onset_ticks / score.ticks_per_quarter
        if notes.onset_seconds is None
        else notes.onset_seconds
    )
    signal = np.diff(times) + np.sign(np.diff(notes.midi))
    candidates = _peaks(signal, window, 1.0) + 1
    pieces = np.split(signal, candidates)
    padded = np.array([np.pad(piece, (0, max(map(len, pieces)) - len(piece))) for piece in pieces])
    curve = np.linalg.norm(np.diff(cdist(padded, padded), axis=0), axis=1)
    return candidates[_peaks(curve, 2, 0.5)] if len(curve) else candidates


def _peaks(signal: Floats, window: int, threshold: float) -> Ints:
    """Peaks `window` apart that are `threshold` standard deviations above the mean."""
    from scipy.signal import find_peaks

    found: Ints = find_peaks(signal, signal.mean() + threshold * signal.std(), distance=window)[0]
    return found
