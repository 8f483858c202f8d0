"""The daily save: a backup for each of the last few days on which the platform has run.

The sweep starts it, so a machine that is off at night saves when it is next on. It has a process
of its own at low priority, so that it neither waits for a queue nor holds one up.
"""

import logging
import subprocess
import sys
import time
from contextlib import suppress
from datetime import date
from pathlib import Path

from filelock import FileLock, Timeout

from graphstore.scores.catalog import library_size
from scoregraph.disk import Disk
from scoregraph.errors import ScoregraphError
from scoregraph.logs import log_as_json
from scoregraph.settings import Settings, load_settings
from workers.runtime.context import Context
from workers.services.backup import write_backup

log = logging.getLogger("workers.services.saving")

_RETRY_SECONDS = 600
_ATTEMPT = ".attempt"
"""A file that is there from the start of a save until its success, with the cause of a failure."""


def daily_saves(settings: Settings) -> list[Path]:
    """The oldest first."""
    return sorted(settings.saves_folder.glob("scoregraph-????-??-??.zip"))


def last_failure(settings: Settings) -> str | None:
    """Why the last save has failed, if it has."""
    attempt = settings.saves_folder / _ATTEMPT
    return (attempt.read_text() or None) if attempt.exists() else None


def is_due(context: Context, today: date) -> bool:
    """An empty store is not saved, since it may stand in the place of one that was lost."""
    settings = context.settings
    if not settings.keep_saves or _save_of(settings, today).exists():
        return False
    with suppress(FileNotFoundError):
        if abs(time.time() - (settings.saves_folder / _ATTEMPT).stat().st_mtime) < _RETRY_SECONDS:
            return False
    return bool(library_size(context.database)["scores"])


def start_save_if_due(context: Context) -> None:
    """Returns at once. The process reads its settings from the environment."""
    if is_due(context, date.today()):
        context.settings.saves_folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        (context.settings.saves_folder / _ATTEMPT).touch()
        subprocess.Popen(["nice", "-n", "10", sys.executable, "-m", __name__])


def save(context: Context, today: date) -> None:
    """Write the day's file, and only then delete the oldest. One save runs at a time."""
    settings, folder = context.settings, context.settings.saves_folder
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    disk, path = Disk(folder, settings.reserve_mb), _save_of(settings, today)
    with suppress(Timeout), FileLock(folder / ".lock", blocking=False):
        for unfinished in folder.glob(f".{'?' * 32}.part"):
            unfinished.unlink()
        try:
            write_backup(context, path, lambda done, total: disk.check_room(), overwrite=True)
        except ScoregraphError as error:
            (folder / _ATTEMPT).write_text(str(error))
            log.error("The daily save has failed: %s", error)
            return
        (folder / _ATTEMPT).unlink(missing_ok=True)
        others = [other for other in reversed(daily_saves(settings)) if other != path]
        for old in others[settings.keep_saves - 1 :]:
            old.unlink()
        log.info("The library is saved in %s.", path)


def _save_of(settings: Settings, day: date) -> Path:
    return settings.saves_folder / f"scoregraph-{day.isoformat()}.zip"


def main() -> None:
    """The process that `start_save_if_due` starts."""
    log_as_json(settings := load_settings())
    with Context(settings) as context:
        save(context, date.today())


if __name__ == "__main__":
    main()
