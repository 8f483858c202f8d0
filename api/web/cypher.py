"""Routes for read-only Cypher."""

import asyncio
import json
from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from api.web.cookbook import Recipe, recipes
from api.web.downloads import CSV, Format, csv_download
from api.web.state import WithContext, WithPool
from graphstore.cypher.pool import Answer
from graphstore.cypher.vocabulary import Vocabulary, vocabulary

router = APIRouter(tags=["cypher"])


class CypherRequest(BaseModel):
    query: str = Field(examples=["MATCH (c:Cadence {preferred: true}) RETURN c.type, count(*)"])
    parameters: dict[str, Any] | None = None
    ids: bool = Field(default=False, description="Give nodes and relations their `_id`.")


@router.post("/cypher", response_model=Answer, responses=CSV)
async def run_cypher(pool: WithPool, request: CypherRequest, format: Format = "json") -> Response:
    """Run a query that only reads. `truncated` says that there were more rows than the cap."""
    # asyncio's threads are not those of the other routes, so waiting queries cannot starve them.
    answer = await asyncio.to_thread(pool.run, request.query, request.parameters, ids=request.ids)
    if format == "csv":
        return csv_download("rows", answer.columns, answer.rows)
    return Response(json.dumps(vars(answer)), media_type="application/json")


@router.get("/cypher/schema")
def get_cypher_schema(context: WithContext) -> Vocabulary:
    """The labels and the types of relations in the store, with their properties."""
    return vocabulary(context.database)


@router.get("/cypher/examples")
def get_cypher_examples() -> list[Recipe]:
    """The cookbook."""
    return recipes()
