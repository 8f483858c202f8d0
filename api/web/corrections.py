"""Routes for people's changes to an analysis."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel

from api.web.access import EDITOR
from api.web.state import WithCaller, WithContext
from graphstore.analyses.corrections import Correction
from scoregraph.model.document import item_record, range_record
from scoregraph.model.motif_decisions import Action
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from scoregraph.prose.motifs import decision_in_words
from workers.labels.checks import Check, save_check
from workers.labels.corrections import Change, correct, undo
from workers.labels.guiding import submit_guidance
from workers.labels.renewal import pending, submit_renewal

router = APIRouter(tags=["corrections"], prefix="/scores/{score_id}")


class CorrectionRecord(BaseModel):
    id: str
    task: str
    remove: bool
    items: list[dict[str, Any]]
    author: str
    created: str | None
    checked: dict[str, float] | None = None
    """For a check, its `onset` and `duration`."""
    action: Action | None = None
    """What a correction of motifs does."""
    summary: str | None = None
    """The same in words, such as `merged motif c into a`."""
    guide: bool = False
    job_id: str | None = None
    """The job that analyses the rest again, after a guiding correction, figures or a symbol."""


def _record(score: Score, found: Correction) -> CorrectionRecord:
    items = [item_record(score, item) for item in found.edit.items]
    span = found.edit.checked_range
    details = {
        "items": items,
        "checked": span and range_record(score, span),
        "action": found.edit.decision and found.edit.decision.action,
        "summary": decision_in_words(score, found.edit),
    }
    return CorrectionRecord.model_validate(vars(found) | vars(found.edit) | details)


@router.post("/corrections", status_code=201, dependencies=EDITOR)
def add_correction(
    context: WithContext, caller: WithCaller, score_id: str, change: Change
) -> CorrectionRecord:
    """Change, add, confirm or remove a label. With a token, the author is the token's name."""
    score = context.store.load(score_id)
    found = correct(context, score_id, change, caller.author(change.author))
    job = submit_guidance(context, score_id, found.edit)
    if job is None:
        renewal = submit_renewal(context, score_id)
        job = renewal if change.task in STATED_TASKS else None
    return _record(score, found).model_copy(update={"job_id": job and job.id})


@router.post("/checks", status_code=201, dependencies=EDITOR)
def add_check(
    context: WithContext, caller: WithCaller, score_id: str, check: Check
) -> CorrectionRecord:
    """Mark a passage as checked. Its labels stay as they are now, and can judge a new model."""
    found = save_check(context, score_id, check, caller.author(check.author))
    submit_renewal(context, score_id)
    return _record(context.store.load(score_id), found)


@router.get("/renewal")
def get_renewal(context: WithContext, score_id: str) -> dict[str, bool]:
    """Whether the `patterns` have yet to follow a change of the harmonies, cadences or lines.

    And whether the `harmony` has yet to follow one of the figures or chord symbols, and whether
    the backlog is yet to bring the first `motifs`.
    """
    return pending(context, score_id)


@router.get("/corrections")
def get_corrections(context: WithContext, score_id: str) -> list[CorrectionRecord]:
    """The oldest first."""
    score = context.store.load(score_id)
    return [_record(score, found) for found in context.store.corrections(score_id)]


@router.delete("/corrections/{correction_id}", status_code=204, dependencies=EDITOR)
def undo_correction(
    context: WithContext, caller: WithCaller, score_id: str, correction_id: str
) -> None:
    """Undo one correction. Later ones stay. With a token, only one's own, but for an admin."""
    undo(context, score_id, correction_id, caller)
    submit_renewal(context, score_id)
