"""Where the notes of a passage come again, at the same pitch or at another."""

import numpy as np

from learners.data.sample import Sample
from scoregraph.arrays import Ints
from scoregraph.model.score import Score


class Repeats:
    """Compares onsets by their sounding notes over the bass, and by the time to the next."""

    def __init__(self, score: Score, sample: Sample) -> None:
        texture, names = sample.texture, score.notes.tpc[sample.texture.sounding_note]
        lowest = score.notes.midi[texture.sounding_note] == texture.bass[texture.sounding_onset]
        self._bass = np.zeros(texture.onsets, dtype=np.int64)
        self._bass[texture.sounding_onset[lowest]] = names[lowest]
        intervals = (names - self._bass[texture.sounding_onset]) % 32
        sonority = np.zeros(texture.onsets, dtype=np.int64)
        np.bitwise_or.at(sonority, texture.sounding_onset, 1 << intervals)
        steps = np.diff(sample.onset_ticks, append=score.duration_ticks)
        self._kinds = sonority | steps << 32

    def later(self, first: int, stop: int) -> list[tuple[int, int]]:
        """For the onsets from `first` to `stop`: how many onsets later, and fifths higher."""
        count = len(self._kinds)
        distances = np.arange(1, count - stop + 1)
        fifths = self._bass[first + distances] - self._bass[first]
        for onset in range(first, stop):
            same = self._kinds[onset + distances] == self._kinds[onset]
            same &= self._bass[onset + distances] - self._bass[onset] == fifths
            distances, fifths = distances[same], fifths[same]
        return list(zip(distances.tolist(), fifths.tolist(), strict=True))

    def groups(self, length: int) -> Ints:
        """A number per onset, which those share that end the same `length` onsets, at any pitch."""
        leaps = np.diff(self._bass, prepend=self._bass[0])
        kinds = np.unique(np.stack([self._kinds, leaps], axis=1), axis=0, return_inverse=True)[1]
        padded = np.concatenate([np.full(length - 1, -1), kinds.ravel()])
        passages = np.lib.stride_tricks.sliding_window_view(padded, length)
        return np.unique(passages, axis=0, return_inverse=True)[1].ravel()

    def extent(self, first: int, stop: int, distance: int, fifths: int) -> int:
        """How many onsets long the whole repeat is that holds the onsets `first` to `stop`."""
        same = self._kinds[distance:] == self._kinds[:-distance]
        same &= self._bass[distance:] - self._bass[:-distance] == fifths
        breaks: Ints = np.flatnonzero(np.concatenate([[True], ~same, [True]])) - 1
        after = breaks.searchsorted(first)
        return int(breaks[after] - breaks[after - 1] - 1)
