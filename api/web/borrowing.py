"""Routes for the material that scores share."""

from contextlib import suppress
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response

from api.web.downloads import csv_download
from api.web.scores import score_filters
from api.web.state import WithContext, WithScoreCache
from graphstore.borrowing.index import waiting_scores
from graphstore.borrowing.relatives import Network, Relatives, network_of, relatives_of
from graphstore.scores.catalog import ScoreFilters
from scoregraph.borrowing.places import TIE_COLUMNS
from scoregraph.errors import DiskFullError
from scoregraph.limits import UNLIMITED
from workers.library.network_files import network_graphml, tie_rows
from workers.library.sharing import Shared, shared_by_stored
from workers.library.ties import advance_ties
from workers.runtime.context import Context

router = APIRouter(tags=["borrowing"])

_GRAPHML = "application/graphml+xml"
_FILES: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}, _GRAPHML: {}}}}
_USUAL_TIES = 500
Most = Annotated[int, Query(ge=1, le=UNLIMITED)]


def _hasten(context: Context, waiting: int) -> None:
    """Whoever asks need not wait for the next sweep. A full disk keeps no answer back."""
    if waiting:
        with suppress(DiskFullError):
            advance_ties(context)


@router.get("/backlog/ties")
def get_waiting(context: WithContext) -> dict[str, int]:
    """How many scores are `waiting` to be compared. The ties are complete when none is."""
    _hasten(context, waiting := waiting_scores(context.database))
    return {"waiting": waiting}


@router.get("/scores/{score_id}/relatives")
def get_relatives(context: WithContext, score_id: str, limit: Most = 100) -> Relatives:
    """The pieces that share material with a score. More may come while any score is `waiting`."""
    found = relatives_of(context.database, score_id, limit)
    _hasten(context, found.waiting)
    return found


@router.get("/scores/{score_id}/shared/{other_id}")
def get_shared(context: WithContext, cache: WithScoreCache, score_id: str, other_id: str) -> Shared:
    """The passages in which any two scores meet, whether they are tied or not."""
    return shared_by_stored(context.database, cache.get(score_id)[0], cache.get(other_id)[0])


@router.get("/network", response_model=Network, responses=_FILES)
def get_network(
    context: WithContext,
    filters: Annotated[ScoreFilters, Depends(score_filters)],
    min_weight: Annotated[float, Query(ge=0, allow_inf_nan=False)] = 0,
    per_score: Annotated[
        int | None, Query(ge=1, le=UNLIMITED, description="Only each score's strongest ties.")
    ] = None,
    limit: Annotated[
        int | None,
        Query(ge=1, le=UNLIMITED, description=f"By default {_USUAL_TIES}; in a file, all."),
    ] = None,
    format: Literal["json", "csv", "graphml"] = "json",
) -> Network | Response:
    """The strongest ties among the scores that pass the filters, or in the whole library.

    With a file, the header `Scoregraph-Waiting` says how many scores are yet to be compared.
    """
    if format == "json":
        limit = limit or _USUAL_TIES
    network = network_of(
        context.database, min_weight=min_weight, per_score=per_score, limit=limit, **filters
    )
    _hasten(context, network.waiting)
    if format == "json":
        return network
    if format == "csv":
        file = csv_download("network", TIE_COLUMNS, tie_rows(network))
    else:
        saved = {"Content-Disposition": 'attachment; filename="network.graphml"'}
        file = Response(network_graphml(network), media_type=_GRAPHML, headers=saved)
    file.headers["Scoregraph-Waiting"] = str(network.waiting)
    return file
