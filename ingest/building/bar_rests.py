"""Rests that stand for a whole measure, whatever value they are written with."""

from collections.abc import Collection, Sequence

from ingest.building.draft import Draft, Sign
from ingest.files.text import whole


def fill_bars(draft: Draft, rests: Sequence[Sign], irregular: Collection[int]) -> None:
    """Make each rest as long as its measure, which has not yet counted it.

    `irregular` are the measures that the file marks as upbeats or otherwise apart from the meter.
    Their notes alone say how long they are.
    """
    if not rests:
        return
    meters = draft.meters()
    for rest in rests:
        bar = draft.bars[rest.bar]
        nominal = whole(meters[rest.bar].quarters * draft.units_per_quarter)
        written = min(rest.duration, nominal)
        if rest.bar in irregular:
            bar.length = bar.length or written
        else:
            bar.length = max(bar.length, written) if bar.length else nominal
    for rest in rests:
        if rest.duration != meters[rest.bar].quarters * draft.units_per_quarter:
            rest.duration = draft.bars[rest.bar].length
        else:
            rest.duration = min(rest.duration, draft.bars[rest.bar].length)
