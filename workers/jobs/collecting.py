"""The `collect` job: from the name of a public collection to stored and analysed scores.

It works in turns. Each turn queues a few files as `ingest` jobs and then itself again. So an upload
never waits for a whole collection, and a stopped job goes on where it was. At the end, the scores
that were there before are mended, and When in Rome's analyses without scores are attached.
"""

import hashlib
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any

from graphstore.scores import deleting
from graphstore.scores.corpora import Member, Terms, mark_described, members, record_terms
from ingest import read_all
from ingest.collections.download import Download, download
from ingest.collections.known import Collection, collection_named
from ingest.collections.when_in_rome import remote_pieces
from ingest.files.sources import Found, SourceFile, find_scores
from scoregraph.errors import InputError
from scoregraph.model.catalog import Entry
from workers.jobs.attaching import attach_some, pieces_to_attach, summary_of_remote
from workers.jobs.ingestion import first_errors
from workers.library.collection_upkeep import by_key, redescribe_members, renew_licences
from workers.library.collections import Tally
from workers.library.uploads import ingest_request, submit_ingests
from workers.models.conventions import submit_analyses
from workers.pipeline.batching import MOST_SCORES
from workers.runtime.context import Context
from workers.runtime.lease import Lease

FILES_PER_TURN = 2 * MOST_SCORES
_MENDED_PER_TURN = MOST_SCORES
_DOWNLOAD_SHARE, _LAST_SHARE = 0.1, 0.04
"""Of the progress bar. Mending and attaching have the last one each."""


def run_collection(context: Context, lease: Lease) -> None:
    """One turn. A file that cannot be read is listed, and stops nothing."""
    job = lease.job
    tally, collection = Tally(**job.result or {}), collection_named(job.request["name"])
    folder = context.settings.folder("collections") / collection.name
    is_any_queued = _gather_results(context, tally)
    if tally.stage == "downloading":
        _begin(context, lease, tally, _download(lease, collection, folder))
    elif tally.stage == "analysing" or len(tally.analysing) > FILES_PER_TURN:
        if tally.analysing:
            # Unless a file waits for this very process, other workers are at the last ones.
            time.sleep(0.1 if is_any_queued else 1)
    elif not _marker(folder).is_file() or _marker(folder).read_text() != job.request["run"]:
        # A worker on another machine has had the earlier turns.
        _download(lease, collection, folder)
    elif tally.stage == "storing":
        _store_some(context, lease, tally, folder)
    elif tally.stage == "mending":
        _mend_some(context, lease, tally, folder)
    else:
        attach_some(context, lease, tally)
    if tally.stage == "storing" and tally.done >= tally.total:
        tally.stage = "analysing"
    if tally.stage == "analysing" and not tally.analysing:
        tally.stage = "mending"

    if tally.stage != "attaching" or tally.done < tally.total:
        context.send(context.jobs.yield_turn(job.id, lease.owner, asdict(tally), *_progress(tally)))
    elif tally.new or tally.known or tally.deleted or not tally.errors:
        if job.request.get("with_deleted"):
            deleting.forget_deleted(context.database, collection.name)
        deleting.forget_earlier_runs(context.database, collection.name)
        lease.report(1, "Done")
        context.jobs.renew(lease.owner, 1, "Done")
        context.jobs.finish(job.id, lease.owner, asdict(tally))
    else:
        raise InputError(f"No score could be read. {first_errors(tally.errors)}")


def _marker(folder: Path) -> Path:
    """Names the run for which the folder has been brought up to date."""
    return folder.with_name(f"{folder.name}.run")


def _download(lease: Lease, collection: Collection, folder: Path) -> Download:
    def report(done: int, total: int) -> None:
        lease.report(*_progress(Tally("downloading", done, total)))

    report(0, 0)
    found = download(collection, folder, lease.job.request["mirror"], report)
    _marker(folder).write_text(lease.job.request["run"])
    return found


