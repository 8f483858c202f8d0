"""Routes for scores and for the jobs that bring them in."""

import json
import unicodedata
from typing import Annotated, Any, Generic, TypeVar
from urllib.parse import quote

from fastapi import APIRouter, Depends, File, Form, Query, Request, Response, UploadFile
from pydantic import BaseModel

from api.web.access import ADMIN, EDITOR
from api.web.score_cache import CACHED_TASKS
from api.web.state import AsOf, Limit, MarkedMotifs, Offset, WithCaller, WithContext, WithScoreCache
from graphstore.jobs import Kind, State
from graphstore.scores.catalog import ScoreFilters, ScoreSummary, list_scores
from graphstore.scores.editions import Editions
from ingest import SourceFile
from ingest.export.exporting import available_formats
from ingest.export.formats import FORMATS, format_for
from ingest.files.archives import read_capped
from ingest.files.unread import refusing_unread
from scoregraph.errors import NotFoundError, naming
from scoregraph.model.catalog import Entry
from scoregraph.model.harmony_as import HarmonyAs
from scoregraph.model.idioms import IDIOMS, parse_choice
from workers.labels.annotations import annotate
from workers.library.exports import export_stored, original_data
from workers.library.uploads import delete_score, ingest_request, submit_ingests, with_analyses
from workers.pipeline.editions import replace_score
from workers.runtime import cancelling

router = APIRouter(tags=["scores"])
T = TypeVar("T")


class Accepted(BaseModel):
    job_id: str


class JobStatus(BaseModel):
    id: str
    kind: Kind
    state: State
    score_id: str | None
    score_ids: list[str]
    """All scores of a zip, or of a file with several movements."""
    warnings: list[str]
    progress: float
    error: str | None
    result: dict[str, Any] | None
    message: str | None = None
    """What it is doing, in words."""


class AddedLabels(BaseModel):
    items: dict[str, int]
    """How many the file has, by task."""
    warnings: list[str]
    corrections: int
    """How many labels had been set or removed, if the file is an export."""
    name: str | None
    """Among the score's analyses."""
    preferred: list[str]
    """The tasks for which it counts."""


class Replacement(BaseModel):
    replaces: str


class Page(BaseModel, Generic[T]):
    """Some of the `total` items that match."""

    total: int
    offset: int
    limit: int
    items: list[T]


def _source(file: UploadFile) -> SourceFile:
    """The name is only a label: nothing is ever opened or written under it."""
    last = (file.filename or "").replace("\\", "/").rpartition("/")[2]
    name = "".join(c for c in last if unicodedata.category(c)[0] != "C")[-255:] or "upload"
    with naming(name), refusing_unread(name):
        return SourceFile(name, read_capped(file.file))


@router.post("/scores", status_code=202, dependencies=EDITOR)
def upload_score(
    context: WithContext,
    caller: WithCaller,
    request: Request,
    response: Response,
    file: UploadFile,
    corpus: Annotated[str | None, Form(max_length=200)] = None,
    analyze: Annotated[bool, Form()] = True,
    grid: Annotated[
        int | None, Form(description="The note value to round a performance to.")
    ] = None,
    replaces: Annotated[
        str | None, Form(max_length=64, description="The score that this is a new edition of.")
    ] = None,
    analysis: Annotated[
        list[UploadFile] | None, File(description="Analyses of the score by people.")
    ] = None,
    idiom: Annotated[str | None, Form(max_length=40, description="By default its notes'.")] = None,
) -> Accepted:
    """Queue a score file, or a zip of them, to be stored and analysed."""
    asked = ingest_request(
        context,
        with_analyses(_source(file), [_source(one) for one in analysis or ()]),
        Entry(corpus=corpus or None, grid=grid, idiom=parse_choice(idiom)),
        analyze=analyze,
        replaces=replaces or None,
        added_by=caller.token,
    )
    (job,) = submit_ingests(context, [asked])
    response.headers["Location"] = request.url_for("get_job", job_id=job.id).path
    return Accepted(job_id=job.id)


@router.get("/jobs/{job_id}", tags=["jobs"])
def get_job(context: WithContext, job_id: str) -> JobStatus:
    """An upload is `done` when its analyses are stored too."""
    job = context.jobs.get(job_id)
    result = job.result or {}
    found = {"score_ids": result.get("scores", []), "warnings": result.get("warnings", [])}
    return JobStatus.model_validate(vars(job) | found)


@router.delete("/jobs/{job_id}", status_code=204, tags=["jobs"], dependencies=ADMIN)
def cancel_job(context: WithContext, job_id: str) -> None:
    """A queued or running job ends as failed, with that cause."""
    cancelling.cancel_job(context, job_id)


def score_filters(
    q: Annotated[str | None, Query(description="Words of the title, composer or tags.")] = None,
    corpus: str | None = None,
    composer: str | None = None,
    year_from: Annotated[int | None, Query(ge=-9999, le=9999)] = None,
    year_to: Annotated[int | None, Query(ge=-9999, le=9999)] = None,
    tag: str | None = None,
    work: Annotated[str | None, Query(description="The id of a work.")] = None,
    idiom: Annotated[str | None, Query(description=", ".join(IDIOMS))] = None,
) -> ScoreFilters:
    """The library's filters, from a route's query."""
    return ScoreFilters(
        text=q,
        corpus=corpus,
        composer=composer,
        year_from=year_from,
        year_to=year_to,
        tag=tag,
        work=work,
        idiom=idiom,
    )


