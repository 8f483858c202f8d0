"""Learning from some measures of a piece. The network still sees the music around them."""

from dataclasses import replace

import numpy as np

from learners.data.sample import NO_LABEL, Sample, Target
from learners.piece import Piece
from learners.task import Case
from scoregraph.model.score import excerpt


def within_ranges(sample: Sample, piece: Piece) -> Sample:
    """The sample without the labels that lie outside the piece's ranges."""
    if piece.ranges is None:
        return sample
    measure = piece.score.locate(sample.onset_ticks).measure_index
    onsets = np.isin(measure, [position for bars in piece.ranges for position in bars])
    inside = {"onset": onsets, "note": onsets[sample.texture.note_onset]}
    targets = {}
    for name, target in sample.targets.items():
        values = target.values.copy()
        values[~inside[target.level]] = NO_LABEL
        targets[name] = Target(target.level, values)
    return replace(sample, targets=targets)


def excerpts(case: Case, piece: Piece) -> list[Case]:
    """For what is learned from whole pieces, each range counts as a piece."""
    if piece.ranges is None:
        return [case]
    scores = (excerpt(case.score, bars) for bars in piece.ranges)
    return [replace(case, score=score) for score in scores if score.notes.duration_ticks.any()]
