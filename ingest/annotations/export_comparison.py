"""What a person has done to a row of labels since it was exported."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ingest.annotations.export_record import Entry, Maker, entry_of, item_of, spot_of, wording_of
from ingest.results import FileEdit, Timed, Transcript, timed_items
from scoregraph.model.analysis import Analysis, Cadence, Harmony
from scoregraph.model.ranges import covered
from scoregraph.model.reach import ended_at, with_reach
from scoregraph.model.score import Score


class RowComparison:
    """One row of a file beside what it said when it was exported."""

    def __init__(
        self, score: Score, row: Transcript, entries: Sequence[Entry], makers: Sequence[Maker]
    ) -> None:
        self._score, self._row = score, row
        self._reach = {x.task: covered(score, x) for x in with_reach(score, row.layers, row.stated)}
        self._exported: list[tuple[Entry, Timed]] = []
        self._gone: list[tuple[str, Timed]] = []
        self._kept: set[Timed] = set()
        present = {wording_of(entry_of(item)): item for item in timed_items(row.layers)}
        for entry in entries:
            item = present.get(wording_of(entry)) or self._cadence_in_new_key(entry)
            if item is None:
                if old := item_of(score, entry):
                    self._exported.append((entry, old))
                    self._gone.append((entry.task, old))
                continue
            self._exported.append((entry, _as_exported(item, entry)))
            # Taking one label's mark away confirms it. If all marks are gone, a program did that.
            is_unmarked = bool(row.predicted) and item not in row.predicted
            if not (makers[entry.maker].source == "model" and is_unmarked):
                self._kept.add(item)
        self.cut_off = self._tasks_cut_off()

    def _cadence_in_new_key(self, entry: Entry) -> Cadence | None:
        """Most formats give a cadence the key of its chord, which may have been changed."""
        if entry.task != "cadence":
            return None
        time, items = entry.onset_ticks, timed_items(self._row.layers)
        keys = [x.chord.key for x in items if isinstance(x, Harmony) and x.onset_ticks <= time]
        for item in items:
            if isinstance(item, Cadence) and item.onset_ticks == time and [item.key] == keys[-1:]:
                return item if entry.text.split()[-1:] == [item.type] else None
        return None

    def still_said(self) -> list[tuple[Entry, Timed]]:
        """Each label as it was exported, but for those of measures that have been cut off."""
        dropped = {old for task, old in self._gone if self._is_dropped(task, old)}
        return [(entry, item) for entry, item in self._exported if item not in dropped]

    def cut_to_size(self, layer: Analysis) -> Analysis:
        """A layer of `still_said` covers no more than is left of the file."""
        task = "harmony" if "harmony" in self.cut_off else layer.task
        start, end = self._reach.get(task, (0, 0))
        onsets = [item.onset_ticks for item in timed_items([layer])]
        if task not in self.cut_off or min(onsets) < start or max(onsets) >= end:
            return layer
        own_start, own_end = covered(self._score, layer)
        begun = replace(layer, from_ticks=max(start, own_start))
        return ended_at(self._score, begun, min(end, own_end))

    def removals(self) -> list[FileEdit]:
        """The labels in whose place nothing stands."""
        taken = {spot_of(item) for item in timed_items(self._row.layers)}
        return [
            FileEdit(task, old, remove=True, replaces=old)
            for task, old in self._gone
            if spot_of(old) not in taken and not self._is_dropped(task, old)
        ]

    def changes(self) -> list[FileEdit]:
        """The labels that are new, changed or confirmed."""
        before = {spot_of(item): item for _, item in self._exported}
        edits = []
        for layer in self._row.layers:
            ended = ended_at(self._score, layer, self._end(layer.task))
            for read, item in zip(timed_items([layer]), timed_items([ended]), strict=True):
                if read not in self._kept:
                    edits.append(FileEdit(layer.task, item, replaces=before.get(spot_of(item))))
        return edits

    def _is_dropped(self, task: str, item: Timed) -> bool:
        """Whoever cuts off whole measures of a file only says nothing about them."""
        tasks = self.cut_off & {task, "harmony"}
        return any(not self._is_reached(x, item) for x in tasks)

    def _is_reached(self, task: str, item: Timed) -> bool:
        start, end = self._reach.get(task, (0, 0))
        return start <= item.onset_ticks < end

    def _tasks_cut_off(self) -> set[str]:
        """Those whose labels are gone from more than one measure at the file's start or end."""
        measures = defaultdict(set)
        for task, old in self._gone:
            if not self._is_reached(task, old):
                measures[task].add(self._score.measure_at(old.onset_ticks).onset_ticks)
        return {task for task, own in measures.items() if len(own) > 1}

    def _end(self, task: str) -> int:
        """Where the row's last chord or segment ends: as in the export, or where she stops."""
        ends = [x.onset_ticks + x.duration_ticks for x, _ in self._exported if x.task == task]
        return max([self._reach[task][1], *(() if task in self.cut_off else ends)])


def _as_exported(item: Timed, entry: Entry) -> Timed:
    if isinstance(item, Cadence):
        return replace(item, confidence=entry.confidence)
    return replace(item, duration_ticks=entry.duration_ticks, confidence=entry.confidence)
