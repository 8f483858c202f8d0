"""The processes in which a worker runs its jobs, as its main process sees them."""

import logging
from contextlib import suppress

import psutil
from celery.concurrency.base import BasePool

from graphstore.stalls import silence_allowed
from scoregraph.errors import ScoregraphError
from scoregraph.settings import load_settings
from workers.runtime.context import Context
from workers.runtime.lease import owner_prefix
from workers.runtime.pulse import PULSE_SECONDS

log = logging.getLogger(__name__)


def pool_processes(pool: BasePool) -> list[psutil.Process]:
    """Not all of the worker's children: with `spawn`, one of them keeps track of semaphores."""
    pids = pool.info["processes"] if pool.active else []
    return [child for child in psutil.Process().children() if child.pid in pids]


def kill_with_children(process: psutil.Process) -> None:
    """The pool starts another in its place, unless the worker is stopping."""
    with suppress(psutil.NoSuchProcess):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                member.kill()


def hand_back(pid: int | None = None) -> None:
    """Queue the jobs of a killed process again, or of all, which costs them no attempt."""
    try:
        with Context(load_settings(), impatient=True) as context:
            jobs = context.jobs.release(owner_prefix(pid))
            context.send(jobs)
    except ScoregraphError as error:
        return log.warning("The jobs are left to the sweep: %s", error)
    for job in jobs:
        log.info("handed back", extra={"job": job.id, "kind": job.kind})


class PoolWatch:
    """Replaces a process that stays stopped, since it would keep its place in the pool."""

    def __init__(self, pool: BasePool, lease_seconds: float) -> None:
        self._pool = pool
        self._allowed = silence_allowed(lease_seconds)
        self._stopped_seconds: dict[int, float] = {}

    def check(self) -> None:
        """Call this with each pulse. Time in which the whole worker stood still does not count."""
        before, self._stopped_seconds = self._stopped_seconds, {}
        for process in filter(_is_stopped, pool_processes(self._pool)):
            seconds = before.get(process.pid, 0) + PULSE_SECONDS
            self._stopped_seconds[process.pid] = seconds
            if seconds > self._allowed:
                log.warning("The process %d has stopped, and is replaced.", process.pid)
                kill_with_children(process)
                hand_back(process.pid)


def _is_stopped(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_STOPPED
    return False
