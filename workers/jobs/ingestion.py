"""The `ingest` job: an uploaded file goes through the pipeline, with others that wait."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

from graphstore.jobs import Ending, Job
from ingest import SourceFile
from ingest.files.sources import scores_in_zip
from scoregraph.errors import InputError
from scoregraph.model.catalog import Entry
from workers.library.uploads import discard_unused, is_zip
from workers.pipeline.batching import MOST_SCORES
from workers.pipeline.reading import Outcome, Upload
from workers.pipeline.stages import ingest
from workers.runtime.context import Context
from workers.runtime.lease import Lease

_ERRORS_SHOWN = 20
_TURN_SECONDS = 2
"""After this long a worker begins no further file, so that a correction need not wait for all."""


def run_ingest(context: Context, lease: Lease) -> None:
    """Take a share of the waiting files, so that the last batches are small and end together."""
    sharers = context.settings.processes + 1
    more = context.jobs.claim_more(lease.job, lease.owner, most=MOST_SCORES - 1, sharers=sharers)
    context.send(context.jobs.next_in_line("ingest"))
    claimed, started = [lease.job, *more], time.monotonic()
    begun: list[Job] = []
    refused: list[Outcome] = []

    def files() -> Iterator[tuple[Upload, SourceFile]]:
        for job in claimed:
            if begun and time.monotonic() - started > _TURN_SECONDS:
                return
            begun.append(job)
            yield from _files_of(context, lease, job, refused.append)

    outcomes = ingest(context, files()) + refused
    endings = [_ending(job, [x for x in outcomes if x.upload.job_id == job.id]) for job in begun]
    # A worker that has lost its jobs must not delete the files that another now reads.
    lease.check_after_pause()
    for job, ending in zip(begun, endings, strict=True):
        if ending.score_id is None or is_zip(job.request):
            for key in (job.request["file"], *job.request["companions"].values()):
                discard_unused(context, key, besides_jobs=[x.id for x in begun])
    context.jobs.end(lease.owner, endings)
    if len(begun) < len(claimed):
        context.jobs.release(lease.owner)
        context.send(context.jobs.next_in_line("ingest"))


def _files_of(
    context: Context, lease: Lease, job: Job, refuse: Callable[[Outcome], None]
) -> Iterator[tuple[Upload, SourceFile]]:
    """The job's file, or those in its zip, each with an `Upload` of its own."""

    def complain(cause: str) -> None:
        refuse(Outcome(_upload_of(job), error=cause))

    try:
        loaders = _loaders(context, job, complain)
    except Exception as error:
        complain(context.cause_of(error))
        return
    for done, load in enumerate(loaders):
        lease.report(done / len(loaders))
        try:
            file = load()
        except Exception as error:
            complain(context.cause_of(error))
        else:
            yield _upload_of(job), file


def _upload_of(job: Job) -> Upload:
    request = job.request
    return Upload(
        entry=Entry(**request["entry"]),
        analyze=request["analyze"],
        replaces=request.get("replaces"),
        added_by=request.get("added_by"),
        job_id=job.id,
        shown_as=request.get("shown_as", ""),
        is_retry=job.attempts > 1,
    )


def _loaders(
    context: Context, job: Job, warn: Callable[[str], None]
) -> list[Callable[[], SourceFile]]:
    request, read = job.request, context.artifacts.get
    name, key = request["name"], request["file"]
    members = (
        scores_in_zip(context.artifacts.fetch(key), Path(name), warn) if is_zip(request) else []
    )
    if is_zip(request) and not members:
        raise InputError(f"{name}: the zip has no file that is read as a score.")
    if request.get("replaces") and len(members) > 1:
        raise InputError(f"{name}: a zip of several files cannot replace one score.")
    if any(member.archive for member in members):
        return [member.load for member in members]
    companions = {name: read(key) for name, key in request["companions"].items()}
    known = (request.get("facts", {}), request.get("hints", {}))
    return [lambda: SourceFile(name, read(key), companions, *known)]


def _ending(job: Job, outcomes: Sequence[Outcome]) -> Ending:
    """A zip goes on past a bad file, and fails only if all are bad."""
    errors = [x.error for x in outcomes if x.error]
    if not (stored := [x for x in outcomes if x.score_id]):
        return Ending(job.id, error=first_errors(errors))
    several = len(outcomes) > 1
    warnings = [f"{x.title}: {text}" if several else text for x in stored for text in x.warnings]
    result = {
        "scores": list(dict.fromkeys(x.score_id for x in stored)),
        "new": len({x.score_id for x in stored if x.is_new}),
        "warnings": errors + warnings,
        "refusals": len(errors),
        "resembles": [asdict(x.resembles) for x in stored if x.resembles],
        "left_behind": [label for x in stored for label in x.left_behind],
    }
    unanalysed = [
        f"The score {x.score_id} is stored, but could not be analysed: {x.unanalysed}"
        for x in stored
        if x.unanalysed
    ]
    return Ending(job.id, result, first_errors(unanalysed) or None, stored[0].score_id)


def first_errors(errors: Sequence[str]) -> str:
    """One message for a job with any number of errors."""
    more = len(errors) - _ERRORS_SHOWN
    return " ".join(errors[:_ERRORS_SHOWN]) + (f" There are {more} more." if more > 0 else "")
