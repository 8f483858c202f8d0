"""Notes that go on past a barline without a tie, as in editions of mensural music."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ingest.building.draft import LONG_NOTE, Draft, Head, Sign, Time

Place = tuple[int, int]
"""Part and staff."""


@dataclass
class _Run:
    """Measures of one staff that each end with a note which goes on in the next."""

    place: Place
    bars: list[int] = field(default_factory=list)
    delays: dict[int, Time] = field(default_factory=dict)
    """For measures that have only what follows the long note, how much later that is."""


def let_notes_overhang(
    draft: Draft, bar_rests: Sequence[Sign] = (), *, labels_at_notes: bool = True
) -> None:
    """A measure keeps its meter's length if the next one leaves room for its long notes.

    `bar_rests` fill their measures. `labels_at_notes` is for formats in which a label has the
    time of its note, so that it has to move with it.
    """
    full = [meter.quarters * draft.units_per_quarter for meter in draft.meters()]
    if not any(bar.length > length for bar, length in zip(draft.bars[:-1], full, strict=False)):
        return
    staves = _Staves(draft, full, bar_rests)
    runs = [run for place in staves.places for run in staves.runs(place)]
    explained = {(bar, run.place) for run in runs for bar in run.bars}
    runs = [run for run in runs if all(staves.is_regular(bar, explained) for bar in run.bars)]
    delays = {(bar, run.place): delay for run in runs for bar, delay in run.delays.items()}
    _delay(draft, delays, labels_at_notes=labels_at_notes)
    for (bar, place), delay in delays.items():
        draft.reach(bar, staves.end(bar, place) + delay)
    for bar in (bar for run in runs for bar in run.bars):
        draft.bars[bar].length = full[bar]


class _Staves:
    """The notes and rests of each staff in each measure."""

    def __init__(self, draft: Draft, full: Sequence[Time], bar_rests: Sequence[Sign]) -> None:
        self._full, self._long = full, LONG_NOTE * draft.units_per_quarter
        self._spans: dict[tuple[int, Place], list[tuple[Time, Time]]] = defaultdict(list)
        """Where each starts and ends."""
        for head in draft.heads:
            span = (head.position, head.position + head.duration)
            self._spans[head.bar, (head.part, head.staff)].append(span)
        filling = set(map(id, bar_rests))
        for rest in (sign for sign in draft.signs if sign.kind == "rest"):
            end = full[rest.bar] if id(rest) in filling else rest.position + rest.duration
            self._spans[rest.bar, rest.place[:2]].append((rest.position, end))
        self.places = sorted({place for _, place in self._spans})

    def end(self, bar: int, place: Place) -> Time:
        return max((end for _, end in self._spans.get((bar, place), ())), default=0)

    def is_regular(self, bar: int, explained: set[tuple[int, Place]]) -> bool:
        """Whether only the `explained` staves go past the meter."""
        over = (place for place in self.places if self.end(bar, place) > self._full[bar])
        return all((bar, place) in explained for place in over)

    def runs(self, place: Place) -> list[_Run]:
        found: list[_Run] = []
        bar = 0
        while bar < len(self._full) - 1:
            run = _Run(place)
            if self.end(bar, place) > self._full[bar] and self._follow(run, bar):
                found.append(run)
            bar = run.bars[-1] + 1 if run.bars else bar + 1
        return found

    def _follow(self, run: _Run, first: int) -> bool:
        """Fill in the run. Whether the staff comes back into step with the barlines."""
        over: Time = 0
        for bar in range(first, len(self._full)):
            spans = self._spans.get((bar, run.place), [])
            if spans and min(spans)[0] >= over and bar > first:
                return True
            if spans and over:
                run.delays[bar] = over
            if spans and max(spans)[0] + over >= self._full[bar]:
                return False
            over += self.end(bar, run.place) - self._full[bar]
            if bar == len(self._full) - 1 and over:
                return not spans or max(end - start for start, end in spans) >= self._long
            if over <= 0:
                return not spans or (over == 0 and not self._all_end_together(first))
            run.bars.append(bar)
        return False

    def _all_end_together(self, bar: int) -> bool:
        """Then a long measure and a short one are what is meant."""
        return len({self.end(bar, place) for place in self.places}) == 1


def _delay(draft: Draft, delays: dict[tuple[int, Place], Time], *, labels_at_notes: bool) -> None:
    items: list[tuple[Head | Sign, Place]] = [(x, (x.part, x.staff)) for x in draft.heads]
    items += [(sign, sign.place[:2]) for sign in draft.signs]
    for item, place in items:
        item.position += delays.get((item.bar, place), 0)
    if labels_at_notes:
        draft.labels = [(bar, at + delays.get((bar, x.place), 0), x) for bar, at, x in draft.labels]
        for found in draft.stated:
            found.position += delays.get((found.bar, found.place), 0)
        for anchor in draft.anchors:
            anchor.position += delays.get((anchor.bar, anchor.place), 0)
