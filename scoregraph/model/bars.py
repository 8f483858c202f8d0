"""Bars as analysts count them: the halves of a measure that a repeat sign splits are one bar."""

from dataclasses import dataclass, replace

from scoregraph.model.meter import Meter
from scoregraph.model.score import Score

RENUMBERED = "Note: The measures are numbered in the order in which they are written."
"""In RomanText, for a score whose own numbers repeat or are not numbers."""


@dataclass(frozen=True)
class Bar:
    number: str
    running_number: int
    """From 0 after a pickup, else from 1."""
    downbeat_ticks: int
    onset_ticks: int
    offset_ticks: int
    meter: Meter
    ending: str


def whole_bars(score: Score) -> list[Bar]:
    bars: list[Bar] = []
    for measure in score.measures:
        downbeat = measure.onset_ticks - measure.lead_ticks
        if bars and measure.lead_ticks and downbeat == bars[-1].downbeat_ticks:
            bars[-1] = replace(bars[-1], offset_ticks=measure.offset_ticks)
            continue
        count = bars[-1].running_number + 1 if bars else int(not measure.lead_ticks)
        times = (downbeat, measure.onset_ticks, measure.offset_ticks)
        bars.append(Bar(measure.number, count, *times, measure.meter, measure.ending))
    return bars
