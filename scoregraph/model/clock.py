"""The times of a performance. Its measures are only those of the file's grid, and name no place."""

from collections.abc import Sequence

import numpy as np

from scoregraph.arrays import Floats, Ints
from scoregraph.model.score import Score


def clock_points(score: Score) -> tuple[Ints, Floats]:
    """The ticks and the seconds of a performance's onsets and of its end. A score has none."""
    notes = score.notes
    if notes.onset_seconds is None or notes.duration_seconds is None:
        return np.zeros(0, np.int64), np.zeros(0)
    ticks, first = np.unique(notes.onset_ticks, return_index=True)
    end = float((notes.onset_seconds + notes.duration_seconds).max(initial=0))
    return np.append(ticks, score.duration_ticks), np.append(notes.onset_seconds[first], end)


def seconds_at(score: Score, ticks: Sequence[int]) -> Floats:
    """When a performance reaches some times, at an even pace between its onsets."""
    return np.asarray(np.interp(ticks, *clock_points(score)))


def clock_times(seconds: Floats) -> str:
    """One time as `1:07.5`, or a start and an end with a dash between them."""
    tenths = (divmod(round(10 * time), 600) for time in seconds.tolist())
    return "\N{EN DASH}".join(f"{minutes}:{rest / 10:04.1f}" for minutes, rest in tenths)


def whole_clock_time(seconds: int) -> str:
    """Such as `1:07`, for an axis."""
    return f"{seconds // 60}:{seconds % 60:02}"
