"""Labels in time order, gathered into layers."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ingest.annotations.endings import AcrossEndings, Ending, ending_at, endings_of
from ingest.annotations.fit import CLEAR_GAIN, best_fitting
from ingest.building.rows import in_lines
from ingest.results import Timed, Transcript, in_measures, timed_items
from scoregraph.model.analysis import Alternative, Analysis, Cadence, Harmony, Item, Segment
from scoregraph.model.fit import chord_tone_share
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
    keys_return: bool = False
    """Whether a later ending goes on in the key from before the first, and not in the latest."""
    as_written: bool = False
    """Whether the file has its chords and phrases last in written order, also across endings."""
    _outside: int = 0
    _chords: dict[int, Harmony | None] = field(default_factory=dict)
    _held: set[int] = field(default_factory=set)
    _cadences: dict[int, Cadence] = field(default_factory=dict)
    _remarks: dict[str, list[str]] = field(default_factory=dict)
    _pedals: list[tuple[int, int, int]] = field(default_factory=list)
    _open_pedal: tuple[int, int] | None = None
    _warnings: list[str] = field(default_factory=list)
    _lines: dict[str, list[int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.endings = endings_of(self.score)
        self._keys = AcrossEndings[Key | None](self.endings)

    def key_at(self, ticks: int, latest: Key | None) -> Key | None:
        """The key of a label that names none. Ask at each label, with the key of the one before."""
        return (self._keys.at(ticks, latest) or latest) if self.keys_return else latest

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

    def still_holds(self, ticks: int, harmony: Harmony, exported_at: int | None = None) -> bool:
        """Whether a chord in parentheses is only a reminder. If so, the chord before it goes on.

        `exported_at` is the onset of the label that an export has made it from. It stands for
        whatever that label has become, unless another has been put between the two.
        """
        onset, before = self._onset_at(ticks), self.harmony_at(ticks)
        is_same = before is not None and before.chord == harmony.chord
        if not is_same and (exported_at is None or (onset or 0) > exported_at):
            return False
        self._held.add(ticks)
        return True

    def pedal(self, first: int, last: int, tpc: int) -> None:
        """A pedal point under the harmonies from the time `first` up to and including `last`."""
        self._pedals.append((first, last, tpc))

    def open_pedal(self, ticks: int, tpc: int) -> None:
        """A pedal point that lasts until `close_pedal`."""
        self._end_open_pedal()
        self._open_pedal = (ticks, tpc)

    def close_pedal(self, ticks: int) -> None:
        """`ticks` is the onset of its last harmony. One pedal point may end in each ending."""
        if self._open_pedal:
            self.pedal(self._open_pedal[0], ticks, self._open_pedal[1])
        elif left := [x for x in self.endings if x.goes_back and x.offset_ticks <= ticks]:
            fork, start = left[-1].fork_ticks, left[-1].offset_ticks
            held = [tpc for first, last, tpc in self._pedals if first < fork <= last]
            if held and self._pedals[-1][1] < start:
                self.pedal(start, ticks, held[-1])
        self._open_pedal = None

    def _end_open_pedal(self) -> None:
        """One that starts in a first ending goes on into the repeat, and so to the ending's end."""
        if not self._open_pedal:
            return
        first, tpc = self._open_pedal
        if (ending := ending_at(self.endings, first)) and ending.goes_back:
            self.pedal(first, ending.offset_ticks - 1, tpc)
        else:
            self.remark("Pedal points that do not end are left out", first)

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
        self.add_cadence(Cadence(ticks, kind, key, self.score.notes_at(ticks)))

    def add_cadence(self, cadence: Cadence) -> None:
        """It takes the place of any other at its time."""
        if self.fits(cadence.onset_ticks):
            self._cadences[cadence.onset_ticks] = cadence

    def _resume_chord(self, left: Ending) -> None:
        """A later ending that starts without a label has the chord from before the first.

        That is so unless the first ending's last chord fits as well, and may just go on.
        """
        start = left.offset_ticks
        if start in self._chords or start in self._held or start >= self.score.duration_ticks:
            return
        earlier, latest = self._persons_chord(left.fork_ticks - 1), self._persons_chord(start)
        if earlier is None or latest is None:
            return
        later = (ticks for ticks in self._chords if ticks > start)
        length = min([self.score.measure_at(start).offset_ticks, *later]) - start
        earlier, latest = (
            replace(x, onset_ticks=start, duration_ticks=length) for x in (earlier, latest)
        )
        notes = self.score.notes
        gain = chord_tone_share(notes, [earlier]) - chord_tone_share(notes, [latest])
        has_lost_its_key = self.keys_return and earlier.chord.key != latest.chord.key
        if gain > CLEAR_GAIN or (has_lost_its_key and gain >= 0):
            self._chords[start] = replace(earlier, pivot=None)

    def _persons_chord(self, ticks: int) -> Harmony | None:
        is_predicted = ("harmony", self._onset_at(ticks)) in self.predicted
        return None if is_predicted else self.harmony_at(ticks)

    def finish(self) -> Transcript:
        self._end_open_pedal()
        for ending in self.endings:
            if ending.goes_back and not self.as_written:
                self._resume_chord(ending)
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


def in_either_order(score: Score, read: Callable[[Collector], Transcript]) -> Transcript:
    """For a format that does not say whether a key that is named in a first ending goes on.

    It does, as other programs have it, unless the notes speak for the key from before.
    """
    ways = (False, True) if any(measure.ending for measure in score.measures) else (False,)
    return best_fitting(score, (read(Collector(score, keys_return=way)) for way in ways))


def _subject(item: Timed) -> str:
    if isinstance(item, Segment):
        return item.level
    return "cadence" if isinstance(item, Cadence) else "harmony"
