"""Routes for the kinds of music: which one a score is, and choosing another."""

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from api.web.access import EDITOR
from api.web.state import WithContext, WithScoreCache
from graphstore.scores.idioms import corpus_idioms
from scoregraph.model.idioms import IDIOMS, PATTERNS_WITHOUT_CHORDS, WITHHELD, Idiom, parse_choice
from workers.library.idioms import IdiomReport, choose_idiom, report_idiom
from workers.models.requesting import drop_tasks

router = APIRouter(tags=["library"])


class Idioms(BaseModel):
    """What can be chosen, and what is chosen for each corpus."""

    known: list[Idiom]
    corpora: dict[str, Idiom | None]
    withheld: dict[Idiom, tuple[str, ...]]
    """The tasks that no model gives an idiom unasked."""
    patterns: dict[Idiom, tuple[str, ...]]
    """Of the idioms without numerals, the only kinds of patterns that are found."""


class IdiomChoice(BaseModel):
    """For the scores with these ids, or for a corpus and all that join it."""

    model_config = ConfigDict(extra="forbid")

    idiom: str | None = Field(max_length=40, description="`null` or `automatic` takes it back.")
    score_ids: list[str] = Field(default=[], max_length=10_000)
    corpus: str | None = Field(default=None, max_length=200)


@router.get("/idioms")
def get_idioms(context: WithContext) -> Idioms:
    """The idioms, and the one that someone has chosen for each corpus."""
    return Idioms(
        known=list(IDIOMS),
        corpora=corpus_idioms(context.database),
        withheld=WITHHELD,
        patterns=PATTERNS_WITHOUT_CHORDS,
    )


@router.post("/idioms", status_code=202, dependencies=EDITOR)
def set_idiom(context: WithContext, choice: IdiomChoice) -> dict[str, list[str]]:
    """The idiom holds at once. The `job_ids` bring the model's layers in line with it."""
    jobs = choose_idiom(context, parse_choice(choice.idiom), choice.score_ids, choice.corpus)
    return {"job_ids": [job.id for job in jobs]}


@router.get("/scores/{score_id}/idiom")
def get_idiom(context: WithContext, cache: WithScoreCache, score_id: str) -> IdiomReport:
    """Which kind of music a score is and why, which tasks follow from that, and its mode."""
    return report_idiom(context, cache.get(score_id)[0])


@router.delete("/scores/{score_id}/requests/{task}", status_code=204, dependencies=EDITOR)
def drop_request(context: WithContext, score_id: str, task: str) -> None:
    """Remove a model's layer that was run on request. People's labels stay."""
    drop_tasks(context, [task], [score_id])
