"""Marking a passage as checked: the person vouches for every label of one task in it."""

import uuid
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from graphstore.analyses.corrections import Correction
from scoregraph.errors import InputError
from scoregraph.graph import measure_range
from scoregraph.model.corrections import check_of, with_follow_ups
from scoregraph.model.ranges import TimeRange
from scoregraph.model.score import Score
from workers.runtime.context import Context


class Check(BaseModel):
    """The passage is given by measures or by quarters. Without either it is the whole score."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    task: Literal["harmony", "cadence", "lines", "voices", "form"]
    first: str | None = Field(default=None, max_length=40, description="A measure's number.")
    last: str | None = Field(default=None, max_length=40)
    onset: float | None = Field(default=None, ge=0, le=1e9)
    duration: float | None = Field(default=None, gt=0, le=1e9)
    model: str | None = Field(
        default=None, max_length=40, description="The version whose labels the person has seen."
    )
    author: str | None = Field(default=None, max_length=200)


def mark_checked(context: Context, score_id: str, check: Check, author: str) -> Correction:
    """Add the check to the score's log of corrections, where it can be undone like them."""
    score, layers = context.store.load_with_layers(score_id, tasks=[check.task])
    if any(layer.source == "annotation" for layer in layers):
        raise InputError(f"A person has annotated the {check.task} here, which counts as checked.")
    model = next((layer for layer in reversed(layers) if layer.source == "model"), None)
    if model is None:
        raise InputError(
            f"No model has analysed the {check.task} yet, so there is nothing to check."
        )
    if check.model not in (None, model.model):
        raise InputError(
            f"The {check.task} has been analysed again by {model.model}. Load it, and look again."
        )
    edits = [found.edit for found in context.store.corrections(score_id)]
    model = with_follow_ups(model, edits, context.store.model_versions(score_id).get("harmony"))
    edit = check_of(score, model, check.task, *_passage(score, check))
    context.store.correct(score, [Correction(edit, author, name := uuid.uuid4().hex)])
    return next(found for found in context.store.corrections(score_id) if found.id == name)


def _passage(score: Score, check: Check) -> TimeRange:
    if check.onset is None and check.duration is None:
        bars = measure_range([m.number for m in score.measures], check.first, check.last)
        return score.measures[bars[0]].onset_ticks, score.measures[bars[-1]].offset_ticks
    if check.first is not None or check.last is not None:
        raise InputError("Give either `first` and `last`, or `onset` and `duration`.")
    start, end = round((check.onset or 0) * score.ticks_per_quarter), score.duration_ticks
    if start >= end:
        raise InputError(f"The score ends at quarter {score.quarters(end):g}.")
    if check.duration is not None:
        end = min(end, start + max(round(check.duration * score.ticks_per_quarter), 1))
    return start, end
