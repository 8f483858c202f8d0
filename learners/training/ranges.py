"""Learning from some stretches of a piece. The network still sees the music around them."""

from collections.abc import Mapping
from dataclasses import replace

from learners.data.sample import NO_LABEL, Sample, Target
from learners.piece import Piece
from learners.task import Case, Task
from scoregraph.arrays import Bools
from scoregraph.model.ranges import in_ranges
from scoregraph.model.score import excerpt


def within_ranges(sample: Sample, piece: Piece) -> Sample:
    """The sample without the labels that lie outside the piece's ranges."""
    if piece.ranges is None:
        return sample
    measures = piece.score.measures
    spans = [(measures[r[0]].onset_ticks, measures[r[-1]].offset_ticks) for r in piece.ranges]
    inside = in_ranges(sample.onset_ticks, spans)
    return replace(sample, targets=only_at(sample, sample.targets, inside))


def only_at(sample: Sample, targets: Mapping[str, Target], onsets: Bools) -> dict[str, Target]:
    """The targets without the labels of the other onsets and their notes."""
    kept = {}
    for name, target in targets.items():
        values = target.values.copy()
        values[~_rows(sample, target, onsets)] = NO_LABEL
        kept[name] = Target(target.level, values)
    return kept


def people_targets(task: Task, case: Case, sample: Sample) -> dict[str, Target]:
    """A task's targets. In a checked passage it also counts that there is no cadence or border."""
    targets = task.targets(case, sample)
    if case.reference.checked_ranges:
        complete = Case(case.score, replace(case.reference, checked=None), "")
        checked = in_ranges(sample.onset_ticks, case.reference.checked_ranges)
        for name, target in task.targets(complete, sample).items():
            rows = _rows(sample, target, checked)
            targets[name].values[rows] = target.values[rows]
    return targets


def _rows(sample: Sample, target: Target, onsets: Bools) -> Bools:
    return onsets if target.level == "onset" else onsets[sample.texture.note_onset]


def excerpts(case: Case, piece: Piece) -> list[Case]:
    """For what is learned from whole pieces, each range counts as a piece."""
    if piece.ranges is None:
        return [case]
    scores = (excerpt(case.score, bars) for bars in piece.ranges)
    return [replace(case, score=score) for score in scores if score.notes.duration_ticks.any()]
