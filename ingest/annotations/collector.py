"""Labels in time order, gathered into layers."""

from bisect import bisect_right
from dataclasses import dataclass, field, replace

from ingest.building.rows import in_lines
from ingest.results import Timed, Transcript, in_measures, timed_items
from scoregraph.model.analysis import Alternative, Analysis, Cadence, Harmony, Item, Segment
from scoregraph.model.harmonies import as_alternative
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key


@dataclass
class Collector:
    score: Score
    author: str | None = None
    segments: list[Segment] = field(default_factory=list)
    stated: dict[str, int] = field(default_factory=dict)
    predicted: set[tuple[str, int]] = field(default_factory=set)
    """Where the file marks a label as a model's: its `_subject`, and its time."""
    _outside: int = 0
    _chords: dict[int, Harmony | None] = field(default_factory=dict)
    _cadences: dict[int, Cadence] = field(default_factory=dict)
    _remarks: dict[str, list[str]] = field(default_factory=dict)
    _pedals: list[tuple[int, int, int]] = field(default_factory=list)
    _open_pedal: tuple[int, int] | None = None
    _warnings: list[str] = field(default_factory=list)
    _lines: dict[str, list[int]] = field(default_factory=dict)

    def remark(self, what: str, where: int | str, line: int | None = None) -> None:
        """`where` is a time in ticks, or the number of a measure that the score may not have."""
        if isinstance(where, int):
            where = self.score.measure_at(where).number
        self._remarks.setdefault(what, []).append(where)
        if line is not None:
            self.remark_on_line(what, line)

    def remark_on_line(self, what: str, line: int) -> None:
        """Like `remark`, for a line of the file that may be in no measure."""
        self._lines.setdefault(what, []).append(line)

    def warn(self, text: str) -> None:
        """A warning about the whole file."""
        self._warnings.append(text)

    def goes_on(self, task: str, ticks: int) -> None:
        """The file says that a task's labels hold until a time, as by a length or an empty bar."""
        self.stated[task] = max(self.stated.get(task, 0), min(ticks, self.score.duration_ticks))

    def fits(self, ticks: int) -> bool:
        if not 0 <= ticks < self.score.duration_ticks:
            self.remark("Labels beyond the ends of the score are left out", ticks)
            self._outside += 1
            return False
        return True

    def chord(self, ticks: int, harmony: Harmony | None) -> None:
        """A harmony lasts until the next one, or until a `None`."""
        if harmony is None or self.fits(ticks):
            self._chords[min(ticks, self.score.duration_ticks)] = harmony

    def pedal(self, first: int, last: int, tpc: int) -> None:
        """A pedal point under the harmonies from the time `first` up to and including `last`."""
        self._pedals.append((first, last, tpc))

    def open_pedal(self, ticks: int, tpc: int) -> None:
        """A pedal point that lasts until `close_pedal`."""
        self._remark_on_open_pedal()
        self._open_pedal = (ticks, tpc)

    def close_pedal(self, ticks: int) -> None:
        """`ticks` is the onset of its last harmony."""
        if self._open_pedal:
            self.pedal(self._open_pedal[0], ticks, self._open_pedal[1])
        self._open_pedal = None

    def _remark_on_open_pedal(self) -> None:
        if self._open_pedal:
            self.remark("Pedal points that do not end are left out", self._open_pedal[0])

    def _onset_at(self, ticks: int) -> int | None:
        if ticks in self._chords:
            return ticks
        return max((start for start in self._chords if start < ticks), default=None)

    def harmony_at(self, ticks: int) -> Harmony | None:
        """The harmony that holds at a time, among those given so far."""
        onset = self._onset_at(ticks)
        return None if onset is None else self._chords[onset]

    def alternative(self, ticks: int, other: Alternative) -> None:
        """Another reading of the harmony that holds at a time, unless it says the same."""
        onset = self._onset_at(ticks)
        if onset is None or (harmony := self._chords[onset]) is None:
            self.remark("Other readings where no chord stands are left out", ticks)
            return
        known = (as_alternative(harmony), harmony.pivot, *harmony.alternatives)
        if other not in known:
            self._chords[onset] = replace(harmony, alternatives=(*harmony.alternatives, other))

    def pivot(self, ticks: int, reading: Alternative) -> None:
        """The reading in the old key of the harmony that starts at a time."""
        if harmony := self._chords.get(ticks):
            self._chords[ticks] = replace(harmony, pivot=reading)
        else:
            self.remark("Other readings where no chord stands are left out", ticks)

    def unreadable(self, ticks: int) -> None:
        self.remark("Labels that cannot be read are left out", ticks)
        self.chord(ticks, None)

    def cadence(self, ticks: int, kind: str, key: Key | None) -> None:
        if self.fits(ticks):
            self._cadences[ticks] = Cadence(ticks, kind, key, self.score.notes_at(ticks))

    def finish(self) -> Transcript:
        self._remark_on_open_pedal()
        starts = sorted(self._chords)
        for first, last, tpc in self._pedals:
            covered = starts[max(bisect_right(starts, first) - 1, 0) : bisect_right(starts, last)]
            for start in covered:
                if harmony := self._chords[start]:
                    self._chords[start] = replace(harmony, pedal=tpc)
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
        layers = tuple(Analysis(task, "annotation", tuple(x)) for task, x in items.items() if x)
        guesses = (x for x in timed_items(layers) if (_subject(x), x.onset_ticks) in self.predicted)
        warnings = map(self._warning, dict.fromkeys([*self._remarks, *self._lines]))
        return Transcript(
            layers,
            (*self._warnings, *warnings),
            self.author,
            frozenset(guesses),
            self.stated,
            outside=self._outside,
        )

    def _warning(self, what: str) -> str:
        if what not in self._remarks:
            return f"{what} ({in_lines(self._lines[what])})."
        lines = f" See {in_lines(self._lines[what])}." if what in self._lines else ""
        return f"{what} ({in_measures(self._remarks[what])}).{lines}"


def _subject(item: Timed) -> str:
    if isinstance(item, Segment):
        return item.level
    return "cadence" if isinstance(item, Cadence) else "harmony"
