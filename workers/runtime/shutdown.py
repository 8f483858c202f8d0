"""A worker that is told to stop hands its jobs back.

Celery would wait for them to end. Whoever sent SIGTERM kills the worker long before a training
run has ended, and that would count as a crash. These handlers run in the worker's main process.
"""

import atexit
import contextlib
import logging
import os
import uuid
from pathlib import Path

import psutil
from celery.worker import state

from scoregraph.errors import ScoregraphError
from scoregraph.settings import load_settings
from workers.runtime.broker import READY_VARIABLE
from workers.runtime.context import Context
from workers.runtime.lease import WORKER_ID_VARIABLE

log = logging.getLogger(__name__)


def name_worker(**_: object) -> None:
    """Give this worker an id, which its pool inherits and puts on the jobs that it claims."""
    os.environ[WORKER_ID_VARIABLE] = f"{os.environ.get(WORKER_ID_VARIABLE, '')}:{uuid.uuid4().hex}"


def stop_at_once(**_: object) -> None:
    """Break the running jobs off, which leaves nothing half written, and queue them at exit."""
    if ready := os.environ.get(READY_VARIABLE):
        Path(ready).unlink(missing_ok=True)
    state.should_terminate = 0
    _kill_pool()
    # Only then has this worker left the broker, so that the messages reach another.
    atexit.register(_hand_back)


def _kill_pool() -> None:
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            child.kill()


def _hand_back() -> None:
    try:
        with Context(load_settings()) as context:
            jobs = context.jobs.release(os.environ[WORKER_ID_VARIABLE])
            context.send(jobs)
    except ScoregraphError as error:
        log.warning("This worker's jobs are left to the sweep: %s", error)
        return
    for job in jobs:
        log.info("handed back", extra={"job": job.id, "kind": job.kind})
