"""Telling a service that hangs from one that is busy, and ending it so that it is restarted.

Only time that the watchdog has seen counts, so a laptop's sleep makes no service look hung.
"""

import itertools
import logging
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import httpx
import psutil

from api.launch.platform import PROCESSES, Platform
from api.launch.private_neo4j import Say
from graphstore.stalls import silence_allowed
from scoregraph.errors import ScoregraphError
from workers.runtime.context import Context

log = logging.getLogger(__name__)

IDLE_SECONDS = 45.0
"""For a silent service that does not compute either. Celery's retries pause for up to 32 s."""
BUSY_SECONDS = 600.0
"""For one that computes, or waits for a processor or the disk."""
LOOK_SECONDS = 2.0
_LONGEST_STEP = 2 * LOOK_SECONDS
_ASKING_SECONDS = 30.0
_LOOKS_BEFORE_TELLING = 10
_BUSY_SHARE = 0.1
"""Of a core. An idle Neo4j takes less."""


@dataclass
class _Watch:
    """What is known of one process. Its silence is counted in three ways, in seconds."""

    process: psutil.Process
    asking: Future[float | None]
    sign: float | None = None
    has_answered: bool = False
    silent: float = 0
    idle: float = 0
    stopped: float = 0

    def note(self, sign: float | None, seconds: float) -> None:
        """Count the seconds as silence, unless there is a sign that differs from the one before."""
        is_stopped = self.process.status() == psutil.STATUS_STOPPED
        self.stopped = self.stopped + seconds if is_stopped else 0
        if sign is not None and self.sign not in (None, sign):
            self.has_answered, self.silent, self.idle = True, 0, 0
        else:
            self.silent += seconds
            self.idle += 0 if _is_busy(self.process) else seconds
        if sign is not None:
            self.sign = sign


class Watchdog:
    """Asks in threads, so that one silent service does not hide another."""

    def __init__(
        self, platform: Platform, names: Sequence[str] = PROCESSES, say: Say = log.warning
    ) -> None:
        self._platform, self._names, self._say = platform, names, say
        self._watches: dict[str, _Watch] = {}
        self._threads = ThreadPoolExecutor(len(names), "watchdog")
        self._looked_at = float("inf")

    def check(self, now: float) -> None:
        """Look at each service once. `now` is in seconds, as from `time.monotonic`."""
        seconds = min(max(now - self._looked_at, 0), _LONGEST_STEP)
        self._looked_at = now
        for name in self._names:
            with suppress(psutil.NoSuchProcess):
                self._check(name, seconds)

    def settle(self) -> None:
        """Return when each service that runs has answered, or has been ended as hung."""
        for look in itertools.count():
            self.check(time.monotonic())
            if not (silent := [name for name, x in self._watches.items() if not x.has_answered]):
                return
            if look == _LOOKS_BEFORE_TELLING:
                self._say(f"Waiting for an answer from: {', '.join(silent)}.")
            time.sleep(0.5)

    def _check(self, name: str, seconds: float) -> None:
        process, watch = self._platform.service(name).process(), self._watches.get(name)
        if process is None:
            self._watches.pop(name, None)
        elif watch is None or watch.process != process:
            self._watches[name] = _Watch(process, self._threads.submit(self._ask, name, None))
        else:
            is_done = watch.asking.done()
            watch.note(watch.asking.result() if is_done else None, seconds)
            if is_done:
                watch.asking = self._threads.submit(self._ask, name, watch.sign)
            if self._hangs(name, watch):
                self._say(
                    f"The service {name} has been silent for {watch.silent:.0f} s. Ending it."
                )
                self._platform.end_hung(name, process)

    def _hangs(self, name: str, watch: _Watch) -> bool:
        # Jobs are not to wait longer than their lease.
        allowed = max(silence_allowed(self._platform.settings.lease_seconds), _LONGEST_STEP)
        holds_up_jobs = name in ("worker", "trainer", "beat") and watch.stopped >= allowed
        return holds_up_jobs or watch.idle >= IDLE_SECONDS or watch.silent >= BUSY_SECONDS

    def _ask(self, name: str, last_sign: float | None) -> float | None:
        """A number that changes while the service lives, such as the time of its answer."""
        platform = self._platform
        try:
            if name == "api":
                # Without `verify`, each call would load the certificates, which HTTP does not need.
                url = f"{platform.url()}/livez"
                httpx.get(url, timeout=_ASKING_SECONDS, trust_env=False, verify=False)
            elif name == "neo4j":
                if platform.neo4j.condition(_ASKING_SECONDS) == "silent":
                    steps = platform.neo4j.recovery_steps()
                    return steps if last_sign is None or steps > last_sign else None
            else:
                file = platform.ready_file(name)
                touched = file.stat().st_mtime if file.exists() else 0
                if touched != last_sign or self._broker_answers():
                    return touched
        except (httpx.HTTPError, OSError):
            return None
        except Exception as error:
            log.warning("The service %s could not be asked: %r", name, error)
        return time.monotonic()

    def _broker_answers(self) -> bool:
        """Workers and beat stand still while they wait for it, and a restart would not help."""
        if self._platform.settings.broker_url is None:
            return True
        with suppress(ScoregraphError), Context(self._platform.settings) as context:
            return context.broker_answers()
        return True


def _is_busy(process: psutil.Process) -> bool:
    """Whether it has computed since the last call, or a thread waits for a core or the disk."""
    if process.cpu_percent() >= 100 * _BUSY_SHARE:
        return True
    # Only Linux tells the state of each thread.
    for thread_id in [x.id for x in process.threads()] if psutil.LINUX else [process.pid]:
        with suppress(psutil.NoSuchProcess):
            state = psutil.Process(thread_id).status()
            if state in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP):
                return True
    return False