def _begin(context: Context, lease: Lease, tally: Tally, found: Download) -> None:
    """The licence is on the corpus before its first score is."""
    request = lease.job.request
    collection = collection_named(request["name"])
    files, left_out = _score_files(found.folder, request["run"])
    terms = Terms(
        collection.name, collection.licence, collection.non_commercial, found.source, found.commit
    )
    record_terms(context.database, request["corpus"], terms, collection.credit)
    tally.stage, tally.total = "storing", len(files)
    if found.commit != collection.commit:
        tally.warnings.append(
            f"The mirror lacks the catalogue's commit {collection.commit[:10]}, so its newest is "
            f"used, {found.commit[:10]}."
        )
    tally.warnings += summary_of_remote(found.folder) if collection.is_when_in_rome else left_out
    earlier = deleting.earlier_run(context.database, collection.name, found.commit)
    if earlier and not request.get("with_deleted"):
        _note_deleted(context, collection.name, earlier, found.folder, files)


def _note_deleted(
    context: Context,
    collection: str,
    run: deleting.EarlierRun,
    folder: Path,
    files: Sequence[Found],
) -> None:
    """Note the scores of the files that a run before the upgrade has stored, and that are gone.

    Files are stored in their order, so a run has reached at least the last one that is there.
    """
    stored = {member.keys[0] for member in members(context.database, run.corpus)}
    is_reached = run.finished
    for found in reversed(files):
        name = found.path.relative_to(folder).as_posix()
        # A file that cannot be read is reported when its turn comes.
        with suppress(InputError):
            file = found.load()
            key = hashlib.sha256(file.data).hexdigest()
            is_reached |= key in stored
            if is_reached and key not in stored and not any(x.startswith(name) for x in run.errors):
                scores = [reading.score for reading in read_all(file)]
                gone = [
                    deleting.DeletedScore(collection, x.id, x.title, x.music_id, key)
                    for x in scores
                ]
                deleting.remember_deleted(context.database, gone)


@lru_cache(maxsize=4)
def _score_files(folder: Path, run: str) -> tuple[list[Found], list[str]]:
    """With what is left out. They are looked for once in a run."""
    left_out: list[str] = []
    try:
        files = find_scores(folder, left_out.append)
    except InputError:
        # A part of When in Rome may have analyses alone.
        if not remote_pieces(folder):
            raise
        files = []
    return files, [text.removeprefix(f"{folder}/") for text in left_out]


@lru_cache(maxsize=4)
def _files_by_key(folder: Path, run: str) -> dict[str, Found]:
    return by_key(_score_files(folder, run)[0])


def _mend_some(context: Context, lease: Lease, tally: Tally, folder: Path) -> None:
    """The licences come first, since a job may be stopped."""
    request = lease.job.request
    collection, corpus = collection_named(request["name"]), request["corpus"]
    outdated = [member for member in members(context.database, corpus) if not member.is_described]
    needs_files = outdated or collection.is_when_in_rome
    files = _files_by_key(folder, request["run"]) if needs_files else {}
    renew_licences(context, collection, corpus, files)
    redescribe_members(context, corpus, outdated[:_MENDED_PER_TURN], files)
    tally.done = max(tally.total - len(outdated), 0)
    if not outdated[_MENDED_PER_TURN:]:
        tally.stage, tally.done = "attaching", 0
        tally.total = pieces_to_attach(context, lease, tally)


