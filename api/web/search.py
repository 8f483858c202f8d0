"""Routes that look across the corpus: search, its patterns and the review queue."""

from dataclasses import asdict
from typing import Annotated, Literal

import fastapi
from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from api.web.downloads import CSV, Format, csv_download, json_stream
from api.web.state import WithContext, WithIndex
from graphstore.scores.catalog import facets
from graphstore.search.filters import Filters
from graphstore.search.query import Query, Results
from graphstore.search.review import Doubt, review_queue
from graphstore.search.run import match_record, match_table
from learners.tasks.patterns.catalogue import KnownKind
from workers.models.searching import pattern_kinds, search_library_lazily

router = APIRouter(tags=["search"])


@router.post("/search", response_model=Results, responses=CSV)
def run_search(
    context: WithContext, index: WithIndex, query: Query, format: Format = "json"
) -> Response:
    """Find notes, motifs, chords, figures, cadences, sets, patterns, words or similar passages."""
    if format == "csv" and "limit" not in query.model_fields_set:
        query = query.model_copy(update={"limit": None})
    results, matches = search_library_lazily(context, index.corpus(), query)
    if format == "csv":
        return csv_download("matches", *match_table(matches))
    return json_stream(asdict(results), "matches", map(match_record, matches))


class ReviewRequest(Filters):
    task: Literal["harmony", "cadence"] = "harmony"
    offset: int = Field(default=0, ge=0, le=10**9)
    limit: int = Field(default=50, ge=1, le=1000)


class ReviewPage(BaseModel):
    total: int
    items: list[Doubt]


@router.get("/review")
def get_review(index: WithIndex, request: Annotated[ReviewRequest, fastapi.Query()]) -> ReviewPage:
    """The model's labels that nobody has checked, the least certain first."""
    total, items = review_queue(
        index.corpus(), request, request.task, request.offset, request.limit
    )
    return ReviewPage(total=total, items=items)


@router.get("/patterns")
def get_pattern_kinds(context: WithContext) -> list[KnownKind]:
    """The kinds of patterns, each with the measured precision of the model's finds."""
    return pattern_kinds(context)


@router.get("/facets")
def get_facets(context: WithContext) -> dict[str, list[str]]:
    """The `composers`, `corpora` and `tags` that there are to filter by."""
    return facets(context.database)
