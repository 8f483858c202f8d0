"""What Celery beat sends: the sweep, and each task's retraining."""

from datetime import UTC, datetime, timedelta
from typing import Any

from graphstore.database import Database
from graphstore.schedule import last_checks, record_check
from learners.cards import shipped_models
from learners.registry import task_entry
from scoregraph.errors import InputError
from scoregraph.settings import Settings
from workers.runtime.cron import CronLine

SWEEP = "scoregraph.sweep"
CHECK = "scoregraph.check_labels"
_NIGHTLY = "0 3 * * *"


def beat_schedule(settings: Settings) -> dict[str, dict[str, Any]]:
    """Celery's `beat_schedule`. A setting that cannot be read raises `InputError`."""
    sweep = {"task": SWEEP, "schedule": settings.lease_seconds / 3, "options": {"expires": 600}}
    return {"sweep": sweep} | {
        f"retrain {task}": {"task": CHECK, "args": (task,), "schedule": when}
        for task, when in _retraining_times(settings).items()
    }


def missed_checks(database: Database, settings: Settings) -> list[str]:
    """The tasks whose time has come since their labels were last checked.

    Beat forgets the times that pass while it is off, and its message may be lost. For a task that
    has never been checked, the count starts now.
    """
    now, checked, missed = datetime.now(UTC), last_checks(database), []
    for task, when in _retraining_times(settings).items():
        if task not in checked:
            record_check(database, task, now)
        elif _next_time(when, checked[task]) <= now:
            missed.append(task)
    return missed


def _next_time(when: CronLine | float, last: datetime) -> datetime:
    return when.next_after(last) if isinstance(when, CronLine) else last + timedelta(seconds=when)


def _retraining_times(settings: Settings) -> dict[str, CronLine | float]:
    times = dict(settings.retrain)
    usual = times.pop("*", _NIGHTLY)
    return {
        task: _when(task, text)
        for task, text in (dict.fromkeys(shipped_models(), usual) | times).items()
        if text != "off"
    }


def _when(task: str, text: str) -> CronLine | float:
    """Five fields of cron in UTC, or seconds such as `600s`."""
    task_entry(task)
    try:
        if text.endswith("s") and len(text.split()) == 1 and 0 < float(text[:-1]) < 1e10:
            return float(text[:-1])
        return CronLine(text)
    except ValueError:
        raise InputError(
            f"SCOREGRAPH_RETRAIN: {text!r} for {task} is not a cron line such as '0 3 * * *', "
            "seconds such as '600s', or 'off'."
        ) from None
