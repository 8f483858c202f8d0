"""Checking a passage: the person vouches for every label of one task in it."""

import uuid
from dataclasses import replace

from pydantic import Field

from graphstore.analyses.corrections import Correction, read_corrections
from graphstore.analyses.revision import Revision
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, preferred
from scoregraph.model.corrections import CorrectableTask, check_of, with_follow_ups
from scoregraph.model.ranges import TimeRange, annotated_ranges, within, without
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from workers.labels.conflicts import Seen, require_seen
from workers.labels.motif_edits import MotifEditor
from workers.labels.passages import Passage
from workers.runtime.context import Context


class Check(Passage):
    """The passage is given by measures or by quarters. Without either it is the whole score."""

    task: CorrectableTask
    model: str | None = Field(
        default=None, max_length=40, description="The version whose labels the person has seen."
    )
    seen: Seen | None = Field(default=None, description="The labels that she has seen there.")
    author: str | None = Field(default=None, max_length=200)


def save_check(context: Context, score_id: str, check: Check, author: str) -> Correction:
    """Add the check to the score's log of corrections, where it can be undone like them."""
    score, name = context.store.load(score_id), uuid.uuid4().hex
    asked = check.ticks_in(score)

    def add(revision: Revision) -> None:
        layers = revision.layers([check.task])
        plain = [layer for layer in layers if not layer.is_combined]
        base, spans = _open_to_checks(score, plain, check.task, asked)
        if check.model not in (None, base.model):
            raise InputError(
                f"The {check.task} has been analysed again by {base.model}. "
                "Load it, and look again."
            )
        require_seen(score, preferred(layers)[0], asked, check.seen)
        edits = [found.edit for found in read_corrections(revision.tx, score_id)]
        base = with_follow_ups(base, edits, revision.guide_version)
        own = [edit for edit in edits if edit.task == check.task]
        if check.task == "motifs":
            checks = list(map(MotifEditor.of(revision).check, spans))
        else:
            checks = [check_of(score, base, check.task, *span, own) for span in spans]
        names = [name, *(f"{name}-{number}" for number in range(1, len(checks)))]
        revision.correct([Correction(x, author, id) for x, id in zip(checks, names, strict=True)])

    context.store.revise(score, add)
    return next(found for found in context.store.corrections(score_id) if found.id == name)


def _open_to_checks(
    score: Score, layers: list[Analysis], task: str, asked: TimeRange
) -> tuple[Analysis, tuple[TimeRange, ...]]:
    """The layer that no person has made, and the parts of the passage in which it counts."""
    if task in STATED_TASKS:
        raise InputError(f"No model predicts {task}, so all that stand there count as checked.")
    annotated = annotated_ranges(score, layers)
    if not (spans := without(asked, annotated)):
        raise InputError(f"A person has annotated the {task} here, which counts as checked.")
    if not (rest := preferred([layer for layer in layers if layer.source != "annotation"])):
        raise InputError(f"No model has analysed the {task} yet, so there is nothing to check.")
    items = within(score, rest[0].items, without((0, score.duration_ticks), annotated))
    return replace(rest[0], items=tuple(items)), spans
