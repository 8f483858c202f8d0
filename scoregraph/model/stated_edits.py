"""Setting and removing figures and chord symbols.

Each is written at one place and ends where the next one starts. So unlike a harmony, one that is
interrupted does not come back, which would be a sign in the score that nobody has written.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from scoregraph.model.analysis import ChordSymbol, Figures
from scoregraph.model.ranges import moved
from scoregraph.model.score import Score

Stated = Figures | ChordSymbol


def with_stated(
    score: Score, items: Sequence[Stated], new: Stated, *, remove: bool = False
) -> list[Stated]:
    """`items` are in order, and stay so."""
    index = bisect_left(items, new.onset_ticks, key=lambda item: item.onset_ticks)
    before, after = list(items[:index]), list(items[index:])
    old = after.pop(0) if after and after[0].onset_ticks == new.onset_ticks else None
    if isinstance(new, ChordSymbol) and not remove:
        # The last one has no next to end at, and lasts at least as long as what it displaces.
        last_end = max(x.offset_ticks for x in (*items[-1:], new))
        before[-1:] = [_until(score, x, new.onset_ticks) for x in before[-1:]]
        before.append(_until(score, new, after[0].onset_ticks if after else last_end))
    elif not remove:
        if before and before[-1].offset_ticks > new.onset_ticks:
            before[-1] = _until(score, before[-1], new.onset_ticks)
        is_cut = after and new.offset_ticks > after[0].onset_ticks
        before.append(_until(score, new, after[0].onset_ticks) if is_cut else new)
    elif old and before and before[-1].offset_ticks == old.onset_ticks:
        before[-1] = _going_on(score, before[-1], old)
    if after and isinstance(after[0], Figures):
        after[0] = _held_from(before[-1] if before else None, after[0])
    return before + after


def _until(score: Score, item: Stated, end: int) -> Stated:
    return moved(score, item, item.onset_ticks, end)


def _going_on(score: Score, item: Stated, removed: Stated) -> Stated:
    """A symbol takes the time of the one that was next. Figures take only that of their note."""
    if isinstance(item, ChordSymbol):
        return _until(score, item, removed.offset_ticks)
    ends = (int(score.notes.offset_ticks[note]) for note in item.notes[-1:])
    end = min(max(ends, default=0), removed.offset_ticks)
    return _until(score, item, end) if end > item.offset_ticks else item


def _held_from(earlier: Stated | None, stack: Figures) -> Figures:
    """Where a line has no stack to start from any more, its figure is written out."""
    if isinstance(earlier, Figures) and earlier.offset_ticks == stack.onset_ticks:
        return replace(stack, held=tuple(x for x in stack.held if x in earlier.figures))
    return replace(stack, held=())
