"""The Celery application that workers and beat run: `celery -A workers.tasks`."""

import logging
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import cache

from celery import signals
from celery.worker.consumer import Consumer

from graphstore.schedule import record_check
from scoregraph.errors import InputError, NotFoundError, UnavailableError
from scoregraph.garbage import collect_garbage_seldom
from scoregraph.logs import log_as_json
from scoregraph.settings import load_settings
from workers.jobs.collecting import run_collection
from workers.jobs.explanation import run_explanation
from workers.jobs.inference import run_guidance, run_inference, run_reanalysis, run_renewal
from workers.jobs.ingestion import run_ingest
from workers.jobs.retraining import run_retraining, schedule_retraining
from workers.jobs.training import run_training
from workers.jobs.tying import run_ties
from workers.library.backups.saving import start_save_if_due
from workers.library.ties import advance_ties
from workers.models.backlog import advance_backlog
from workers.runtime.broker import make_app, task_name
from workers.runtime.context import Context
from workers.runtime.lease import Lease, run_job
from workers.runtime.memory import Housekeeper
from workers.runtime.pool import PoolWatch
from workers.runtime.pulse import PULSE_SECONDS, pulse
from workers.runtime.schedule import SWEEP, missed_checks
from workers.runtime.shutdown import prepare_shutdown
from workers.runtime.standby import QueueSharing

log = logging.getLogger(__name__)

app = make_app(load_settings())
_housekeeper = Housekeeper()


@cache
def _context() -> Context:
    # Opened by the first task, since connections must not cross the pool's fork.
    return Context(load_settings())


def _register(kind: str, run: Callable[[Context, Lease], None]) -> None:
    def task(job_id: str) -> None:
        started = time.monotonic()
        run_job(_context(), job_id, run)
        _housekeeper.after_job(time.monotonic() - started)

    app.task(task, name=task_name(kind))


def _then_ties(run: Callable[[Context, Lease], None]) -> Callable[[Context, Lease], None]:
    """An upload's last job starts the ties, and each of their turns the next, before the sweep."""

    def run_and_advance(context: Context, lease: Lease) -> None:
        run(context, lease)
        advance_ties(context)

    return run_and_advance


def sweep() -> None:
    """Send lost jobs again, prune old ones, and start what is due: training, upkeep, a save."""
    context = _context()
    try:
        context.check_room()
        context.send(context.jobs.sweep())
        context.jobs.prune(timedelta(days=context.settings.keep_jobs_days))
        for task in missed_checks(context.database, context.settings):
            check_labels(task)
        advance_backlog(context)
        advance_ties(context)
        start_save_if_due(context)
    except UnavailableError as error:
        log.warning("The sweep waits: %s", error)
    _housekeeper.between_jobs()


def check_labels(task: str) -> None:
    """Retrain a task if its labels have changed."""
    now = datetime.now(UTC)
    try:
        schedule_retraining(_context(), task)
    except (InputError, NotFoundError) as error:
        log.warning("The task %s is not retrained: %s", task, error)
    record_check(_context().database, task, now)


def _log(**_: object) -> None:
    log_as_json(load_settings())


def _collect_garbage_seldom(**_: object) -> None:
    collect_garbage_seldom()


def _start_timers(sender: Consumer, **_: object) -> None:
    """They run in the event loop of the worker's main process."""
    settings = load_settings()
    sharing, watch = QueueSharing(sender, settings), PoolWatch(sender.pool, settings.lease_seconds)
    for action in (sharing.update, watch.check, pulse):
        sender.timer.call_repeatedly(PULSE_SECONDS, action)
        action()


signals.setup_logging.connect(_log)
signals.worker_init.connect(prepare_shutdown)
signals.worker_process_init.connect(_collect_garbage_seldom)
signals.worker_ready.connect(_start_timers)
_register("ingest", _then_ties(run_ingest))
_register("collect", _then_ties(run_collection))
_register("infer", run_inference)
_register("explain", run_explanation)
_register("guide", run_guidance)
_register("patterns", run_renewal)
_register("train", run_training)
_register("retrain", run_retraining)
_register("reanalyse", run_reanalysis)
_register("ties", _then_ties(run_ties))
app.task(sweep, name=SWEEP)
