"""Pages as runs of measures, so that one can be engraved without the others."""

import numpy as np

from scoregraph.model.score import Score

_NOTES = 320
_MEASURES = 40


def paginate(score: Score) -> list[range]:
    """The positions of each page's measures. A last page that would be nearly empty is joined."""
    starts = [measure.onset_ticks for measure in score.measures]
    before = score.notes.onset_ticks.searchsorted(np.array(starts)).tolist()
    cuts = [0]
    for position, count in enumerate(before):
        full = count - before[cuts[-1]] >= _NOTES or position - cuts[-1] >= _MEASURES
        if full and (len(score.notes) - count > _NOTES // 5 or len(starts) - position > 8):
            cuts.append(position)
    return [range(*ends) for ends in zip(cuts, [*cuts[1:], len(starts)], strict=True)]
