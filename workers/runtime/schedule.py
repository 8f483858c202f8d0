"""What Celery beat sends: the sweep, and each task's retraining."""

from typing import Any

from celery.schedules import ParseException, crontab

from learners.cards import shipped_models
from learners.registry import task_entry
from scoregraph.errors import InputError
from scoregraph.settings import Settings

SWEEP = "scoregraph.sweep"
CHECK = "scoregraph.check_labels"
_NIGHTLY = "0 3 * * *"


def beat_schedule(settings: Settings) -> dict[str, dict[str, Any]]:
    sweep = {"task": SWEEP, "schedule": settings.lease_seconds / 3, "options": {"expires": 600}}
    times = dict(settings.retrain)
    usual = times.pop("*", _NIGHTLY)
    return {"sweep": sweep} | {
        f"retrain {task}": {"task": CHECK, "args": (task,), "schedule": _when(task, text)}
        for task, text in (dict.fromkeys(shipped_models(), usual) | times).items()
        if text != "off"
    }


def _when(task: str, text: str) -> crontab | float:
    """Five fields of cron in UTC, or seconds such as `600s`."""
    task_entry(task)
    try:
        if text.endswith("s") and float(text[:-1]) > 0:
            return float(text[:-1])
        minute, hour, day, month, weekday = text.split()
        return crontab(minute, hour, weekday, day, month)
    except (ValueError, ParseException):
        raise InputError(
            f"SCOREGRAPH_RETRAIN: {text!r} for {task} is not a cron line such as '0 3 * * *', "
            "seconds such as '600s', or 'off'."
        ) from None
