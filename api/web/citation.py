"""The route that gives a reference to a passage."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import Field

from api.web.state import WithContext
from workers.services.citing import Citation, CitedPassage, cite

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
