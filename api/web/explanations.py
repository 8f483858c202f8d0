"""The routes that say what a cadence or harmony is, and why a model found it."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel

from api.web.scores import Accepted
from api.web.state import AsOf, WithContext, WithScoreCache
from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import ChordSymbol, Harmony, KeySpan, preferred
from scoregraph.model.document import label_record
from scoregraph.model.notes import note_id
from scoregraph.model.stated import STATED_TASKS
from scoregraph.prose.sentences import label_at, sentence_of, sounding
from workers.jobs.explanation import Question, submit_explanation

router = APIRouter(tags=["explanations"])


class DescribedLabel(BaseModel):
    position: int
    """Among its layer's items, as in the id of its element in the notation."""
    item: dict[str, Any]
    notes: list[str]
    sentence: str


@router.get("/scores/{score_id}/label")
def get_label(
    cache: WithScoreCache,
    score_id: str,
    onset: Annotated[float, Query(ge=0, le=1e9)],
    task: Literal["harmony", "cadence", "figures", "symbols", "keys"] = "harmony",
    labels: Literal["preferred", "model"] = "preferred",
    as_of: AsOf = None,
) -> DescribedLabel:
    """The label that holds at a time, or the cadence that arrives, in musical words."""
    score, layers = cache.get(score_id, as_of)
    chosen = preferred(
        [
            x
            for x in layers
            if labels == "preferred" or x.source == "model" or x.task in STATED_TASKS
        ]
    )
    items = {layer.task: layer.items for layer in chosen}
    item = label_at(items.get(task, ()), round(onset * score.ticks_per_quarter))
    if item is None:
        raise NotFoundError(f"No label of {task} stands at quarter {onset:g}.")
    if isinstance(item, Harmony | ChordSymbol | KeySpan):
        notes = sounding(score, item.onset_ticks, item.offset_ticks).tolist()
    else:
        notes = list(item.notes)
    return DescribedLabel(
        position=items[task].index(item),
        item=label_record(score, next(x for x in chosen if x.task == task), item),
        notes=list(map(note_id, notes)),
        sentence=sentence_of(score, item, [h for layer in chosen for h in layer.of(Harmony)]),
    )


@router.post("/scores/{score_id}/explanations", status_code=202)
def ask_for_explanation(context: WithContext, score_id: str, question: Question) -> Accepted:
    """The job's `result` is the explanation. A question that was asked before is done at once."""
    return Accepted(job_id=submit_explanation(context, score_id, question).id)