def _store_some(context: Context, lease: Lease, tally: Tally, folder: Path) -> None:
    request = lease.job.request
    files, _ = _score_files(folder, request["run"])
    stored: dict[str, list[Member]] = {}
    for member in members(context.database, request["corpus"]):
        stored.setdefault(member.keys[0], []).append(member)
    deleted = deleting.deleted_scores(context.database, request["name"])
    if request.get("with_deleted"):
        # The file of a deleted movement is read again, though its other movements are there.
        for score in deleted:
            stored.pop(score.file_key or "", None)
        deleted = []
    entry = Entry(corpus=request["corpus"], collected=True)
    new, unanalysed = list[dict[str, Any]](), list[str]()
    for found in files[tally.done :]:
        if len(new) + len(unanalysed) >= FILES_PER_TURN:
            break
        # Errors name the file within the collection, and not this machine's folder.
        name = found.path.relative_to(folder).as_posix()
        try:
            file = found.load()
            if known := _stored_from(file, stored):
                current = [member for member in known if not member.replaced]
                tally.known += len(current) or 1
                tally.warned += any(member.warned for member in current)
                unanalysed += [x.id for x in current if request["analyze"] and not x.analysed]
            elif _is_deleted(file, deleted):
                tally.deleted += 1
            else:
                new.append(
                    ingest_request(context, file, entry, analyze=request["analyze"], shown_as=name)
                )
        except InputError as error:
            tally.errors.append(_failure(name, str(error).removeprefix(f"{folder}/")))
        tally.done += 1
        lease.report(*_progress(tally))
    jobs = [*submit_ingests(context, new), *submit_analyses(context, unanalysed, {})]
    tally.analysing += [job.id for job in jobs]


def _failure(name: str, cause: str) -> str:
    return cause if cause.startswith(name) else f"{name}: {cause}"


def _stored_from(file: SourceFile, stored: Mapping[str, Sequence[Member]]) -> Sequence[Member]:
    """The corpus's scores from this very file, if they have all its companions too."""
    key, *others = (hashlib.sha256(x).hexdigest() for x in (file.data, *file.companions.values()))
    known = stored.get(key, ())
    return known if all(set(others) <= set(member.keys) for member in known) else ()


def _is_deleted(file: SourceFile, deleted: Sequence[deleting.DeletedScore]) -> bool:
    """Whether a deleted score came from this very file, or had its notes."""
    if not deleted:
        return False
    if hashlib.sha256(file.data).hexdigest() in {score.file_key for score in deleted}:
        return True
    music = {score.music_id for score in deleted}
    return any(reading.score.music_id in music for reading in read_all(file))


def _gather_results(context: Context, tally: Tally) -> bool:
    """Count the jobs that have ended. Returns whether any has yet to start."""
    jobs = context.jobs.get_many(tally.analysing)
    tally.analysing = [job.id for job in jobs if not job.ended]
    for job in (job for job in jobs if job.ended):
        if job.kind == "ingest" and (result := job.result):
            tally.new += result["new"]
            if result["new"] == len(result["scores"]):
                mark_described(context.database, job.request["entry"]["corpus"], result["scores"])
            tally.known += len(result["scores"]) - result["new"]
            tally.warned += len(result["warnings"]) > len(result["resembles"])
        if job.error:
            name = job.request.get("shown_as")
            tally.errors.append(_failure(name, job.error) if name else job.error)
    return any(job.state == "queued" for job in jobs)


def _progress(tally: Tally) -> tuple[float, str]:
    share = tally.done / max(tally.total, 1)
    counts = f"{tally.done:,} of {tally.total:,}"
    if tally.stage == "downloading":
        message = f"Downloading: {counts} files" if tally.total else "Downloading the list of files"
        return _DOWNLOAD_SHARE * share, message
    if tally.stage == "mending":
        return 1 - (2 - share) * _LAST_SHARE, "Checking titles, composers and licences"
    if tally.stage == "attaching":
        return 1 - (1 - share) * _LAST_SHARE, f"Attaching When in Rome's analyses: {share:.0%}"
    finished = max(tally.done - len(tally.analysing), 0) / max(tally.total, 1)
    progress = _DOWNLOAD_SHARE + (1 - _DOWNLOAD_SHARE - 2 * _LAST_SHARE) * (share + finished) / 2
    if tally.stage == "analysing":
        return progress, f"Analysing the last scores: {len(tally.analysing)} to go"
    return progress, f"Storing: {counts} files"
