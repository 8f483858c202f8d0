"""What routes get from the application."""

from typing import Annotated, Any

from fastapi import Depends, Query, Request

from api.web.score_cache import ScoreCache
from graphstore.cypher.pool import QueryPool
from graphstore.search.index import SearchIndex
from ingest.drawing.engraving import Engraver
from workers.labels.authorship import Caller
from workers.runtime.context import Context


def _part(name: str) -> Any:
    async def get(request: Request) -> object:
        return getattr(request.app.state, name)

    return Depends(get)


async def _caller(request: Request) -> Caller:
    return Caller(request.scope["user"], is_admin=request.scope["role"] == "admin")


MarkedMotifs = Annotated[
    list[str] | None,
    Query(max_length=200, description="The names of motifs to mark in the notation, or `all`."),
]
AsOf = Annotated[
    int | None, Query(ge=1, lt=2**31, description="The number of former labels, to show those.")
]
Offset = Annotated[int, Query(ge=0, lt=2**31)]
Limit = Annotated[int, Query(ge=1, le=1000)]
WithCaller = Annotated[Caller, Depends(_caller)]
WithContext = Annotated[Context, _part("context")]
WithPool = Annotated[QueryPool, _part("pool")]
WithIndex = Annotated[SearchIndex, _part("index")]
WithScoreCache = Annotated[ScoreCache, _part("cache")]
WithEngraver = Annotated[Engraver, _part("engraver")]
