"""Routes for shares across the library, their differences and their examples."""

from typing import Annotated

import fastapi
from fastapi import APIRouter, Response
from pydantic import Field

from api.web.downloads import CSV, Format, csv_download
from api.web.state import WithContext, WithIndex
from graphstore.statistics.counting import Request
from graphstore.statistics.examples import Bar, Examples, examples
from graphstore.statistics.tables import Table, comparison, statistics
from workers.models.searching import prepared

router = APIRouter(tags=["search"], prefix="/statistics/{table}")


class StatisticsRequest(Request):
    format: Format = "json"


class ComparisonRequest(StatisticsRequest):
    first: str = Field(description="A group of the grouping `by`.")
    second: str


class ExamplesRequest(Request):
    group: str
    basis: str
    label: list[str] = Field(description="The row's words, one for each column.")
    offset: int = Field(default=0, ge=0, le=10**9)
    limit: int = Field(default=10, ge=1, le=1000)


@router.get("", response_model=Table, responses=CSV)
def get_statistics(
    context: WithContext,
    index: WithIndex,
    table: str,
    request: Annotated[StatisticsRequest, fastapi.Query()],
) -> Table | Response:
    """Shares with 95% intervals.

    The tables are chords, transitions, cadences, approaches, modulations, key_plans, patterns,
    details and disagreements; figures, symbols and qualities; modal_cadences, goals, degrees, roles
    and ranges; sets and melodic_sets; motifs, variations, motif_keys, motif_degrees,
    motif_sections and motif_words.
    """
    asked, trust = prepared(context, request)
    found = statistics(index.corpus(), table, asked, trust)
    return csv_download(table, found.columns, found.rows) if request.format == "csv" else found


@router.get("/comparison", response_model=Table, responses=CSV)
def get_group_comparison(
    context: WithContext,
    index: WithIndex,
    table: str,
    request: Annotated[ComparisonRequest, fastapi.Query()],
) -> Table | Response:
    """The shares of two groups, and their difference with its 95% interval."""
    request, trust = prepared(context, request)
    found = comparison(index.corpus(), table, request, (request.first, request.second), trust)
    return csv_download(table, found.columns, found.rows) if request.format == "csv" else found


@router.get("/examples")
def get_examples(
    context: WithContext,
    index: WithIndex,
    table: str,
    request: Annotated[ExamplesRequest, fastapi.Query()],
) -> Examples:
    """The places that one row has counted."""
    request, trust = prepared(context, request)
    bar = Bar(request.group, request.basis, request.label)
    page = slice(request.offset, request.offset + request.limit)
    return examples(index.corpus(), table, request, bar, page, trust)
