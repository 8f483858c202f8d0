"""The layer that counts for a task, where that is more than one author's or one model's."""

from collections.abc import Sequence
from dataclasses import replace

from scoregraph.model.analysis import Analysis, Item, Segment, base_layers, preferred
from scoregraph.model.corrections import Edit, corrected, place_of, with_follow_ups
from scoregraph.model.ranges import TimeRange, covered_ranges, within, without
from scoregraph.model.score import Score
from scoregraph.motifs.editing import EditedMotifs


def combined(
    score: Score,
    task: str,
    layers: Sequence[Analysis],
    edits: Sequence[Edit] = (),
    guide_version: str | None = None,
) -> Analysis | None:
    """The preferred layer, the model's labels where that has stopped, and corrections on top.

    None if the preferred layer says it all. `edits` are the `signed` ones of all tasks, and
    `guide_version` is that of the score's harmony model.
    """
    base = _under_corrections(score, task, layers, edits, guide_version)
    if own := [edit for edit in edits if edit.task == task]:
        if task == "motifs":
            return EditedMotifs(score, base, own).layer()
        return corrected(score, base, own)
    return base if base and base.is_combined else None


def edited_motifs(score: Score, layers: Sequence[Analysis], edits: Sequence[Edit]) -> EditedMotifs:
    """The motifs of `combined`, in the form on which a further decision is made."""
    return EditedMotifs(score, _under_corrections(score, "motifs", layers, (), None), edits)


def _under_corrections(
    score: Score,
    task: str,
    layers: Sequence[Analysis],
    edits: Sequence[Edit],
    guide_version: str | None,
) -> Analysis | None:
    of_task = [layer for layer in layers if layer.task == task]
    best = next(iter(base_layers(of_task)), None)
    model = next((layer for layer in reversed(of_task) if layer.source == "model"), None)
    if best and model:
        guided = with_follow_ups(model, edits, guide_version)
        if best.source == "annotation":
            return _completed(score, best, guided)
        if best is model and set(guided.items) != set(model.items):
            return Analysis(task, "combined", tuple(guided.with_origins()), checked=())
    return best


def with_combined(score: Score, layers: Sequence[Analysis]) -> tuple[Analysis, ...]:
    """The layers, and a combined one for each task that needs it and has none yet."""
    tasks = [layer.task for layer in preferred(layers) if not layer.is_combined]
    made = (combined(score, task, layers) for task in tasks)
    return (*layers, *(layer for layer in made if layer))


def _completed(score: Score, annotation: Analysis, model: Analysis) -> Analysis:
    """An annotation of a part of the piece, with the model's labels in the rest."""
    annotated = covered_ranges(score, annotation)
    if not (rest := without((0, score.duration_ticks), annotated)):
        return annotation
    predicted = [_ending_before(x, annotated) for x in within(score, model.with_origins(), rest)]
    items = sorted([*annotation.with_origins(), *predicted], key=place_of)
    return Analysis(model.task, "combined", tuple(items), checked=(), checked_ranges=annotated)


def _ending_before(item: Item, annotated: Sequence[TimeRange]) -> Item:
    """A segment that would run on into the annotation ends where that starts."""
    for start, _ in annotated:
        if isinstance(item, Segment) and 0 < start - item.onset_ticks < item.duration_ticks:
            return replace(item, duration_ticks=start - item.onset_ticks, arrival_ticks=None)
    return item
