"""Writing a score and its layers out as they are played."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from ingest.unfolding.layers import LayerUnfolder
from ingest.unfolding.marks import played_marks
from ingest.unfolding.notes import played_notes
from ingest.unfolding.path import Path
from scoregraph.arrays import containing
from scoregraph.errors import InputError
from scoregraph.limits import MAX_MEASURES
from scoregraph.model.analysis import Analysis
from scoregraph.model.meter import Measure
from scoregraph.model.score import Score
from scoregraph.model.unfolded import UnfoldedScore, Written


def unfold(
    score: Score, layers: Sequence[Analysis] = (), positions: Sequence[int] | None = None
) -> tuple[UnfoldedScore, list[Analysis]]:
    """The score with each measure, note and label once for each pass, and its layers.

    Args:
        positions: The measures in the order in which they are played, such as by a performer who
            leaves a repeat out. By default every repeat and jump is taken.

    Returns:
        A score whose `written` leads from its measures and notes back to those of `score`.
    """
    path = Path(score, score.order.positions if positions is None else positions)
    if len(path.positions) > MAX_MEASURES:
        raise InputError(
            f"unfolded, the score has more than {MAX_MEASURES:,} measures. "
            "Export it as it is written."
        )
    measures, played = unfolded_measures(path), played_notes(path)
    marks = played_marks(path, played)
    passes, onsets = np.array(path.passes), np.array([x.onset_ticks for x in measures])
    note_passes = passes[containing(onsets, played.notes.onset_ticks)]
    written = Written(score.id, np.array(path.positions), passes, played.written, note_passes)
    plain = replace(score, notes=played.notes, measures=measures, marks=marks)
    unfolded = UnfoldedScore(
        **{x.name: getattr(plain, x.name) for x in fields(Score)}, written=written
    )
    unfolder = LayerUnfolder(path, played, unfolded)
    return unfolded, [unfolder.layer(layer) for layer in layers]


def unfolded_measures(path: Path) -> tuple[Measure, ...]:
    """Each has its own signatures, so a writer restates those that a jump changes."""
    written = (path.score.measures[position] for position in path.positions)
    return tuple(
        Measure(x.number, x.onset_ticks + shift, x.duration_ticks, x.meter, x.fifths, x.lead_ticks)
        for x, shift in zip(written, path.shifts, strict=True)
    )
