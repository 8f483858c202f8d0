"""The route that asks why a model found a cadence or harmony."""

from fastapi import APIRouter

from api.web.scores import Accepted
from api.web.state import WithContext
from workers.jobs.explanation import Question, submit_explanation

router = APIRouter(tags=["explanations"])


@router.post("/scores/{score_id}/explanations", status_code=202)
def ask_for_explanation(context: WithContext, score_id: str, question: Question) -> Accepted:
    """The job's `result` is the explanation. A question that was asked before is done at once."""
    return Accepted(job_id=submit_explanation(context, score_id, question).id)
