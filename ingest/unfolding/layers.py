"""A layer's labels, once for each time that their music is played."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar, cast

from ingest.unfolding.notes import PlayedNotes
from ingest.unfolding.path import Overlaps, Path, Sweep
from scoregraph.errors import InputError
from scoregraph.limits import MAX_MARKS
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    ChordNotes,
    ChordSymbol,
    Figures,
    Harmony,
    Item,
    Link,
    Occurrence,
    Pattern,
    PieceLabel,
    Segment,
    Span,
    Spelling,
    StaffChoice,
)
from scoregraph.model.ranges import TimeRange, covered_ranges, merged, onset_of, without
from scoregraph.model.score import Score

Kind = TypeVar("Kind", bound=Item)
_Notes = dict[int, int]
"""What the written notes of one sweep have become."""


class LayerUnfolder:
    """`unfolded` is the score that the `path` and the `played` notes make."""

    def __init__(self, path: Path, played: PlayedNotes, unfolded: Score) -> None:
        self._path, self._played, self._unfolded = path, played, unfolded

    def layer(self, layer: Analysis) -> Analysis:
        """With the same maker, and with all its times and notes moved."""
        removed = self._in_sweeps([(x.onset_ticks, x.onset_ticks + 1) for x in layer.removals])
        checked = self._ranges([(ticks, ticks + 1) for ticks in layer.checked or ()])
        return replace(
            self._with_reach(layer),
            items=self._items(layer.items),
            rejected=self._items(layer.rejected),
            checked=None if layer.checked is None else tuple(start for start, _ in checked),
            checked_ranges=merged(self._ranges(layer.checked_ranges)),
            removals=tuple(
                replace(layer.removals[index], onset_ticks=start)
                for index, _, (start, _) in removed
            ),
        )

    def _with_reach(self, layer: Analysis) -> Analysis:
        """An analysis of a part covers that part each time."""
        if not layer.is_partial:
            return layer
        reach = merged(self._ranges(covered_ranges(self._path.score, layer))) or ((0, 1),)
        start, end = reach[0][0], reach[-1][1]
        until = None if end == self._unfolded.duration_ticks else end - 1
        return replace(
            layer, from_ticks=start, until_ticks=until, gaps=without((start, end), reach)
        )

    def _ranges(self, ranges: Sequence[TimeRange]) -> list[TimeRange]:
        return [played for _, _, played in self._in_sweeps(ranges)]

    def _in_sweeps(self, ranges: Sequence[TimeRange]) -> Iterator[tuple[int, int, TimeRange]]:
        """Each time that some of a range is played: its position, the sweep's, and those times."""
        overlaps, count = Overlaps(ranges), 0
        for number, sweep in enumerate(self._path.sweeps):
            found = overlaps.between(sweep.start, sweep.end).tolist()
            if (count := count + len(found)) > MAX_MARKS:
                raise InputError(
                    f"unfolded, an analysis has more than {MAX_MARKS:,} labels. "
                    "Export the score as it is written."
                )
            for index in found:
                start, end = map(sweep.time_of, ranges[index])
                if end > start:
                    yield index, number, (start, end)

    def _items(self, items: Sequence[Kind]) -> tuple[Kind, ...]:
        if any(isinstance(item, PieceLabel) for item in items):
            return tuple(items)
        found: list[Item] = []
        open_segments: dict[int, int] = {}
        """For each written segment, where its latest piece stands in `found`."""
        for index, number, times in self._in_sweeps([self._range_of(item) for item in items]):
            item, sweep = items[index], self._path.sweeps[number]
            if (moved := self._moved(item, sweep, self._played.by_sweep[number], times)) is None:
                continue
            if isinstance(item, Segment) and isinstance(moved, Segment):
                if index in open_segments and self._goes_on(item, number):
                    place = open_segments[index]
                    found[place] = _joined(cast(Segment, found[place]), moved)
                    continue
                open_segments[index] = len(found)
            found.append(moved)
        # Notes that are tied across a jump have had a label each.
        return cast(tuple[Kind, ...], tuple(dict.fromkeys(found)))

    def _range_of(self, item: Item) -> TimeRange:
        """The written time of which some must be played for the item to be there."""
        score = self._path.score
        if isinstance(item, Span | Segment | Pattern | Occurrence):
            return item.onset_ticks, item.onset_ticks + max(item.duration_ticks, 1)
        onset = min(onset_of(score, item), score.duration_ticks - 1)
        if isinstance(item, Cadence):
            return onset, onset + 1
        note = item.first if isinstance(item, Link) else _notes_of(item)[0]
        return onset, onset + max(int(score.notes.duration_ticks[note]), 1)

    def _moved(self, item: Item, sweep: Sweep, notes: _Notes, times: TimeRange) -> Item | None:
        """A label that lasts is cut at a jump. One that its notes make needs them all."""
        start, length = times[0], times[1] - times[0]
        written = _notes_of(item)
        own = tuple(notes[note] for note in written if note in notes)
        is_whole = len(own) == len(written)
        match item:
            case Harmony():
                pivot = item.pivot if sweep.plays(item.onset_ticks) else None
                return replace(item, onset_ticks=start, duration_ticks=length, pivot=pivot)
            case ChordSymbol():
                sounding = self._unfolded.notes_at(start)
                return replace(item, onset_ticks=start, duration_ticks=length, notes=sounding)
            case Figures():
                return replace(item, onset_ticks=start, duration_ticks=length, notes=own)
            case Segment():
                arrival = _arrival(item, sweep)
                return replace(
                    item, onset_ticks=start, duration_ticks=length, arrival_ticks=arrival
                )
            case _ if isinstance(item, Span):
                return replace(item, onset_ticks=start, duration_ticks=length)
            case Cadence() if is_whole:
                return replace(item, onset_ticks=start, notes=own)
            case Pattern() | Occurrence() if is_whole and sweep.plays(item.onset_ticks):
                return replace(item, onset_ticks=start, duration_ticks=length, notes=own)
            case Link() if is_whole and own[0] != own[1]:
                return replace(item, first=own[0], second=own[1])
            case ChordNotes() if len(own) > 1:
                return replace(item, notes=own)
            case StaffChoice() | Spelling() if is_whole:
                return replace(item, note=own[0])
        return None

    def _goes_on(self, segment: Segment, number: int) -> bool:
        """Whether the jump back with which a sweep starts is one within a theme or section.

        One that repeats the whole, up to its last endings, starts it anew.
        """
        score, (before, sweep) = self._path.score, self._path.sweeps[number - 1 : number + 1]
        start, end = segment.onset_ticks, segment.onset_ticks + segment.duration_ticks
        if segment.level == "phrase" or not start <= sweep.start < before.end <= end:
            return False
        first, last = score.measure_at(start), score.measure_at(before.end - 1)
        # An upbeat may stand before the repeat sign, and the next section's after it.
        is_from_start = sweep.start <= (first.offset_ticks if first.lead_ticks else start)
        is_short_rest = end - before.end < last.meter.ticks(score.ticks_per_quarter)
        is_from_end = is_short_rest or bool(last.ending and score.measure_at(end - 1).ending)
        return not (is_from_start and is_from_end)


def _notes_of(item: Item) -> tuple[int, ...]:
    if isinstance(item, Link):
        return item.first, item.second
    if isinstance(item, StaffChoice | Spelling):
        return (item.note,)
    return getattr(item, "notes", ())


def _arrival(segment: Segment, sweep: Sweep) -> int | None:
    """A phrase that is left before its arrival has none that time."""
    if (ticks := segment.arrival_ticks) is None:
        return None
    is_at_end = ticks == segment.onset_ticks + segment.duration_ticks
    return sweep.time_of(ticks) if sweep.plays(ticks - is_at_end) else None


def _joined(first: Segment, second: Segment) -> Segment:
    length = first.duration_ticks + second.duration_ticks
    return replace(first, duration_ticks=length, arrival_ticks=second.arrival_ticks)
