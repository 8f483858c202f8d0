"""What routes get from the application."""

from typing import Annotated, Any

from fastapi import Depends, Request

from api.web.score_cache import ScoreCache
from graphstore.cypher.pool import QueryPool
from graphstore.search.index import SearchIndex
from scoregraph.moved import moved_names
from scoregraph.notation.engraving import Engraver
from workers.runtime.context import Context

__getattr__ = moved_names(__name__)


def _part(name: str) -> Any:
    async def get(request: Request) -> object:
        return getattr(request.app.state, name)

    return Depends(get)


WithContext = Annotated[Context, _part("context")]
MaybeContext = Annotated[Context | None, _part("context")]
"""For a route that Python code may also call without it."""
WithPool = Annotated[QueryPool, _part("pool")]
WithIndex = Annotated[SearchIndex, _part("index")]
WithScoreCache = Annotated[ScoreCache, _part("cache")]
WithEngraver = Annotated[Engraver, _part("engraver")]
