"""A run's checkpoint in the artifact store, from which any worker can take the run up."""

from collections.abc import Iterator
from contextlib import contextmanager

from graphstore.jobs import LONG_KINDS, Job
from workers.runtime.context import Context
from workers.runtime.lease import LeaseLostError


def checkpoint_name(job: Job) -> str:
    """Its name in the artifact store."""
    return f"checkpoints/{job.id}"


def _basis_name(job: Job) -> str:
    return f"{checkpoint_name(job)}.basis"


def _discard(context: Context, job: Job) -> None:
    context.artifacts.discard(checkpoint_name(job))
    context.artifacts.discard(_basis_name(job))


@contextmanager
def keeping_checkpoint(context: Context, job: Job) -> Iterator[None]:
    """It stays for the next attempt, unless the work comes to its end or is cancelled."""
    try:
        yield
    except LeaseLostError:
        if context.jobs.get(job.id).ended:
            _discard(context, job)
        raise
    _discard(context, job)


def resume_only_on(context: Context, job: Job, basis: str) -> None:
    """Drop the checkpoint of an earlier attempt that had another `basis`, such as other data."""
    if context.artifacts.read(_basis_name(job)) != basis.encode():
        context.artifacts.discard(checkpoint_name(job))
        context.artifacts.write(_basis_name(job), basis.encode())


def cancel_job(context: Context, job_id: str) -> bool:
    """End a job, and drop the checkpoint of a run that waits. False if the job had ended.

    A run that is under way may write another one, which its worker drops when it stops.
    """
    cancelled, job = context.jobs.cancel(job_id), context.jobs.get(job_id)
    if cancelled and job.kind in LONG_KINDS:
        _discard(context, job)
    return cancelled
