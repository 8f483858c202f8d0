"""The order in which a score's measures are played."""

import re
from collections.abc import Sequence

from scoregraph.model.meter import Measure


def playing_order(measures: Sequence[Measure]) -> list[int]:
    """The positions of the measures, with every repeat taken, and none again after a jump."""
    order: list[int] = []
    position, start, turn, has_jumped = 0, 0, 1, False
    while position < len(measures):
        measure = measures[position]
        if measure.repeat_start and position != start:
            start, turn = position, 1
        turns = [int(number) for number in re.findall(r"\d+", measure.ending)]
        if turns and (measure.repeat_end if has_jumped else turn not in turns):
            position += 1
            continue
        order.append(position)
        position += 1
        if has_jumped and "fine" in measure.jumps:
            break
        if has_jumped and "to coda" in measure.jumps:
            position = _first_with("coda", measures, position)
        elif measure.repeat_end and not has_jumped and turn < measure.times:
            position, turn = start, turn + 1
        elif not has_jumped and {"da capo", "dal segno"} & set(measure.jumps):
            position = 0 if "da capo" in measure.jumps else _first_with("segno", measures, 0)
            has_jumped = True
        elif measure.repeat_end:
            start, turn = position, 1
    return order


def _first_with(sign: str, measures: Sequence[Measure], first: int) -> int:
    return next((i for i in range(first, len(measures)) if sign in measures[i].jumps), first)
