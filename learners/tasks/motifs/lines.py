"""The melodic lines of a score, and what speaks for a stretch of one as a motif."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy.special import logit

from scoregraph.arrays import Floats, Ints
from scoregraph.model.score import Score
from scoregraph.motifs.figure import Figure
from scoregraph.motifs.matching import Aligner
from scoregraph.motifs.surface import NO_LINK, Surface

Features = dict[str, Floats]
"""By name, a value for each candidate."""
Path = tuple[int, ...]
"""A stretch of a line, as places in the surface."""

_SURE = 0.02
"""No probability counts as nearer than this to 0 or 1."""


class Lines:
    """Each note of the surface has one that it most likely comes from, and one that it goes to.

    `probabilities` is [notes, 3]: that a note is motivic, that it starts an occurrence, and that
    it ends one.
    """

    def __init__(self, score: Score, probabilities: Floats) -> None:
        self.score, self.surface = score, Surface.of(score)
        self.aligner = Aligner(self.surface)
        own = probabilities[self.surface.notes].astype(float)
        self.motivic = own[:, 0]
        self.odds = logit(self.motivic.clip(_SURE, 1 - _SURE))
        self.starts, self.ends = np.log(own[:, 1:].T + _SURE / 2)
        self.opening = self.surface.onset_quarters[self.motivic > 0.4].min(initial=np.inf)
        """When the first motivic note comes."""
        self._link()
        self._place_in_measures()

    def __len__(self) -> int:
        return len(self.surface)

    def notes(self, path: Path) -> list[int]:
        """Their positions in the score."""
        return [int(note) for note in self.surface.notes[list(path)]]

    def figure(self, path: Path) -> Figure:
        """The pitches and the rhythm."""
        return self.surface.figure(path)

    def _link(self) -> None:
        """`previous` and `following` are -1 where there is none."""
        surface, notes = self.surface, np.arange(len(self))
        before, onset = surface.before, surface.onset_quarters
        rest = onset - (onset + surface.duration_quarters)[before]
        distance = surface.cost + np.abs(surface.midi - surface.midi[before]) / 8
        distance += rest.clip(0, 4) / 4
        link = (distance - self.odds[before] / 4).argmin(axis=0)
        self.cost = surface.cost[link, notes].clip(max=8)
        self.previous = np.where(surface.cost[link, notes] < NO_LINK, before[link, notes], -1)
        order = np.argsort(-(distance - self.odds / 4).ravel(), kind="stable")
        order = order[surface.cost.ravel()[order] < NO_LINK]
        self.following = np.full(len(self), -1)
        self.following[before.ravel()[order]] = order % max(len(self), 1)  # The nearest is last.

    def _place_in_measures(self) -> None:
        score = self.score
        places = score.locate(score.notes.onset_ticks[self.surface.notes])
        beats = np.array([measure.meter.beats for measure in score.measures])[places.measure_index]
        self.beat = places.beat - 1
        self.beat_quarters = score.beats.unit_ticks[places.beat_index] / score.ticks_per_quarter
        self.measure_quarters = beats * self.beat_quarters
        self.strength = sum(_is_whole(self.beat / unit) for unit in (beats, beats / 2, 1, 0.5)) / 4

    def describe(self, paths: Ints) -> Features:
        """Of stretches, given as [places, stretches]. A shorter one ends with places of -1."""
        is_there = paths >= 0
        count = is_there.sum(axis=0)
        column = np.arange(paths.shape[1])
        first, second, last = paths[0], paths[1], paths[count - 1, column]
        before, after = self.previous[first], self.following[last]
        onset, midi = self.surface.onset_quarters, self.surface.midi
        offset = onset + self.surface.duration_quarters
        pace = (onset[last] - onset[first]) / (count - 1)
        measure = self.measure_quarters[first]
        gap_before = np.where(before < 0, measure, onset[first] - onset[before])
        gap_after = np.where(after < 0, measure, onset[after] - onset[last])
        period = (onset[last] + gap_after - onset[first]) / measure
        leaps = np.abs(np.diff(midi[paths], axis=0)) * is_there[1:]
        gaps = np.diff(onset[paths], axis=0)

        def mean(values: Floats) -> Floats:
            return np.asarray((values[paths] * is_there).sum(axis=0) / count)

        def ratio(one: Floats, other: Floats) -> Floats:
            return np.log2(one / other).clip(-3, 3)

        return {
            "motivic": mean(self.motivic),
            "odds": mean(self.odds),
            "least odds": np.where(is_there, self.odds[paths], 9).min(axis=0),
            "first odds": self.odds[first],
            "last odds": self.odds[last],
            "odds before": np.where(before < 0, -4, self.odds[before]),
            "odds after": np.where(after < 0, -4, self.odds[after]),
            "starts": self.starts[first],
            "ends": self.ends[last],
            "starts inside": np.where(is_there[1:], self.starts[paths[1:]], -9).max(axis=0),
            "ends inside": np.where(is_there[1:], self.ends[paths[:-1]], -9).max(axis=0),
            "end before": np.where(before < 0, -2, self.ends[before]),
            "start after": np.where(after < 0, -2, self.starts[after]),
            "notes": np.log2(count),
            "three notes": count == 3,
            "measures": ratio(offset[last] - onset[first], measure),
            "fills measures": _is_whole(period) | _is_whole(1 / period),
            "gap before": ratio(gap_before, pace),
            "gap after": ratio(gap_after, pace),
            "first gap": ratio(onset[second] - onset[first], pace),
            "longest gap": ratio(np.where(is_there[1:], gaps, 0).max(axis=0), pace),
            "rest before": (before < 0) | (offset[before] < onset[first] - 1e-3),
            "rest after": (after < 0) | (offset[last] < onset[after] - 1e-3),
            "rest inside": ratio(
                pace / 2
                + ((onset[paths[1:]] - offset[paths[:-1]]) * is_there[1:]).max(axis=0).clip(0),
                pace,
            ),
            "leap before": np.where(before < 0, 12, np.abs(midi[first] - midi[before]).clip(0, 12)),
            "leap after": np.where(after < 0, 12, np.abs(midi[last] - midi[after]).clip(0, 12)),
            "widest leap": leaps.max(axis=0).clip(0, 19),
            "steps": ((leaps > 0) & (leaps < 3)).sum(axis=0) / (count - 1),
            "first strength": self.strength[first],
            "second strength": self.strength[second],
            "last strength": self.strength[last],
            "pace": ratio(pace, measure / 4),
            "detours": mean(self.cost) - self.cost[first] / count,
        }


def padded(paths: Sequence[Sequence[int]]) -> Ints:
    """Stretches in the form that `Lines.describe` takes."""
    counts = np.array([len(path) for path in paths], np.int64)
    table = np.full((len(paths), counts.max(initial=2)), -1)
    table[np.arange(table.shape[1]) < counts[:, None]] = list(chain.from_iterable(paths))
    return np.ascontiguousarray(table.T)


def _is_whole(values: Floats) -> Floats:
    return np.asarray(np.abs(values - np.rint(values)) < 1e-3, float) > 0
