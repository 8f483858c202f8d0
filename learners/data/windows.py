"""Windows of consecutive onsets, and the sampler that draws them for training."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from learners.config import Config
from learners.data.sample import Sample
from scoregraph.arrays import Ints

_NO_SIGNATURE = 0.15
"""How often training hides the key signature."""


@dataclass(frozen=True)
class Window:
    sample: Sample
    start: int
    stop: int
    transposition: int = 0
    """In slots."""
    hide_signature: bool = False
    hide_convention: bool = False
    lift: float = 0
    """Semitones that are added to the features of height."""
    stretch: float = 1
    """A factor for the features of time, as if the piece were written in other note values."""
    labelled: range | None = None
    """The onsets whose labels count, if the others are only there as their neighbours."""

    @classmethod
    def whole(cls, sample: Sample) -> "Window":
        return cls(sample, 0, sample.texture.onsets)

    def with_neighbours(self, hops: int) -> "Window":
        """Widen the window to whole onsets that hold all notes within `hops` relations of it."""
        texture, (first, last) = self.sample.texture, self.sample.runs.swapaxes(0, 1)
        # The notes up to any one have all their targets before its `reach`.
        reach = np.maximum.accumulate(np.where(last > first, last, 0).max(axis=0))
        start, stop = self.start, self.stop
        for _ in range(hops):
            begin, end = texture.first_note[[start, stop]]
            start = int(texture.note_onset[min(np.searchsorted(reach, begin, side="right"), begin)])
            stop = int(texture.note_onset[max(reach[end - 1], end) - 1]) + 1
        return replace(self, start=start, stop=stop, labelled=range(self.start, self.stop))


class WindowSampler:
    """Draws pieces by their length, with more than their share for small corpora."""

    def __init__(self, samples: Sequence[Sample], config: Config) -> None:
        self._samples, self._config = samples, config
        self.window, self.windows = config.window, config.windows
        self.with_unlabelled = False
        """Whether half the windows come from the samples that have no targets."""
        self._sparse: list[Ints | None] = []
        ends, conventions, has_labels = [], [], []
        for sample in samples:
            found = _labelled_onsets(sample) if sample.targets else np.arange(sample.texture.onsets)
            # Some corpora label only an exposition.
            ends.append(found[-1] + 1)
            conventions.append(sample.convention)
            has_labels.append(bool(sample.targets))
            self._sparse.append(found if 4 * len(found) < found[-1] else None)
        self._lengths, self._conventions = np.array(ends), np.array(conventions)
        self._labelled = labelled = np.array(has_labels) | (not any(has_labels))
        weights = np.maximum(self._lengths, config.window / 2) ** config.by_length
        sizes = np.bincount(conventions, self._lengths * labelled)[conventions]
        weights[labelled] *= sizes[labelled] ** (config.balance - 1)
        self._of_labelled = weights * labelled / weights[labelled].sum()
        self._of_all = self._of_labelled
        if not labelled.all():
            self._of_all = (self._of_labelled + weights * ~labelled / weights[~labelled].sum()) / 2

    def draw(self, step: int) -> list[Window]:
        """The windows of a step depend only on the seed and the step, so a run can resume."""
        config = self._config
        random = np.random.default_rng([config.seed, step])
        shares, windows = self._of_all if self.with_unlabelled else self._of_labelled, []
        for index in random.choice(len(self._samples), self.windows, p=shares):
            spare = max(int(self._lengths[index]) - self.window, 0)
            # Drawing past both ends gives openings and endings as many turns as the middle.
            margin = self.window // 3
            start = int(np.clip(random.integers(-margin, spare + margin + 1), 0, spare))
            if (few := self._sparse[index]) is not None:
                start = max(int(random.choice(few)) - int(random.integers(self.window)), 0)
            sample = self._samples[index]
            if not self._labelled[index] and not sample.convention:
                # A teacher knows every convention, so it can show each on any music.
                convention = random.choice(self._conventions, p=self._of_labelled)
                sample = replace(sample, convention=int(convention))
            stop = min(start + self.window, sample.texture.onsets)
            shift = int(random.integers(-config.transpose, config.transpose + 1))
            hidden = random.random(2) < (_NO_SIGNATURE, config.hide_convention)
            window = Window(sample, start, stop, shift, bool(hidden[0]), bool(hidden[1]))
            if config.jitter:
                stretch = float(random.choice([0.5, 1, 2], p=[0.15, 0.7, 0.15]))
                window = replace(window, lift=random.uniform(-5, 5), stretch=stretch)
            windows.append(window)
        return [w.with_neighbours(config.hops) for w in windows] if config.hops else windows


def _labelled_onsets(sample: Sample) -> Ints:
    """Sorted, and at least the first."""
    labelled = np.arange(sample.texture.onsets) == 0
    for target in sample.targets.values():
        rows = np.flatnonzero(target.values.reshape(len(target.values), -1).max(axis=1) >= 0)
        labelled[rows if target.level == "onset" else sample.texture.note_onset[rows]] = True
    return np.flatnonzero(labelled)
