"""Where several labels start that a file has on one note without a time of their own."""

from scoregraph.model.score import Score


def shared_times(score: Score, start: int, end: int, count: int) -> list[int]:
    """Even shares, moved to the beats if each gets one. The first ones are the longer.

    There are fewer than `count` only if the time is too short to be shared.
    """
    unit = int(score.beats.unit_ticks[score.beats.onset_ticks.searchsorted(start, "right") - 1])
    if (end - start) % unit or (end - start) // unit < count:
        unit = 1
    units = (end - start) // unit
    times = (start + -(-units * index // count) * unit for index in range(count))
    return [ticks for ticks in dict.fromkeys(times) if ticks < end]
