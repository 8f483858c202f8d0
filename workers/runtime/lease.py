"""Running one job under a lease."""

import logging
import os
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress

from graphstore.database import checking_commits
from graphstore.jobs import Job
from scoregraph.errors import DiskFullError, UnavailableError
from workers.runtime.context import Context

log = logging.getLogger(__name__)

WORKER_ID_VARIABLE = "SCOREGRAPH_WORKER_ID"
"""Set by `scoregraph up`, and extended by each worker, so that both can tell their own jobs."""


def owner_prefix(pid: int | None = None) -> str:
    """How the owners of this worker's jobs begin, or of those of one of its processes."""
    worker = os.environ.get(WORKER_ID_VARIABLE, "")
    return f"{worker}:" if pid is None else f"{worker}:{pid}:"


class LeaseLostError(UnavailableError):
    """The job is cancelled or has gone to another worker, so this one must stop."""


class GivingWayError(Exception):
    """A more urgent job has come, so this job is to wait."""


class Lease:
    """A claimed job. A thread renews the lease and records the progress."""

    def __init__(self, context: Context, job: Job, owner: str) -> None:
        self.job = job
        self.owner = owner
        self._jobs = context.jobs
        self._check_room = context.check_room
        self._progress: tuple[float, str | None] = (job.progress, job.message)
        self._lost = False
        self._renewed_at = time.time()
        self._must_give_way: Callable[[], bool] | None = None
        self.released = threading.Event()

    def give_way_when(self, condition: Callable[[], bool]) -> None:
        """From now on, a report raises `GivingWayError` if the condition holds."""
        self._must_give_way = condition

    def report(self, progress: float, message: str | None = None) -> None:
        """Record the progress. This is also where a job is stopped."""
        if self._lost:
            raise LeaseLostError
        self.check_after_pause()
        self._check_room()
        if self._must_give_way and self._must_give_way():
            raise GivingWayError
        self._progress = (progress, message)

    def check_after_pause(self) -> None:
        """Raise `LeaseLostError` if the job has gone to another while this process stood still."""
        if self._has_paused() and not self._jobs.is_owner(self.owner):
            raise LeaseLostError

    def _has_paused(self) -> bool:
        # Leases run by the wall clock, which unlike the monotonic one goes on during a sleep.
        return time.time() - self._renewed_at > self._jobs.lease_seconds / 2

    def keep(self) -> None:
        """Renew the lease until it is released."""
        while not self.released.wait(min(self._jobs.lease_seconds / 4, 2)):
            try:
                asked_at = time.time()
                self._lost = not self._jobs.renew(self.owner, *self._progress)
                # Without a pause it was not swept but has ended, and what follows may be written.
                if not (self._lost and self._has_paused()):
                    self._renewed_at = asked_at
            except Exception as error:
                log.warning("The lease of job %s was not renewed: %s", self.job.id, error)


def run_job(context: Context, job_id: str, run: Callable[[Context, Lease], None]) -> None:
    """Claim a job and do it. `run` ends the job itself, unless it raises.

    While the disk is nearly full the job stays queued, and the sweep sends it when there is room.
    """
    owner = owner_prefix(os.getpid()) + uuid.uuid4().hex
    try:
        context.check_room()
        job = context.jobs.claim(job_id, owner)
    except UnavailableError as error:
        return log.warning("Job %s is left to the sweep: %r", job_id, error)
    if job is None:
        return
    lease = Lease(context, job, owner)
    keeper = threading.Thread(target=lease.keep, daemon=True)
    keeper.start()
    started = time.monotonic()
    try:
        with checking_commits(lease.check_after_pause):
            _run_or_fail(context, lease, run)
    except UnavailableError as error:
        log.warning("Job %s is left to the sweep: %r", job_id, error)
        if isinstance(error, DiskFullError):
            # Waiting for room costs the job no attempt.
            with suppress(UnavailableError):
                context.jobs.release(owner)
    finally:
        lease.released.set()
        keeper.join()
        seconds = round(time.monotonic() - started, 3)
        log.info("job", extra={"job": job_id, "kind": job.kind, "seconds": seconds})


def _run_or_fail(context: Context, lease: Lease, run: Callable[[Context, Lease], None]) -> None:
    """An error fails the job, unless the database or the disk may have been its cause."""
    try:
        run(context, lease)
    except Exception as error:
        context.jobs.fail(lease.job.id, lease.owner, context.cause_of(error))
