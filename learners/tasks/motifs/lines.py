"""The melodic lines of a score, and what speaks for a stretch of one as a motif.

It makes no links of its own. Of the `Surface`'s ways into and out of a note it picks the nearest,
with a leaning to notes that the network holds motivic. Candidates for motifs run along these.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy.special import logit

from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.model.score import Score
from scoregraph.motifs.alignment import Aligner
from scoregraph.motifs.figure import Figure
from scoregraph.motifs.surface import NO_LINK, Surface, remoteness

Features = dict[str, Floats]
"""By name, a value for each candidate."""
Path = tuple[int, ...]
"""A stretch of a line, as places in the surface."""

_SURE = 0.02
"""No probability counts as nearer than this to 0 or 1."""
_USUAL_BORDER = -2.0
"""The logarithm of the probability of a start or an end, where there is no note to ask."""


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
        distance = remoteness(surface.cost, surface.midi - surface.midi[before], rest)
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
        levels = [_is_whole(self.beat / unit) for unit in (beats, beats / 2, 1, 0.5)]
        self.strength = np.mean(levels, axis=0)

    def describe(self, paths: Ints) -> Features:
        """Of stretches, given as [places, stretches]. A shorter one ends with places of -1."""
        count = (paths >= 0).sum(axis=0)
        last = paths[count - 1, np.arange(paths.shape[1])]
        return (
            self._by_network(paths, count, last)
            | self._rhythm(paths, count, last)
            | self._shape(paths, count, last)
        )

    def _by_network(self, paths: Ints, count: Ints, last: Ints) -> Features:
        """What the network says of the notes, and of their neighbours."""
        first, is_there = paths[0], paths >= 0
        before, after = self.previous[first], self.following[last]
        return {
            "motivic": (self.motivic[paths] * is_there).sum(axis=0) / count,
            "odds": (self.odds[paths] * is_there).sum(axis=0) / count,
            "least odds": self.odds[paths].min(axis=0, where=is_there, initial=np.inf),
            "first odds": self.odds[first],
            "last odds": self.odds[last],
            "odds before": np.where(before < 0, logit(_SURE), self.odds[before]),
            "odds after": np.where(after < 0, logit(_SURE), self.odds[after]),
            "starts": self.starts[first],
            "ends": self.ends[last],
            "starts inside": self.starts[paths[1:]].max(0, where=is_there[1:], initial=-np.inf),
            "ends inside": self.ends[paths[:-1]].max(0, where=is_there[1:], initial=-np.inf),
            "end before": np.where(before < 0, _USUAL_BORDER, self.ends[before]),
            "start after": np.where(after < 0, _USUAL_BORDER, self.starts[after]),
        }

    def _rhythm(self, paths: Ints, count: Ints, last: Ints) -> Features:
        """Gaps are from onset to onset, and are compared with the stretch's own pace."""
        first, second, is_step = paths[0], paths[1], paths[1:] >= 0
        before, after = self.previous[first], self.following[last]
        onset, measure = self.surface.onset_quarters, self.measure_quarters[first]
        offset = onset + self.surface.duration_quarters
        pace = (onset[last] - onset[first]) / (count - 1)
        gap_before = np.where(before < 0, measure, onset[first] - onset[before])
        gap_after = np.where(after < 0, measure, onset[after] - onset[last])
        period = (onset[last] + gap_after - onset[first]) / measure
        longest_gap = np.diff(onset[paths], axis=0).max(axis=0, where=is_step, initial=0)
        longest_rest = (onset[paths[1:]] - offset[paths[:-1]]).max(axis=0, where=is_step, initial=0)
        return {
            "measures": _doublings(offset[last] - onset[first], measure),
            "fills measures": (_is_whole(period) | _is_whole(1 / period)).astype(float),
            "pace": _doublings(pace, measure / 4),
            "gap before": _doublings(gap_before, pace),
            "gap after": _doublings(gap_after, pace),
            "first gap": _doublings(onset[second] - onset[first], pace),
            "longest gap": _doublings(longest_gap, pace),
            "rest before": ((before < 0) | (offset[before] < onset[first] - 1e-3)).astype(float),
            "rest after": ((after < 0) | (offset[last] < onset[after] - 1e-3)).astype(float),
            "rest inside": _doublings(pace / 2 + longest_rest, pace),
            "first strength": self.strength[first],
            "second strength": self.strength[second],
            "last strength": self.strength[last],
        }

    def _shape(self, paths: Ints, count: Ints, last: Ints) -> Features:
        """Leaps are in semitones. Where there is no neighbour, they count as an octave."""
        first, is_step, midi = paths[0], paths[1:] >= 0, self.surface.midi
        before, after = self.previous[first], self.following[last]
        leaps = np.abs(np.diff(midi[paths], axis=0)) * is_step
        return {
            "notes": np.log2(count),
            "three notes": (count == 3).astype(float),
            "leap before": np.where(before < 0, 12, np.abs(midi[first] - midi[before]).clip(0, 12)),
            "leap after": np.where(after < 0, 12, np.abs(midi[last] - midi[after]).clip(0, 12)),
            "widest leap": leaps.max(axis=0).clip(0, 19),
            "steps": ((leaps > 0) & (leaps < 3)).sum(axis=0) / (count - 1),
            "detours": (self.cost[paths[1:]] * is_step).sum(axis=0) / count,
        }


def padded(paths: Sequence[Sequence[int]]) -> Ints:
    """Stretches in the form that `Lines.describe` takes."""
    counts = np.array([len(path) for path in paths], np.int64)
    table = np.full((len(paths), counts.max(initial=2)), -1)
    table[np.arange(table.shape[1]) < counts[:, None]] = list(chain.from_iterable(paths))
    return np.ascontiguousarray(table.T)


def _doublings(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.log2(one / other).clip(-3, 3))


def _is_whole(values: Floats) -> Bools:
    return np.less(np.abs(values - np.rint(values)), 1e-3)
