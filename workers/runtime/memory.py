"""Keeping a worker small between its jobs."""

import ctypes
import gc
import platform
import time

_LONG_JOB_SECONDS = 3
"""Such a job has had a long score, whose memory the next job is unlikely to need."""
_IDLE_SECONDS = 5


def give_memory_back() -> None:
    """Return freed memory to the system. glibc alone returns only what is at its heap's end."""
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


class Housekeeper:
    """Gives memory back after a long job, and once the jobs have stopped coming."""

    def __init__(self) -> None:
        self._last_job: float | None = None
        """When it ended, unless its memory has been given back."""

    def after_job(self, seconds: float) -> None:
        """Call this with the time that each job has taken."""
        self._last_job = time.monotonic()
        if seconds > _LONG_JOB_SECONDS:
            self._tidy()

    def between_jobs(self) -> None:
        """Call this now and then."""
        if self._last_job is not None and time.monotonic() - self._last_job > _IDLE_SECONDS:
            self._tidy()

    def _tidy(self) -> None:
        give_memory_back()
        self._last_job = None
