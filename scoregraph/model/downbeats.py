"""Finding the downbeats of MIDI whose barlines are in the wrong place."""

from dataclasses import replace

import numpy as np

from scoregraph.model.score import Score

_MARGIN = 1.2
"""How much weightier another place in the bar must be than the file's downbeat."""


def rebarred(score: Score) -> Score:
    """For a file in one meter, barlines where the long and low notes start. No note moves."""
    meter, notes = score.measures[0].meter, score.notes
    bar = meter.quarters * score.ticks_per_quarter
    regular = all(m.meter == meter and m.duration_ticks == bar for m in score.measures[:-1])
    if not regular or len(score.measures) < 16 or notes.onset_seconds is not None:
        return score
    places, place = np.unique(notes.onset_ticks % int(bar), return_inverse=True)
    weight = np.bincount(
        place, np.minimum(notes.duration_ticks, int(bar)) * (1 + (notes.midi < 55))
    )
    shift = int(places[weight.argmax()])
    if weight.max() < _MARGIN * weight[places == 0].sum() or not shift:
        return score
    starts = [0, *range(shift, score.duration_ticks, int(bar))]
    measures = tuple(
        replace(
            score.measures[start // int(bar)],
            onset_ticks=start,
            duration_ticks=end - start,
            lead_ticks=0 if start else int(bar) - shift,
        )
        for start, end in zip(starts, [*starts[1:], score.duration_ticks], strict=True)
    )
    return replace(score, measures=measures)
