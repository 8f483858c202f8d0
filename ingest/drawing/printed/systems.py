"""Breaking a page into systems that are evenly filled, so that the last one is no stub."""

from collections.abc import Sequence
from itertools import accumulate


def break_systems(widths: Sequence[float], first_room: float, room: float) -> list[int]:
    """The number of measures in each system: as few systems as fit, and these filled alike.

    `widths` are those of the measures. The first system has less room than the others, since the
    instruments' names stand before it. A measure that is too wide has a system to itself.

    >>> break_systems([10] * 9, 40, 40)
    [3, 3, 3]
    """
    ends = list(accumulate(widths, initial=0.0))
    # For the measures up to each stop: the systems, their slack, and the measures of the last.
    best: list[tuple[int, float, int]] = [(0, 0.0, 0)]
    for stop in range(1, len(ends)):
        choices = []
        for start in range(stop - 1, -1, -1):
            fill = (ends[stop] - ends[start]) / max(room if start else first_room, 1.0)
            if fill > 1 and stop - start > 1:
                break
            count, slack, _ = best[start]
            choices.append((count + 1, slack + (1 - fill) ** 2, stop - start))
        best.append(min(choices))
    systems, stop = [], len(widths)
    while stop:
        systems.append(best[stop][2])
        stop -= systems[-1]
    return systems[::-1]
