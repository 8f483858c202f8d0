"""Routes that change what the library says of its scores and corpora."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from api.web.access import EDITOR
from api.web.state import WithContext
from graphstore.scores.catalog import ScoreSummary, ScoreTitle, score_summaries, score_titles
from graphstore.scores.corpora import Terms, corpus_terms
from graphstore.scores.deleting import Losses, losses_of
from graphstore.scores.editing import corpus_credits
from graphstore.scores.provenance import provenance_of
from scoregraph.catalogue.provenance import Provenance
from workers.library.editing import Amendment, Credit, amend, credit_corpus

router = APIRouter(tags=["library"])


class Amendments(Amendment):
    ids: list[str] = Field(min_length=1, max_length=10_000)


class ChosenScores(BaseModel):
    """Some scores, by their ids."""

    ids: list[str] = Field(min_length=1, max_length=10_000)


@router.get("/scores/{score_id}/entry")
def get_entry(context: WithContext, score_id: str) -> ScoreSummary:
    """One score as the library lists it."""
    return score_summaries(context.database, [score_id])[0]


@router.post("/titles")
def get_titles(context: WithContext, chosen: ChosenScores) -> dict[str, ScoreTitle]:
    """The title and composer of each of these scores that is stored, by its id."""
    return score_titles(context.database, chosen.ids)


@router.patch("/scores/{score_id}", dependencies=EDITOR)
def amend_score(context: WithContext, score_id: str, amendment: Amendment) -> ScoreSummary:
    """Change a score's title, composer, year, numbers, work, tags or corpus. Its id stays."""
    return amend(context.store, [score_id], amendment)[0]


@router.patch("/scores", dependencies=EDITOR)
def amend_scores(context: WithContext, amendments: Amendments) -> list[ScoreSummary]:
    """The same for several scores: all of them, or none if one is refused."""
    return amend(context.store, amendments.ids, amendments)


@router.get("/scores/{score_id}/provenance")
def get_provenance(context: WithContext, score_id: str) -> list[Provenance]:
    """The credits, licences and commits that a score has, wherever it has been moved."""
    (score,) = score_summaries(context.database, [score_id])
    return list(provenance_of(context.database, score.id))


@router.post("/losses")
def count_losses(context: WithContext, chosen: ChosenScores) -> list[Losses]:
    """What would go with these scores. Give a `fingerprint` as `seen` when you delete one."""
    return losses_of(context.database, chosen.ids)


@router.get("/credits")
def get_credits(context: WithContext) -> dict[str, str]:
    """Whom citations credit, by the name of the corpus."""
    return corpus_credits(context.database)


@router.get("/licences")
def get_licences(context: WithContext) -> dict[str, Terms]:
    """The licence and source of each corpus that came from a collection, by its name."""
    return corpus_terms(context.database)


@router.put("/credits", status_code=204, dependencies=EDITOR)
def put_credit(context: WithContext, credit: Credit) -> None:
    """Set the credit of one corpus."""
    credit_corpus(context.store, credit)