@router.get("/scores")
def get_scores(
    context: WithContext,
    filters: Annotated[ScoreFilters, Depends(score_filters)],
    offset: Offset = 0,
    limit: Limit = 100,
) -> Page[ScoreSummary]:
    """List scores by composer and title, and the movements of a work in their order."""
    total, items = list_scores(context.database, offset=offset, limit=limit, **filters)
    return Page(total=total, offset=offset, limit=limit, items=items)


@router.get("/scores/{score_id}")
def get_score(
    context: WithContext,
    cache: WithScoreCache,
    score_id: str,
    to: Annotated[str, Query(alias="format", description=", ".join(FORMATS))] = "json",
    task: Annotated[list[str] | None, Query(description="Only these analyses.")] = None,
    rebuilt: Annotated[bool, Query(description="Write the notation anew from the notes.")] = False,
    unfold: Annotated[bool, Query(description="Write the repeats and jumps out.")] = False,
    as_of: AsOf = None,
    harmony_as: HarmonyAs = "numerals",
    motif: MarkedMotifs = None,
) -> Response:
    """The JSON document of a score with all its analyses, or another format.

    In the format of the score's own file, this is that file with the labels in it. The header
    `Scoregraph-Warnings` then has a JSON list of what was replaced or left out, if anything was.
    """
    chosen = format_for(
        to, rebuilt=rebuilt, harmony_as=harmony_as, motifs=motif or (), unfold=unfold
    )
    if task and set(task) <= set(CACHED_TASKS):
        score, kept = cache.get(score_id, as_of)
        layers = tuple(layer for layer in kept if layer.task in task)
    else:
        score, layers = context.store.load_with_layers(score_id, tasks=task, as_of=as_of)
    saved = {"Content-Disposition": f'attachment; filename="{score.id}.{to}"'}
    with naming(score.title):
        written = export_stored(context, chosen, score, layers, rebuilt=rebuilt)
    data = written.data
    if written.warnings:
        saved["Scoregraph-Warnings"] = json.dumps(written.warnings)
    if to == "json" and context.store.replaced_by(score_id):
        document = json.loads(data)
        for layer in document["analyses"]:
            layer |= {"preferred": False, "counts": layer["preferred"]}
        data = json.dumps(document, ensure_ascii=False).encode(errors="replace")
    return Response(data, media_type=chosen.media_type, headers=None if to == "json" else saved)


@router.post("/scores/{score_id}/annotations", dependencies=EDITOR)
def add_annotation(
    context: WithContext,
    caller: WithCaller,
    score_id: str,
    file: UploadFile,
    author: Annotated[str | None, Form(max_length=200)] = None,
) -> AddedLabels:
    """Add an annotation file to a score, or the labels that were changed in an export."""
    found = annotate(context, score_id, _source(file), author or None, caller)
    return AddedLabels(
        items={x.task: len(x.items) for x in found.layers},
        warnings=[*found.warnings],
        name=found.name,
        preferred=[*found.preferred],
        corrections=found.corrections,
    )


@router.get("/scores/{score_id}/original", response_class=Response)
def get_original(context: WithContext, score_id: str) -> Response:
    """The file that the score came from."""
    if (original := context.store.original(score_id)) is None:
        raise NotFoundError("This score did not come from a file.")
    saved = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(original.name, safe='')}"}
    data = context.artifacts.get(original.key)
    return Response(data, media_type="application/octet-stream", headers=saved)


@router.get("/scores/{score_id}/editions")
def get_editions(context: WithContext, score_id: str) -> Editions:
    """The editions before and after a score, and the labels that did not carry over to it."""
    return context.store.editions(score_id)


@router.post("/scores/{score_id}/editions", dependencies=EDITOR)
def make_edition(context: WithContext, score_id: str, replacement: Replacement) -> Editions:
    """Make a stored score the new edition of another, with its annotations and corrections."""
    return replace_score(context, replacement.replaces, score_id)


@router.delete("/scores/{score_id}", status_code=204, dependencies=ADMIN)
def remove_score(
    context: WithContext,
    score_id: str,
    seen: Annotated[
        str | None, Query(description="The fingerprint from `POST /losses`; 409 if it is outdated.")
    ] = None,
) -> None:
    """Remove a score with its analyses and files. An edition before it is current again."""
    delete_score(context, score_id, seen)


class Download(BaseModel):
    format: str
    into_original: bool
    """Whether the download is the score's own file with the labels in it."""


@router.get("/scores/{score_id}/formats")
def get_formats(context: WithContext, cache: WithScoreCache, score_id: str) -> list[Download]:
    """The values of `format` that `GET /scores/{score_id}` accepts for this score."""
    found = available_formats(*cache.get(score_id), original_data(context, score_id))
    return [Download(format=name, into_original=into) for name, into in found.items()]
