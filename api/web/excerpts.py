"""Which measures and labels a figure shows, for the routes and for the command alike."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Literal

from ingest.notation.analysis_labels import LABELLED
from scoregraph.errors import InputError
from scoregraph.graph import measure_range
from scoregraph.model.analysis import Analysis, preferred
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS

Labels = Literal["preferred", "model", "both", "none"]


def shown_layers(layers: tuple[Analysis, ...], labels: Labels) -> list[Analysis]:
    """With `both`, the model's layer comes after a person's.

    The score's own figures and chord symbols are part of the music, and are always among them.
    """
    analysed = [task for task in LABELLED if task not in STATED_TASKS]
    best = preferred(layers)
    models = [x for x in layers if x.source == "model" and x.task in analysed]
    chosen = {
        "preferred": [x for x in best if x.task in analysed],
        "model": models,
        "both": [x for x in best if x.task in analysed and x.source != "model"] + models,
        "none": [],
    }
    return chosen[labels] + [x for x in best if x.task not in (*analysed, "motifs")]


def hidden_tasks(names: Sequence[str]) -> set[str]:
    """Those that are not to be drawn. Each text may name several, with commas between."""
    tasks = {task.strip() for name in names for task in name.split(",")} - {""}
    if unknown := sorted(tasks - set(LABELLED)):
        raise InputError(f"{unknown[0][:40]!r} is not drawn. You can hide {', '.join(LABELLED)}.")
    return tasks


def position_at(score: Score, quarters: float) -> int:
    """That of the measure at a time."""
    starts = [measure.onset_ticks for measure in score.measures]
    return max(bisect_right(starts, round(quarters * score.ticks_per_quarter)) - 1, 0)


def chosen_measures(
    score: Score,
    first: str | None,
    last: str | None,
    onset: float | None,
    duration: float,
    context: int,
) -> range:
    """Their positions, by printed numbers or by a stretch of time, and else all.

    `context` adds measures before and after.
    """
    if onset is None:
        bars = measure_range([measure.number for measure in score.measures], first, last)
    elif first is None and last is None:
        end = onset + max(duration - 1 / score.ticks_per_quarter, 0)
        bars = range(position_at(score, onset), position_at(score, end) + 1)
    else:
        raise InputError("Choose the measures either by `first` and `last`, or by `onset`.")
    return range(max(bars.start - context, 0), min(bars.stop + context, len(score.measures)))
