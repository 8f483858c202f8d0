"""Marking a passage as checked: the person vouches for every label of one task in it."""

import uuid
from typing import Literal

from pydantic import Field

from graphstore.analyses.corrections import Correction
from scoregraph.errors import InputError
from scoregraph.model.corrections import check_of, with_follow_ups
from workers.runtime.context import Context
from workers.services.passages import Passage


class Check(Passage):
    """The passage is given by measures or by quarters. Without either it is the whole score."""

    task: Literal["harmony", "cadence", "lines", "voices", "form", "patterns"]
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
    own = [edit for edit in edits if edit.task == check.task]
    edit = check_of(score, model, check.task, *check.ticks_in(score), own)
    context.store.correct(score, [Correction(edit, author, name := uuid.uuid4().hex)])
    return next(found for found in context.store.corrections(score_id) if found.id == name)
