"""How a worker or beat shows that it is ready and does not hang: its main loop touches a file."""

import logging
import os
from pathlib import Path

from celery import beat
from celery.worker import state

log = logging.getLogger(__name__)

READY_VARIABLE = "SCOREGRAPH_READY_FILE"
"""Names the file, which is first made when the service has reached the broker."""
PULSE_SECONDS = 1.0


def pulse() -> None:
    """Touch the file, unless the worker is stopping."""
    if (path := os.environ.get(READY_VARIABLE)) and state.should_terminate is None:
        try:
            Path(path).touch()
        except OSError as error:
            log.warning("%s cannot be touched: %s", path, error.strerror)


def end_pulse() -> None:
    """Remove the file."""
    if path := os.environ.get(READY_VARIABLE):
        Path(path).unlink(missing_ok=True)


class Scheduler(beat.Scheduler):
    """Keeps its state in memory, so a killed beat leaves no damaged schedule file."""

    def tick(self) -> float:
        """Send what is due, and return the seconds until the next call."""
        seconds: float = super().tick()
        pulse()
        return min(seconds, PULSE_SECONDS)
