"""Pages as runs of measures, so that one can be engraved without the others."""

from itertools import pairwise

import numpy as np

from scoregraph.model.clock import seconds_at, whole_clock_time
from scoregraph.model.score import Score

_NOTES = 360
_MEASURES = 40
_LEAST_MEASURES = 8
"""Even an orchestra's page has about this many, so that it fills its systems."""
_MOST_NOTES = 4000
"""But a page of very full measures has fewer."""
FIGURE_WIDTH, _WIDTH_PER_STAFF = 2100, 150


def paginate(score: Score, bars: range | None = None) -> list[range]:
    """The positions of each page's measures, by default of all. Pages hold about the same."""
    bars = bars or range(len(score.measures))
    starts = [score.measures[position].onset_ticks for position in bars]
    borders = np.array([*starts, score.measures[bars[-1]].offset_ticks])
    counts = np.diff(score.notes.onset_ticks.searchsorted(borders))
    shares = (counts / _NOTES).clip(1 / _MEASURES, 1 / _LEAST_MEASURES)
    shares = np.maximum(shares, (counts / _MOST_NOTES).clip(max=1))
    middles, total = shares.cumsum() - shares / 2, float(shares.sum())
    cuts = middles.searchsorted(np.linspace(0, total, max(round(total), 1) + 1)).tolist()
    return [bars[first:last] for first, last in pairwise(cuts) if first < last]


def keeping_together(pages: list[range], bars: range) -> list[range]:
    """The pages with each turn inside `bars` put off until after them, if a page can hold them."""
    if len(bars) > _MEASURES:
        return pages
    starts = {bars.stop if page.start in bars[1:] else page.start for page in pages}
    return [range(*ends) for ends in pairwise(sorted({*starts, pages[-1].stop}))]


def measures_name(score: Score, bars: range) -> str:
    """Such as `mm. 69-75`. A performance has no measures, and is named by its times."""
    first, last = score.measures[bars[0]], score.measures[bars[-1]]
    if score.notes.onset_seconds is not None:
        seconds = seconds_at(score, [first.onset_ticks, last.offset_ticks]).tolist()
        return "-".join(whole_clock_time(round(second)) for second in seconds)
    if first.number == last.number:
        return f"m. {first.number}"
    return f"mm. {first.number}-{last.number}"


def figure_width(score: Score) -> int:
    """In tenths of a millimetre. With many staves it is wider, so that a system fits on paper."""
    staves = len(set(zip(score.notes.part.tolist(), score.notes.staff.tolist(), strict=True)))
    return min(max(FIGURE_WIDTH, staves * _WIDTH_PER_STAFF), 6000)
