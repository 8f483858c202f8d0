"""Routes for scores and for the jobs that bring them in."""

import unicodedata
from typing import Annotated, Literal
from urllib.parse import quote

from fastapi import APIRouter, Depends, Form, Query, Request, Response, UploadFile
from pydantic import BaseModel

from api.web.access import Needs
from api.web.state import WithContext
from graphstore.catalog import ScoreSummary, list_scores
from graphstore.jobs import Kind, State
from ingest import SourceFile
from ingest.archives import read_capped
from scoregraph.catalog import Entry
from scoregraph.errors import NotFoundError, naming
from scoregraph.writers import writer_for
from workers.ingestion import delete_score, submit_ingest

router = APIRouter(tags=["scores"])

_MEDIA_TYPES = {"json": "application/json", "mei": "application/mei+xml", "csv": "text/csv"}


class Accepted(BaseModel):
    job_id: str


class JobStatus(BaseModel):
    id: str
    kind: Kind
    state: State
    score_id: str | None
    progress: float
    error: str | None


class ScorePage(BaseModel):
    total: int
    offset: int
    limit: int
    items: list[ScoreSummary]


def _file_name(given: str | None) -> str:
    """Only a label: nothing is ever opened or written under this name."""
    last = (given or "").replace("\\", "/").rpartition("/")[2]
    return "".join(c for c in last if unicodedata.category(c)[0] != "C")[-255:] or "upload"


@router.post("/scores", status_code=202, dependencies=[Depends(Needs("editor"))])
def upload_score(
    context: WithContext,
    request: Request,
    response: Response,
    file: UploadFile,
    corpus: Annotated[str | None, Form(max_length=200)] = None,
    analyze: Annotated[bool, Form()] = True,
) -> Accepted:
    """Queue a score file to be stored and analysed."""
    with naming(name := _file_name(file.filename)):
        source = SourceFile(name, read_capped(file.file))
    job = submit_ingest(context, source, Entry(corpus=corpus or None), analyze=analyze)
    response.headers["Location"] = request.url_for("get_job", job_id=job.id).path
    return Accepted(job_id=job.id)


@router.get("/jobs/{job_id}", tags=["jobs"])
def get_job(context: WithContext, job_id: str) -> JobStatus:
    """An upload is `done` when its analyses are stored too."""
    return JobStatus.model_validate(context.jobs.get(job_id), from_attributes=True)


@router.get("/scores")
def get_scores(
    context: WithContext,
    q: Annotated[str | None, Query(description="Part of the title or composer.")] = None,
    corpus: str | None = None,
    composer: str | None = None,
    offset: Annotated[int, Query(ge=0, lt=2**31)] = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> ScorePage:
    """List scores by composer and title."""
    total, items = list_scores(
        context.database, corpus=corpus, composer=composer, text=q, offset=offset, limit=limit
    )
    return ScorePage(total=total, offset=offset, limit=limit, items=items)


@router.get("/scores/{score_id}")
def get_score(
    context: WithContext,
    score_id: str,
    to: Annotated[Literal["json", "mei", "csv"], Query(alias="format")] = "json",
) -> Response:
    """The JSON document of a score with all its analyses, or another format."""
    score, layers = context.store.load_with_layers(score_id)
    saved = {"Content-Disposition": f'attachment; filename="{score.id}.{to}"'}
    data = writer_for(to)(score, layers)
    return Response(data, media_type=_MEDIA_TYPES[to], headers=None if to == "json" else saved)


@router.get("/scores/{score_id}/original", response_class=Response)
def get_original(context: WithContext, score_id: str) -> Response:
    """The file that the score came from."""
    if (original := context.store.original(score_id)) is None:
        raise NotFoundError("This score did not come from a file.")
    saved = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(original.name, safe='')}"}
    data = context.artifacts.get(original.key)
    return Response(data, media_type="application/octet-stream", headers=saved)


@router.delete("/scores/{score_id}", status_code=204, dependencies=[Depends(Needs("admin"))])
def remove_score(context: WithContext, score_id: str) -> None:
    """Remove a score with its analyses and its original file."""
    delete_score(context, score_id)
