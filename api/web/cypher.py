"""The route for read-only Cypher."""

import asyncio
import json
from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from api.web.downloads import CSV, Format, csv_download
from api.web.state import WithPool
from graphstore.cypher.pool import Answer

router = APIRouter(tags=["cypher"])


class CypherRequest(BaseModel):
    query: str = Field(examples=["MATCH (c:Cadence {preferred: true}) RETURN c.type, count(*)"])
    parameters: dict[str, Any] | None = None


@router.post("/cypher", response_model=Answer, responses=CSV)
async def run_cypher(pool: WithPool, request: CypherRequest, format: Format = "json") -> Response:
    """Run a query that only reads. `truncated` says that there were more rows than the cap."""
    # asyncio's threads are not those of the other routes, so waiting queries cannot starve them.
    answer = await asyncio.to_thread(pool.run, request.query, request.parameters)
    if format == "csv":
        return csv_download("rows", answer.columns, answer.rows)
    return Response(json.dumps(vars(answer)), media_type="application/json")
