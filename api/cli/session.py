"""What the commands that need the platform share."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from api.cli.console import progress_bar, remark
from api.cli.options import names_a_file
from scoregraph.errors import InputError, UnavailableError

if TYPE_CHECKING:
    from graphstore.jobs import Job
    from workers.runtime.context import Context

_PATIENCE_SECONDS = 20
_WATCHED = 50


@contextmanager
def connected(*, older_format: bool = False) -> Iterator["Context"]:
    """With `older_format`, also to a store that has yet to be migrated."""
    from graphstore.schema import check_format, require_current_format
    from scoregraph.settings import load_settings
    from workers.runtime.context import Context

    with Context(load_settings()) as context:
        if not context.database.answers(context.settings.answer_seconds):
            uri = context.database.address.uri
            raise UnavailableError(f"Neo4j does not answer at {uri}. Run `scoregraph up --detach`.")
        context.database.catch_up()
        if older_format:
            check_format(context.database)
        else:
            require_current_format(context.database)
        yield context


def stored_id(context: "Context", score: str) -> str:
    """Of a score that is given by its id, or by the file that was stored."""
    from ingest.files.sources import Found
    from workers.pipeline.identity import id_of_file

    return id_of_file(context, Found(Path(score)).load()) if names_a_file(score) else score


def follow(context: "Context", jobs: Sequence["Job"]) -> Iterator["Job"]:
    """Yield the states of jobs until each has been yielded as ended, or the disk is full."""
    waiting = [job.id for job in jobs]
    idle_since: float | None = time.monotonic()
    while waiting:
        # Workers take jobs in order, so only the front of a long queue is worth asking about.
        states = context.jobs.get_many(waiting[:_WATCHED])
        yield from states
        if not all(job.ended for job in states):
            context.check_room()
            time.sleep(0.3)
        waiting[:_WATCHED] = [job.id for job in states if not job.ended]
        if any(job.attempts or job.progress or job.message for job in states):
            idle_since = None
        elif idle_since and time.monotonic() - idle_since > _PATIENCE_SECONDS:
            remark("No worker has taken the job yet. `scoregraph status` shows whether one runs.")
            idle_since = None


def awaited(context: "Context", job: "Job") -> "Job":
    """Show a job's progress, and return it as it has ended."""
    try:
        with progress_bar(percent=True) as bar:
            line = bar.add_task("Queued", total=1)
            for state in follow(context, [job]):
                bar.update(line, completed=state.progress, description=state.message or None)
    except KeyboardInterrupt:
        remark(f"The workers go on. `scoregraph jobs cancel {job.id}` stops them.")
        raise
    return state


def await_analyses(context: "Context", jobs: Sequence["Job"]) -> int:
    """Wait for `infer` jobs, and return how many scores they had. Their failures are raised."""
    with progress_bar() as bar:
        states = (job for job in follow(context, jobs) if job.ended)
        ended = list(bar.track(states, len(jobs), description="Analysing"))
    if failed := [job for job in ended if job.result is None]:
        raise InputError(" ".join(job.error or f"Job {job.id} was cancelled." for job in failed))
    return sum(len(job.request["scores"]) for job in jobs)


def result_of(job: "Job") -> dict[str, Any]:
    """What a job has ended with. Its failure is raised."""
    if job.result is None:
        raise InputError(job.error or f"Job {job.id} was cancelled.")
    return job.result
