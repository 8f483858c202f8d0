"""Labels in time order, gathered into layers."""

from dataclasses import dataclass, field, replace

import numpy as np

from ingest.results import Annotations, in_measures
from scoregraph.model.analysis import Analysis, Cadence, Harmony, Item, Segment
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key


@dataclass
class Collector:
    score: Score
    author: str | None = None
    segments: list[Segment] = field(default_factory=list)
    _chords: dict[int, Harmony | None] = field(default_factory=dict)
    _cadences: dict[int, Cadence] = field(default_factory=dict)
    _remarks: dict[str, list[str]] = field(default_factory=dict)

    def remark(self, what: str, where: int | str) -> None:
        """`where` is a time in ticks, or the number of a measure that the score may not have."""
        if isinstance(where, int):
            index = self.score.locate(np.array([where])).measure_index[0]
            where = self.score.measures[index].number
        self._remarks.setdefault(what, []).append(where)

    def fits(self, ticks: int) -> bool:
        if not 0 <= ticks < self.score.duration_ticks:
            self.remark("Labels beyond the ends of the score are left out", ticks)
            return False
        return True

    def chord(self, ticks: int, harmony: Harmony | None) -> None:
        """A harmony lasts until the next one, or until a `None`."""
        if harmony is None or self.fits(ticks):
            self._chords[min(ticks, self.score.duration_ticks)] = harmony

    def unreadable(self, ticks: int) -> None:
        self.remark("Labels that cannot be read are left out", ticks)
        self.chord(ticks, None)

    def cadence(self, ticks: int, kind: str, key: Key | None) -> None:
        if self.fits(ticks):
            self._cadences[ticks] = Cadence(ticks, kind, key, self.score.notes_at(ticks))

    def finish(self) -> Annotations:
        starts = sorted(self._chords)
        ends = [*starts, self.score.duration_ticks][1:]
        items: dict[str, list[Item]] = {
            "harmony": [
                replace(harmony, onset_ticks=start, duration_ticks=end - start)
                for start, end in zip(starts, ends, strict=True)
                if (harmony := self._chords[start])
            ],
            "cadence": [self._cadences[ticks] for ticks in sorted(self._cadences)],
            "form": [
                *sorted(self.segments, key=lambda s: (s.onset_ticks, s.level, s.duration_ticks))
            ],
        }
        layers = (
            Analysis(task, "annotation", tuple(found), author=self.author)
            for task, found in items.items()
            if found
        )
        warnings = (f"{what} ({in_measures(where)})." for what, where in self._remarks.items())
        return Annotations(tuple(layers), tuple(warnings))
