"""A worker that is told to stop hands its jobs back.

Celery would wait for them to end. Whoever sent SIGTERM kills the worker long before a training
run has ended, and that would count as a crash. These handlers run in the worker's main process.
"""

import atexit
import logging
import os
import threading
import uuid
from functools import partial

from celery import signals
from celery.worker import WorkController, state

from workers.runtime.lease import WORKER_ID_VARIABLE
from workers.runtime.pool import hand_back, kill_with_children, pool_processes
from workers.runtime.pulse import end_pulse

_LEAVING_SECONDS = 4
"""How long Celery gets to leave a silent broker. Docker kills after 10 s."""
_handing_back = threading.Lock()


def prepare_shutdown(sender: WorkController, **_: object) -> None:
    """Give this worker an id, which its pool inherits and puts on the jobs that it claims."""
    os.environ[WORKER_ID_VARIABLE] = f"{os.environ.get(WORKER_ID_VARIABLE, '')}:{uuid.uuid4().hex}"
    signals.worker_shutting_down.connect(partial(_stop_at_once, sender), weak=False)


def _stop_at_once(worker: WorkController, **_: object) -> None:
    """Break the running jobs off, which leaves nothing half written, and queue them at exit."""
    if state.should_terminate is not None:
        return
    state.should_terminate = 0
    end_pulse()
    # Celery would report each job that is broken off as a crash.
    logging.getLogger("celery.worker.request").disabled = True
    _kill_pool(worker)
    # Only then has this worker left the broker, so that the messages reach another.
    atexit.register(_hand_all_back)
    deadline = threading.Timer(_LEAVING_SECONDS, _exit_anyway, [worker])
    deadline.daemon = True
    deadline.start()


def _kill_pool(worker: WorkController) -> None:
    for process in pool_processes(worker.pool):
        kill_with_children(process)


def _exit_anyway(worker: WorkController) -> None:
    _kill_pool(worker)
    _hand_all_back()
    os._exit(0)


def _hand_all_back() -> None:
    with _handing_back:
        hand_back()
