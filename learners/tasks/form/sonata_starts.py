"""The measure in which each part of a sonata form starts, chosen by a regression for each part.

The return of the exposition tells roughly where. Cadences, phrases and themes tell exactly.
"""

import json
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from learners.cards import SHIPPED
from learners.task import Evidence
from learners.tasks.form.sonata import LEAST_BARS, Outline
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import LEVELS, Cadence
from scoregraph.model.score import Score

Features = dict[str, Floats]
"""By name, one value for each measure."""
Weights = Mapping[str, Mapping[str, float]]
"""By part and feature."""

RANKED = ("development", "recapitulation", "coda")
WEIGHTS_FILE = SHIPPED / "sonata" / "starts.json"
"""Written by `benchmarks/sections.py`, from the labels of Gotham and Ireland."""
_THEME_BARS = 3
_NEIGHBOURS = (0.9, 1, 0.9)
"""Analysts differ by a bar, so a measure also counts with those beside it."""


@cache
def shipped_weights() -> Weights:
    """Fitted to Beethoven's piano sonatas."""
    weights: Weights = json.loads(WEIGHTS_FILE.read_bytes())
    return weights


def chosen_starts(
    outline: Outline, features: Mapping[str, Features], weights: Weights
) -> dict[str, int]:
    """The positions of the parts' first measures. A coda of a few measures is none."""
    starts, count = {"exposition": outline.starts["exposition"]}, len(outline.likeness)
    for part in RANKED:
        odds = np.sum([weights[part][name] * own for name, own in features[part].items()], axis=0)
        likely = np.convolve(softmax(odds), _NEIGHBOURS, "same")
        first = min(max(starts.values()) + LEAST_BARS["coda"], count - 1)
        starts[part] = first + int(likely[first:].argmax())
    if count - max(starts["coda"], outline.starts["coda"]) < LEAST_BARS["coda"]:
        del starts["coda"]
    return starts


def fit_weights(examples: Sequence[tuple[Features, int]]) -> dict[str, float]:
    """For one part. Each example has the position at which an analyst starts it."""
    names = list(examples[0][0])
    tables = [(np.stack([own[x] for x in names], axis=1), start) for own, start in examples]

    def loss(weights: Floats) -> tuple[float, Floats]:
        total, slope = weights @ weights / 2, weights.copy()
        for table, start in tables:
            near = table[max(start - 1, 0) : start + 2]
            total += logsumexp(table @ weights) - logsumexp(near @ weights)
            slope += softmax(table @ weights) @ table - softmax(near @ weights) @ near
        return float(total), slope

    best = minimize(loss, np.zeros(len(names)), jac=True, method="L-BFGS-B").x
    return dict(zip(names, best.round(3).tolist(), strict=True))


def start_features(
    outline: Outline, evidence: Evidence, shares: Mapping[str, Floats]
) -> dict[str, Features]:
    """By part. `shares` has for each level the probability that a segment starts at an onset."""
    score, places = evidence.score, np.arange(len(outline.likeness))
    starts = outline.starts
    common = _signs(score) | _closes(evidence)
    for level in LEVELS:
        mass = _per_measure(score, evidence.sample.onset_ticks.tolist(), shares[level])
        common[f"{level} starts"] = np.log(mass + 0.02)
    upbeats = 1 if score.measures[0].lead_ticks > 0 else 0
    opening = _like_theme(outline, starts["exposition"] + upbeats)
    like_the_next = np.diagonal(outline.likeness, offset=1, axis1=0, axis2=2).max(axis=0)
    parallel = _like_theme(outline, starts["development"]).max(axis=0)
    common |= {
        "like the opening": opening[0],
        "like the opening in any key": opening.max(axis=0),
        "like the development": parallel * (places > starts["recapitulation"]),
        "contrast": 1 - _before(np.append(like_the_next, 0)),
    }
    found = {}
    for part in RANKED:
        away = places - starts[part]
        found[part] = common | _nearness("the rule's place", away) | {"later": 1.0 * (away > 1)}
    found["coda"] |= _nearness("the exposition's end", places - outline.end_again)
    found["coda"]["measures left"] = np.log(len(places) - places)
    return found


def _signs(score: Score) -> Features:
    fermatas = [mark.onset_ticks for mark in score.marks if mark.kind == "fermata"]
    meters = [measure.meter for measure in score.measures]
    return {
        "after a fermata": _before(_per_measure(score, fermatas).clip(max=1)),
        "after a repeat": _before(np.array([float(x.repeat_end) for x in score.measures])),
        "new meter": np.array([float(x != meters[max(i - 1, 0)]) for i, x in enumerate(meters)]),
    }


def _closes(evidence: Evidence) -> Features:
    cadences = (x for x in evidence.earlier.get("cadence", ()) if isinstance(x, Cadence))
    perfect = [cadence.onset_ticks for cadence in cadences if cadence.type == "PAC"]
    closes = _per_measure(evidence.score, perfect).clip(max=1)
    return {"a PAC": closes, "after a PAC": _before(closes)}


def _like_theme(outline: Outline, start: int) -> Floats:
    """[7 steps, measures]: how like the measures from `start` the music is from each measure on."""
    count = len(outline.likeness)
    rows = np.pad(outline.likeness[start : start + _THEME_BARS], ((0, 0), (0, 0), (0, _THEME_BARS)))
    total: Floats = np.sum([row[:, k : k + count] for k, row in enumerate(rows)], axis=0)
    return total


def _nearness(name: str, away: Ints) -> Features:
    return {f"at {name}": 1.0 * (np.abs(away) <= 1), f"far from {name}": np.log1p(np.abs(away))}


def _per_measure(score: Score, ticks: Sequence[int], amounts: Floats | None = None) -> Floats:
    places = score.locate(np.array(ticks, dtype=np.int64)).measure_index
    return np.bincount(places, amounts, len(score.measures)).astype(float)


def _before(values: Floats) -> Floats:
    return np.append(0.0, values[:-1])
