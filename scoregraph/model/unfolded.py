"""A score that is written out as it is played, and its way back to the written one."""

from dataclasses import dataclass, field
from typing import Any

from scoregraph.arrays import Ints
from scoregraph.model.notes import note_id
from scoregraph.model.score import Score


@dataclass(frozen=True, eq=False)
class Written:
    """For each measure and note of an unfolded score, which of the written score it plays."""

    score_id: str
    measures: Ints
    """Their positions."""
    measure_passes: Ints
    """1 where a measure is played for the first time."""
    notes: Ints
    """Of notes that are tied across a jump, the first."""
    note_passes: Ints
    """Those of the measures in which they are struck."""


@dataclass(frozen=True, repr=False, kw_only=True)
class UnfoldedScore(Score):
    """It has no repeat signs, endings or jumps, and its measures keep their printed numbers."""

    written: Written = field(compare=False)


def is_played_as_written(score: Score) -> bool:
    """Whether it has no repeat, ending or jump that takes effect."""
    return score.order.stretches == ((0, score.duration_ticks),)


def with_written_notes(score: Score, records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The notes' records, in an unfolded score with the id of the `written` note and the `pass`."""
    if not isinstance(score, UnfoldedScore):
        return records
    rows = zip(records, score.written.notes, score.written.note_passes.tolist(), strict=True)
    return [record | {"written": note_id(note), "pass": turn} for record, note, turn in rows]


def with_written_measures(score: Score, records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The same for measures, whose `written` is a position."""
    if not isinstance(score, UnfoldedScore):
        return records
    positions, passes = score.written.measures.tolist(), score.written.measure_passes.tolist()
    rows = zip(records, positions, passes, strict=True)
    return [record | {"written": position, "pass": turn} for record, position, turn in rows]
