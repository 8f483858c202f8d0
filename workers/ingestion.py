"""The `ingest` job: from an uploaded file to a stored score."""

from dataclasses import asdict, replace

from graphstore.jobs import Job
from graphstore.store import Original
from ingest import SourceFile, read
from scoregraph.catalog import Entry
from scoregraph.errors import InputError
from workers.context import Context
from workers.lease import Lease

DEFAULT_CORPUS = "default"


def submit_ingest(
    context: Context, file: SourceFile, entry: Entry | None = None, *, analyze: bool = True
) -> Job:
    entry = entry or Entry()
    if entry.corpus is None and any(entry.roles.values()):
        entry = replace(entry, corpus=DEFAULT_CORPUS)
    request = {
        "name": file.name,
        "file": context.artifacts.put(file.data),
        "companions": {name: context.artifacts.put(data) for name, data in file.companions.items()},
        "entry": asdict(entry),
        "analyze": analyze,
    }
    job = context.jobs.create("ingest", request)
    context.send([job])
    return job


def run_ingest(context: Context, lease: Lease) -> None:
    job, request = lease.job, lease.job.request
    companions = {name: context.artifacts.get(key) for name, key in request["companions"].items()}
    file = SourceFile(request["name"], context.artifacts.get(request["file"]), companions)
    entry = Entry(**request["entry"])
    try:
        reading = read(file, entry)
    except InputError as error:
        context.jobs.fail(job.id, lease.owner, str(error))
        discard_unused(context, request["file"])
        return
    lease.report(0.25)
    score, original = reading.score, Original(request["file"], file.name)
    new = context.store.add(score, reading.annotations, entry=entry, original=original)
    result = {"new": new, "notes": len(score.notes), "warnings": list(score.warnings)}
    if not request["analyze"]:
        context.jobs.finish(job.id, lease.owner, result, score_id=score.id)
    elif inference := context.jobs.hand_over(job.id, lease.owner, result, score_id=score.id):
        context.send([inference])


def delete_score(context: Context, score_id: str) -> None:
    """Remove a score, its analyses and its original file."""
    original = context.store.original(score_id)
    context.store.delete(score_id)
    if original:
        discard_unused(context, original.key)


def discard_unused(context: Context, key: str) -> None:
    if not context.store.needs_artifact(key):
        context.artifacts.remove(key)
