"""The `ingest` job: from an uploaded file to stored scores."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from graphstore.jobs import Job
from graphstore.search.index import refresh_index
from graphstore.store import Original
from ingest import SourceFile, read_all
from ingest.files.sources import scores_in_zip
from scoregraph.errors import InputError
from scoregraph.model.catalog import Entry
from scoregraph.model.quantize import check_grid
from workers.runtime.context import Context
from workers.runtime.lease import Lease
from workers.services.annotations import add_as_corrections, whole_layers

DEFAULT_CORPUS = "default"


def submit_ingest(
    context: Context, file: SourceFile, entry: Entry | None = None, *, analyze: bool = True
) -> Job:
    entry = entry or Entry()
    check_grid(entry.grid)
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
    """A zip goes on past a bad file, and fails only if all are bad."""
    job, request = lease.job, lease.job.request
    entry, stored = Entry(**request["entry"]), dict[str, bool]()
    warnings, errors = list[str](), list[str]()
    loaders = _loaders(context, request)
    for done, load in enumerate(loaders, 1):
        try:
            readings = read_all(file := load(), entry)
        except InputError as error:
            errors.append(str(error))
            continue
        original = Original(context.artifacts.put(file.data), file.name)
        for reading in readings:
            score = reading.score
            layers = whole_layers(reading.annotations)
            new = context.store.add(score, layers, entry=entry, original=original)
            add_as_corrections(context, score, reading.annotations)
            stored.setdefault(score.id, new)
            if not request["analyze"]:
                refresh_index(context.store, score.id)
            several = len(loaders) > 1 or len(readings) > 1
            warnings += [f"{score.title}: {text}" if several else text for text in score.warnings]
        lease.report(done / len(loaders) / 2)
    result = {"scores": list(stored), "new": sum(stored.values()), "warnings": errors + warnings}
    first = next(iter(stored), None)
    if first is None:
        discard_unused(context, request["file"], job.id)
        context.jobs.fail(job.id, lease.owner, " ".join(errors[:20]))
    elif not request["analyze"]:
        context.jobs.finish(job.id, lease.owner, result, score_id=first)
    elif inference := context.jobs.hand_over(job.id, lease.owner, result, list(stored)):
        context.send([inference])
    if request["name"].lower().endswith(".zip"):
        discard_unused(context, request["file"])


def _loaders(context: Context, request: dict[str, Any]) -> list[Callable[[], SourceFile]]:
    name, key = request["name"], request["file"]
    if name.lower().endswith(".zip"):
        members = scores_in_zip(context.artifacts.fetch(key), Path(name))
        if any(member.archive for member in members):
            return [member.load for member in members]
    companions = {name: context.artifacts.get(key) for name, key in request["companions"].items()}
    return [lambda: SourceFile(name, context.artifacts.get(key), companions)]


def delete_score(context: Context, score_id: str) -> None:
    """Remove a score, its analyses and its original file."""
    original = context.store.original(score_id)
    context.store.delete(score_id)
    if original:
        discard_unused(context, original.key)


def discard_unused(context: Context, key: str, besides_job: str = "") -> None:
    if not context.store.needs_artifact(key, besides_job=besides_job):
        context.artifacts.remove(key)
