"""Routes by which the researcher compares analyses, and chooses the one that counts."""

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from api.web.access import EDITOR
from api.web.downloads import CSV, Format, csv_download
from api.web.state import WithCaller, WithContext
from workers.labels.analyses import (
    ListedAnalysis,
    Offered,
    Outcome,
    for_each_score,
    list_analyses,
    offered_names,
    prefer_analysis,
    remove_analysis,
    selected_scores,
)
from workers.labels.comparing import Report, Task, compare

router = APIRouter(tags=["analyses"])


class AnalysisChoice(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: str = Field(
        min_length=1, max_length=2000, description="Its name, author, file or format, or `model`."
    )
    task: str | None = Field(default=None, max_length=100, description="By default all.")


class AnalysisRemoval(AnalysisChoice):
    seen: str | None = Field(
        default=None, max_length=40, description="Its listed `fingerprint`. Another refuses it."
    )


class ScoreSelection(BaseModel):
    model_config = ConfigDict(extra="forbid")

    ids: list[str] = Field(default=[], max_length=10_000)
    corpus: str | None = Field(default=None, max_length=200)


class ChoiceForScores(AnalysisChoice, ScoreSelection):
    pass


@router.get("/me")
def get_caller(caller: WithCaller, request: Request) -> dict[str, str | bool | None]:
    """The `name` of the request's token, which is the author of her labels, and her rights."""
    may_edit = request.scope["role"] != "reader"
    return {"name": caller.token, "is_admin": caller.is_admin, "may_edit": may_edit}


@router.get("/scores/{score_id}/analyses")
def get_analyses(context: WithContext, score_id: str) -> list[ListedAnalysis]:
    """Every annotation file, each person's corrections and the model's, and where each counts."""
    return list_analyses(context, score_id)


@router.post("/scores/{score_id}/analyses/prefer", dependencies=EDITOR)
def prefer_in_score(
    context: WithContext, caller: WithCaller, score_id: str, choice: AnalysisChoice
) -> list[ListedAnalysis]:
    """Let an annotation or the model count. Corrections stay on top of it."""
    prefer_analysis(context, score_id, choice.name, choice.task, caller)
    return list_analyses(context, score_id)


@router.post("/scores/{score_id}/analyses/remove", dependencies=EDITOR)
def remove_from_score(
    context: WithContext, caller: WithCaller, score_id: str, choice: AnalysisRemoval
) -> list[ListedAnalysis]:
    """Remove an annotation, or all corrections of one person."""
    remove_analysis(context, score_id, choice.name, choice.task, caller, choice.seen)
    return list_analyses(context, score_id)


@router.post("/analyses/list")
def list_in_scores(context: WithContext, selection: ScoreSelection) -> list[Offered]:
    """The names among several scores' analyses: in how many scores each is, and counts."""
    return offered_names(context, selected_scores(context, selection.ids, selection.corpus))


@router.post("/analyses/prefer", dependencies=EDITOR)
def prefer_in_scores(context: WithContext, caller: WithCaller, choice: ChoiceForScores) -> Outcome:
    """Prefer an analysis in each of several scores that has it."""
    return for_each_score(
        context,
        selected_scores(context, choice.ids, choice.corpus),
        lambda score_id: prefer_analysis(context, score_id, choice.name, choice.task, caller),
    )


@router.post("/analyses/remove", dependencies=EDITOR)
def remove_from_scores(
    context: WithContext, caller: WithCaller, choice: ChoiceForScores
) -> Outcome:
    """Remove an analysis from each of several scores that has it."""
    return for_each_score(
        context,
        selected_scores(context, choice.ids, choice.corpus),
        lambda score_id: remove_analysis(context, score_id, choice.name, choice.task, caller),
    )


@router.get("/scores/{score_id}/comparison", response_model=Report, responses=CSV)
def get_comparison(
    context: WithContext,
    score_id: str,
    task: Task = "harmony",
    first: str | None = None,
    second: str | None = None,
    format: Format = "json",
) -> Report | Response:
    """The agreement of two of the score's `analyses`, and their differences."""
    report = compare(context.store, score_id, task, first, second)
    return csv_download("differences", *report.table()) if format == "csv" else report
