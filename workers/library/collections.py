"""The public collections, with what the library has of each, and asking for one to be added."""

import uuid
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from graphstore.jobs import Job, State
from graphstore.scores.corpora import attached_counts, corpus_sizes, corpus_terms
from graphstore.scores.deleting import deleted_scores
from ingest.collections.git import mirror_url
from ingest.collections.known import COLLECTIONS, collection_named
from scoregraph.errors import InputError
from workers.library.editing import Name
from workers.runtime.context import Context

Stage = Literal["downloading", "storing", "analysing", "mending", "attaching"]


class Order(BaseModel):
    """How a collection is to be added."""

    model_config = ConfigDict(extra="forbid", populate_by_name=True)

    mirror: Annotated[str, Field(max_length=2000)] | None = Field(
        default=None, alias="from", description="The URL or folder of a git repository to use."
    )
    corpus: Name | None = Field(default=None, description="By default the collection's name.")
    analyze: bool = True
    with_deleted: bool = Field(
        default=False, description="Bring back the scores that were deleted."
    )


@dataclass
class Tally:
    """How far a `collect` job has come. It is that job's `result`."""

    stage: Stage = "downloading"
    done: int = 0
    total: int = 0
    """Of the files that are being downloaded, and after that of the score files or the pieces."""
    new: int = 0
    known: int = 0
    """The scores that were stored already."""
    deleted: int = 0
    """The files that are left out, since someone has deleted their scores."""
    attached: int = 0
    """The analyses of When in Rome that this run has given to scores of other collections."""
    warned: int = 0
    """The files whose scores have warnings of their own."""
    errors: list[str] = field(default_factory=list)
    """One for each file that could not be read, or score that could not be analysed."""
    warnings: list[str] = field(default_factory=list)
    analysing: list[str] = field(default_factory=list)
    """The ids of the jobs that it waits for."""


@dataclass(frozen=True)
class Adding:
    """The last time that a collection was asked for."""

    job_id: str
    state: State
    progress: float
    message: str | None
    error: str | None
    mirror: str | None
    corpus: str
    analyze: bool
    new: int
    known: int
    deleted: int
    warned: int
    errors: list[str]
    warnings: list[str]
    attached: int


@dataclass(frozen=True)
class Offer:
    """A public collection, and what the library has of it."""

    name: str
    title: str
    scores: int | None
    labels: str
    labelled: int
    """How many of its scores have those labels."""
    remarks: Sequence[str]
    licence: str
    non_commercial: bool
    credit: str
    url: str
    commit: str
    corpus: str | None
    """The corpus that it has been added as."""
    stored: int
    deleted: int
    """How many of its scores have been deleted, and stay away unless they are asked for."""
    attached: int
    """How many of its analyses the scores of other collections have."""
    adding: Adding | None


def job_id(name: str) -> str:
    """A collection has one job, so it is never added twice at a time."""
    return f"collect-{name}"


def offers(context: Context) -> list[Offer]:
    """All collections, in the order of the catalogue."""
    sizes = corpus_sizes(context.database)
    added = sorted(corpus_terms(context.database).items(), key=lambda pair: sizes.get(pair[0], 0))
    corpora = {terms.collection: corpus for corpus, terms in added}
    jobs = {job.id: job for job in context.jobs.get_many([job_id(x.name) for x in COLLECTIONS])}
    deleted = Counter(score.collection for score in deleted_scores(context.database))
    attached = attached_counts(context.database)
    return [
        replace(
            offer,
            corpus=corpora.get(offer.name),
            stored=sizes.get(corpora.get(offer.name, ""), 0),
            deleted=deleted[offer.name],
            attached=attached.get(offer.name, 0),
            adding=adding(job) if (job := jobs.get(job_id(offer.name))) else None,
        )
        for offer in bare_offers()
    ]


def bare_offers() -> list[Offer]:
    """The same as for an empty library, without asking the database."""
    content = ("name", "title", "scores", "labels", "labelled", "remarks")
    terms = ("licence", "non_commercial", "credit", "url", "commit")
    facts = ({name: getattr(x, name) for name in (*content, *terms)} for x in COLLECTIONS)
    return [Offer(**x, corpus=None, stored=0, deleted=0, attached=0, adding=None) for x in facts]


def adding(job: Job) -> Adding:
    """A `collect` job as users see it."""
    tally = Tally(**job.result or {})
    counted = ("new", "known", "deleted", "warned", "errors", "warnings", "attached")
    return Adding(
        job.id,
        job.state,
        job.progress,
        job.message,
        job.error,
        *(job.request[name] for name in ("mirror", "corpus", "analyze")),
        **{name: getattr(tally, name) for name in counted},
    )


def add_collection(context: Context, name: str, order: Order) -> Job:
    """Queue the download, storing and analysis. If they are under way, that job is returned."""
    collection = collection_named(name)
    corpus = order.corpus or name
    terms = corpus_terms(context.database).get(corpus)
    if corpus_sizes(context.database).get(corpus) and (not terms or terms.collection != name):
        raise InputError(
            f"The corpus {corpus!r} has other scores, which {collection.licence} would not fit. "
            "Choose another corpus for the collection."
        )
    mirror = mirror_url(order.mirror) if order.mirror is not None else None
    request = {"name": name, "mirror": mirror, "corpus": corpus, "analyze": order.analyze}
    if order.with_deleted:
        request["with_deleted"] = True
    job = context.jobs.create_anew(job_id(name), "collect", request | {"run": uuid.uuid4().hex})
    if any(job.request.get(key) != value for key, value in request.items()):
        raise InputError(
            f"{name} is being added in another way. Wait, or run `scoregraph jobs cancel {job.id}`."
        )
    if job.state == "queued":
        context.send([job])
    return job
