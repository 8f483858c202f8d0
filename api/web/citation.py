"""Routes that give a reference to a passage, and the labels that a score had before."""

from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field

from api.web.state import Offset, WithContext
from workers.labels.citing import Citation, CitedLabels, CitedLink, CitedPassage, cite, follow

router = APIRouter(tags=["scores"])


class CitationRequest(CitedPassage):
    page_url: str | None = Field(
        default=None,
        max_length=300,
        pattern=r"^https?://[A-Za-z0-9_.:/\[\]%~-]+$",
        description="The page's address, if a proxy gives it another than this server's.",
    )


@router.get("/scores/{score_id}/citation")
def get_citation(
    context: WithContext,
    request: Request,
    score_id: str,
    passage: Annotated[CitationRequest, Query()],
) -> Citation:
    """A stable link with the measures, the edition, whose labels they are, and the credits."""
    return cite(context.store, score_id, passage, passage.page_url or str(request.base_url))


@router.get("/scores/{score_id}/cited")
def get_cited(
    context: WithContext, score_id: str, link: Annotated[CitedLink, Query()]
) -> CitedLabels:
    """Whether the labels of a citation's link have changed, and the `as_of` that shows them."""
    return follow(context.store, score_id, link)


class FormerLabels(BaseModel):
    as_of: int
    until: str | None
    tasks: list[str]
    labels: int
    """How many the change took away or replaced."""


@router.get("/scores/{score_id}/former")
def get_former(
    context: WithContext,
    score_id: str,
    offset: Offset = 0,
    limit: Annotated[int | None, Query(ge=1, lt=2**31)] = None,
) -> list[FormerLabels]:
    """The states of the labels that are drawn, before each change, the newest first."""
    changes = islice(context.store.former(score_id), offset, limit and offset + limit)
    return [
        FormerLabels(
            as_of=change.number,
            until=change.until,
            tasks=list(change.tasks),
            labels=sum(len(former.layer.items) for former in change.layers),
        )
        for change in changes
    ]
