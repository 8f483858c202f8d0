"""The large shape of a piece: long repeats, the return of its opening, and changes of texture."""

from itertools import pairwise

import numpy as np

from learners.features.basic import Columns
from learners.features.repetition import beat_vectors
from scoregraph.arrays import Floats, Ints, containing
from scoregraph.model.score import Score

OUTLINE_FEATURES = 16
_SHORTEST_BARS, _LONGEST_BEATS = 8, 1200
_ALIKE = 0.8

Repeat = tuple[int, int, int]
"""The beats at which it starts, starts again, and is over."""


def outline_features(score: Score, ticks: Ints) -> Columns:
    bar, beats = score.measures[len(score.measures) // 2].meter.beats, np.arange(len(score.beats))
    literal, shape = beat_vectors(score)
    repeats = sorted(_signed_repeats(score) or _written_repeats(literal, bar))
    columns = {}

    def near(marks: list[tuple[int, float]]) -> Floats:
        values = np.zeros(len(beats))
        for beat, weight in marks:
            span = slice(max(beat - 3 * bar, 0), beat + 3 * bar)
            spread = 2 * weight * np.exp(-(((beats[span] - beat) / bar / 1.5) ** 2))
            values[span] = np.maximum(values[span], spread)
        return values

    long = [r for r in repeats if r[2] - r[0] >= len(beats) / 5]
    for kind, some in (("long", long), ("short", [r for r in repeats if r not in long])):
        for place, event in enumerate(("starts", "starts again", "is over")):
            columns[f"a {kind} repeat {event}"] = near([(r[place], 1) for r in some])
    head, _, over = long[0] if long and long[0][0] < len(beats) / 4 else (0, 0, len(beats) // 3)
    returns = _returns((literal, shape), head, over + 4 * bar, bar)
    columns["the opening returns"] = near(returns[:1])
    columns["the opening returns again"] = near(returns[1:])
    for bars in (1, 4):
        columns |= _contrasts(score, (literal, shape), bars, bar)
    beat = containing(score.beats.onset_ticks, ticks)
    return {name: values[beat] for name, values in columns.items()}


def _signed_repeats(score: Score) -> list[Repeat]:
    found, start, waiting = [], 0, False
    for before, measure in pairwise(score.measures):
        beat = int(score.beats.onset_ticks.searchsorted(measure.onset_ticks))
        waiting |= before.repeat_end
        if waiting and (not measure.ending or measure.repeat_start):
            found.append((start, beat, beat))
            start, waiting = beat, False
        start = beat if measure.repeat_start else start
    return found


def _written_repeats(vectors: Floats, bar: int) -> list[Repeat]:
    """Stretches that are played twice in a row, the longest first, none within another."""
    found: list[Repeat] = []
    free = np.ones(len(vectors), dtype=bool)
    for lag in range(min(len(vectors) // 2 + bar, _LONGEST_BEATS), _SHORTEST_BARS * bar - 1, -1):
        likeness = np.einsum("ij,ij->i", vectors[lag:], vectors[:-lag])
        # The run of beats whose likeness adds up to most above the threshold.
        total = np.append(0, np.where(free[:-lag], likeness - _ALIKE, -1).cumsum())
        stop = int((total - np.minimum.accumulate(total)).argmax())
        start = int(total[: stop + 1].argmin())
        if stop - start >= 0.85 * lag and total[stop] - total[start] >= 0.1 * lag:
            found.append((start, start + lag, start + 2 * lag))
            free[start : start + 2 * lag - 2 * bar] = False
    return found


def _returns(
    kinds: tuple[Floats, Floats], head: int, after: int, bar: int
) -> list[tuple[int, float]]:
    """Where the four bars from `head` come back best, in order, with how alike they are."""
    count, length = len(kinds[0]), 4 * bar
    if max(head, after) + length >= count:
        return []
    likeness = sum(
        (v[step : count - length + step] @ v[head + step] for v in kinds for step in range(length)),
        np.zeros(count - length),
    ) / (2 * length)
    likeness[:after] = 0
    found: list[tuple[int, float]] = []
    for beat in np.flatnonzero(likeness >= 0.85 * likeness.max()).tolist():
        peak = likeness[beat] >= likeness[max(beat - length, 0) : beat + length].max()
        if peak and likeness[beat] > 0 and (not found or beat > found[-1][0] + 6 * length):
            found.append((beat, float(likeness[beat]) ** 0.5))
    return found


def _contrasts(score: Score, kinds: tuple[Floats, Floats], bars: int, bar: int) -> Columns:
    """How the bars after each beat differ from those before it."""
    notes, count = score.notes, len(score.beats)
    beat, here = score.locate(notes.onset_ticks).beat_index, np.arange(count)

    def sides(values: np.ndarray) -> tuple[Floats, Floats]:
        total = np.concatenate([np.zeros_like(values[:1]), values.cumsum(0)]).astype(float)
        ends = [total[(here + step * bars * bar).clip(0, count)] for step in (-1, 0, 1)]
        return ends[1] - ends[0], ends[2] - ends[1]

    def turn(values: np.ndarray) -> Floats:
        before, after = (v / (np.linalg.norm(v, axis=1)[:, None] + 1e-6) for v in sides(values))
        return np.asarray(np.linalg.norm(after - before, axis=1))

    def counted(classes: Ints, size: int) -> Ints:
        return np.bincount(beat * size + classes, minlength=count * size).reshape(count, size)

    lengths = np.log2(notes.duration_ticks / score.ticks_per_quarter + 1 / 16).round().clip(-4, 3)
    before, after = sides(np.bincount(beat, minlength=count))
    return {
        f"the figures change, over {bars} bars": 3 * turn(kinds[1]) - 2,
        f"the note values change, over {bars} bars": 2 * turn(counted(4 + lengths.astype(int), 8))
        - 1,
        f"the register changes, over {bars} bars": 2 * turn(counted(notes.midi // 12, 11)) - 1,
        f"more notes follow, over {bars} bars": np.log((after + 2) / (before + 2)),
    }
