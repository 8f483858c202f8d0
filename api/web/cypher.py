"""Routes for read-only Cypher."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from api.web.cookbook import Recipe, recipes
from api.web.downloads import CSV, Format, csv_download, json_stream
from api.web.state import WithContext, WithPool
from graphstore.cypher.pool import Answer
from graphstore.cypher.vocabulary import Vocabulary, vocabulary

router = APIRouter(tags=["cypher"])

_WAITING = ThreadPoolExecutor(64, "cypher")
"""Not the threads of the other routes, so waiting queries cannot starve them."""


class CypherRequest(BaseModel):
    query: str = Field(examples=["MATCH (c:Cadence {preferred: true}) RETURN c.type, count(*)"])
    parameters: dict[str, Any] | None = None
    ids: bool = Field(default=False, description="Give nodes and relations their `_id`.")
    all_rows: bool = Field(default=False, description="As CSV always has.")


@router.post("/cypher", response_model=Answer, responses=CSV)
async def run_cypher(pool: WithPool, request: CypherRequest, format: Format = "json") -> Response:
    """Run a query that only reads. If it is `truncated`, ask for `all_rows`."""
    asked = request.query, request.parameters
    if format == "json" and not request.all_rows:
        answer = await asyncio.wrap_future(_WAITING.submit(pool.run, *asked, ids=request.ids))
        return Response(json.dumps(vars(answer)), media_type="application/json")
    whole = _WAITING.submit(pool.run_whole, *asked, ids=request.ids)
    columns, rows = await asyncio.wrap_future(whole)
    if format == "csv":
        return csv_download("rows", columns, rows)
    return json_stream({"columns": columns, "truncated": False}, "rows", rows)


@router.get("/cypher/schema")
def get_cypher_schema(context: WithContext) -> Vocabulary:
    """The labels and the types of relations in the store, with their properties."""
    return vocabulary(context.database)


@router.get("/cypher/examples")
def get_cypher_examples() -> list[Recipe]:
    """The cookbook."""
    return recipes()
