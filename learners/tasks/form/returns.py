"""How the opening of a piece comes again: its measures aligned with later ones, in any key."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from learners.features.texture import texture_of
from scoregraph.arrays import Floats, containing
from scoregraph.model.score import Score

_PARTS = 4
"""Of a measure, each with its own profile of letters."""
_ALIKE = 0.55
"""Measures that are more alike than this strengthen a return, and others weaken it."""
_BREAK, _SKIP = 0.7, 0.02
"""What it costs to change the key or to skip measures, and what each skipped measure adds."""
_OTHER_KEY = 1.0
"""What it costs if the opening itself comes again in another key."""
_IN_STEP = 3
"""A return starts with so many measures in a row."""


@dataclass(frozen=True)
class Run:
    """Measures in a row that come again. The places are positions of measures."""

    start: int
    end: int
    distance: int
    """How many measures later."""
    steps: int
    """How many letters higher."""
    strength: float


def likenesses(score: Score) -> Floats:
    """[measures, 7, measures]: how like a measure another is, if that lies so many steps higher."""
    profiles = _profiles(score)
    flat = profiles.reshape(len(profiles), -1)
    moved = (np.roll(profiles, steps, axis=2).reshape(flat.shape) for steps in range(7))
    return np.stack([own @ flat.T for own in moved], axis=1)


def best_return(likeness: Floats, earlier: range, later: range) -> list[Run]:
    """The strongest that starts with the first of `earlier`, at one of `later`.

    It may skip measures on both sides, change its key, and end anywhere.
    """
    gains = likeness[earlier.start : earlier.stop, :, later.start :] - _ALIKE
    # A measure is no return of itself, nor of one that is still to come.
    ahead = np.arange(later.start, len(likeness)) - np.array(earlier)[:, None]
    gains = np.where(ahead[:, None] > _IN_STEP, gains, -1.0)
    rest = _best_continuations(gains)
    firsts = [*gains[: _IN_STEP - 1], rest[_IN_STEP - 1]]
    starts = np.sum([_moved_left(x, row) for row, x in enumerate(firsts)], axis=0)[:, : len(later)]
    starts[1:] -= _OTHER_KEY
    steps, column = divmod(int(starts.argmax()), starts.shape[1])
    path = [(row, steps, column + row) for row in range(_IN_STEP)]
    while following := _next_pair(rest, *path[-1]):
        path.append(following)
    runs = []
    inside = (pair for pair in path if pair[2] < gains.shape[2])
    for (steps, offset), group in groupby(inside, key=lambda pair: (pair[1], pair[2] - pair[0])):
        pairs = list(group)
        start, strength = earlier.start + pairs[0][0], float(sum(gains[pair] for pair in pairs))
        distance = later.start - earlier.start + offset
        runs.append(Run(start, start + len(pairs), distance, steps, strength))
    return runs


def _best_continuations(gains: Floats) -> Floats:
    """For each pair of measures, the most that a return can gain from that pair on."""
    rest = gains.copy()
    slope = _SKIP * np.arange(gains.shape[2])
    after_break = np.zeros(gains.shape[2])
    for row in reversed(range(len(gains) - 1)):
        ahead = _moved_left(rest[row + 1], 1)
        skipping = np.maximum.accumulate((ahead.max(axis=0) - slope)[::-1])[::-1] + slope
        after_break = np.maximum(after_break - _SKIP, skipping)
        rest[row] += np.maximum(ahead, after_break - _BREAK).clip(min=0)
    return rest


def _next_pair(rest: Floats, row: int, steps: int, column: int) -> tuple[int, int, int] | None:
    ahead = rest[row + 1 :, :, column + 1 :]
    if not ahead.size:
        return None
    skipped = np.add.outer(np.arange(ahead.shape[0]), np.arange(ahead.shape[2]))
    jumps = ahead.max(axis=1) - _BREAK - _SKIP * skipped
    if max(ahead[0, steps, 0], jumps.max()) <= 0:
        return None
    if ahead[0, steps, 0] >= jumps.max():
        return row + 1, steps, column + 1
    down, right = divmod(int(jumps.argmax()), jumps.shape[1])
    return row + 1 + down, int(ahead[down, :, right].argmax()), column + 1 + right


def _moved_left(values: Floats, places: int) -> Floats:
    moved = np.zeros_like(values)
    moved[:, : values.shape[1] - places] = values[:, places:]
    return moved


def _profiles(score: Score) -> Floats:
    """[measures, features, 7 letters], each measure of length 1. Letters ignore the mode."""
    notes, texture = score.notes, texture_of(score.notes)
    note, onset = texture.sounding_note, texture.sounding_onset
    ticks = notes.onset_ticks[texture.first_note[onset]]
    starts = np.array([measure.onset_ticks for measure in score.measures])
    measure = containing(starts, ticks)
    lengths = np.diff(starts, append=score.duration_ticks)
    part = (ticks - starts[measure]) * _PARTS // lengths[measure]
    struck, letter = notes.onset_ticks[note] == ticks, notes.tpc[note] * 4 % 7
    profiles = np.zeros((len(starts), 3, _PARTS, 7))
    outer = (notes.midi[note] == pitches[onset] for pitches in (texture.top, texture.bass))
    for role, counted in enumerate([struck, *outer]):
        np.add.at(profiles[:, role], (measure, part, letter), counted)
    damped = np.sqrt(profiles).reshape(len(starts), -1, 7)
    unit: Floats = damped / np.linalg.norm(damped, axis=(1, 2), keepdims=True).clip(min=1e-9)
    return unit
