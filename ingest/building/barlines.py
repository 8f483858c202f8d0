"""Repeat signs, wherever in a measure they stand, and the names of endings."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ingest.building.draft import Bar, Draft, Head, Sign, Time
from ingest.building.labels import Anchor
from ingest.building.stated import Stated
from scoregraph.model.brackets import passes_in

_CLOSING = ("fine", "to coda", "da capo", "dal segno")


@dataclass(slots=True)
class Barline:
    """One that a file has among the notes of a measure."""

    bar: int
    position: Time
    ends_repeat: bool = False
    starts_repeat: bool = False
    endings: tuple[str, str] | None = None
    """The endings before and after it, if one starts or stops here."""
    times: int = 2


def ending_name(text: str) -> str:
    """`1, 2, 3` for any way to list those passes, such as `1-3` or `1. 2. 3.`."""
    return ", ".join(map(str, passes_in(text)))


def place_barlines(draft: Draft, barlines: Sequence[Barline]) -> None:
    """One inside a measure splits it into two of the same number.

    This renumbers the draft's bars, so it is a reader's last step.
    """
    if not barlines:
        return
    lengths = [end - start for start, end in pairwise(draft.starts())]
    cuts: dict[int, set[Time]] = defaultdict(lambda: {0})
    for line in barlines:
        if 0 < line.position < lengths[line.bar]:
            cuts[line.bar].add(line.position)
    offsets = [sorted(cuts.get(index, {0})) for index in range(len(lengths))]
    firsts = _split(draft, offsets, lengths) if cuts else range(len(lengths))
    for line in sorted(barlines, key=lambda line: (line.bar, line.position)):
        first, own = firsts[line.bar], offsets[line.bar]
        after = first + sum(offset < line.position for offset in own)
        if line.ends_repeat and after:
            draft.bars[after - 1].repeat_end = True
            draft.bars[after - 1].times = line.times
        if line.starts_repeat and after < len(draft.bars):
            draft.bars[after].repeat_start = True
        if line.endings and first < after < first + len(own):
            draft.bars[after - 1].ending, draft.bars[after].ending = line.endings


def _split(draft: Draft, offsets: list[list[Time]], lengths: list[Time]) -> list[int]:
    """Start a bar at each offset of each measure. Returns where each measure's first one is."""
    firsts, bars = [], list[Bar]()
    for bar, number, own, length in zip(draft.bars, draft.numbers(), offsets, lengths, strict=True):
        firsts.append(len(bars))
        for start, end in pairwise([*own, length]):
            piece = replace(bar, number=number, length=end - start)
            piece.repeat_start &= start == 0
            piece.repeat_end &= end == length
            bars.append(piece)

    def moved(bar: int, position: Time) -> tuple[int, Time]:
        if bar >= len(firsts):
            return len(bars), position
        piece = max(bisect_right(offsets[bar], position) - 1, 0)
        return firsts[bar] + piece, position - offsets[bar][piece]

    items: list[Head | Sign | Stated] = [*draft.heads, *draft.signs, *draft.stated]
    for item in items:
        item.bar, item.position = moved(item.bar, item.position)
    for direction in draft.directions:
        at_cut = direction.position > 0
        direction.bar, direction.position = moved(direction.bar, direction.position)
        if at_cut and not direction.position and direction.sign in _CLOSING:
            direction.bar -= 1
            direction.position = bars[direction.bar].length
    if draft.expansion:
        sections = draft.expansion.sections
        sections[:] = [range(moved(x.start, 0)[0], moved(x.stop, 0)[0]) for x in sections]
    draft.labels = [(*moved(bar, position), label) for bar, position, label in draft.labels]
    draft.remarks = {what: [moved(b, 0)[0] for b in own] for what, own in draft.remarks.items()}
    # All of a measure's elements can still carry a label for any time in it.
    anchors: list[Anchor] = []
    for anchor in draft.anchors:
        for index, offset in enumerate(offsets[anchor.bar], firsts[anchor.bar]):
            anchors.append(replace(anchor, bar=index, position=anchor.position - offset))
    draft.bars, draft.anchors = bars, anchors
    return firsts
