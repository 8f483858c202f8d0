"""The process that starts a home's services again when they die or hang. `up` starts it last."""

import logging
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

from api.launch.platform import SERVICES, SUPERVISOR, Platform
from api.launch.watchdog import LOOK_SECONDS, Watchdog
from scoregraph.errors import ScoregraphError
from scoregraph.logs import log_as_json
from scoregraph.settings import load_settings
from workers.runtime.pulse import pulse

log = logging.getLogger("api.launch.supervisor")

FIRST_DELAY_SECONDS = 1.0
LONGEST_DELAY_SECONDS = 60.0
STEADY_SECONDS = 120.0
"""A service that has run this long gets the first delay again."""
TENDING_SECONDS = 3.0
"""Between two looks at whether Neo4j, though its process lives, has failed."""


@dataclass
class _Backoff:
    delay: float = FIRST_DELAY_SECONDS
    restarted_at: float = float("-inf")
    restart_at: float | None = None


class Supervisor:
    """Restarts services, each after a delay that doubles while it keeps dying."""

    def __init__(self, platform: Platform, names: Sequence[str] = SERVICES) -> None:
        self._platform = platform
        self._backoffs = {name: _Backoff() for name in names}
        self._watchdog = Watchdog(platform, names)
        self._watched_at = float("-inf")

    def check(self, now: float) -> None:
        """Look at each service once. `now` is in seconds, as from `time.monotonic`."""
        if now - self._watched_at >= LOOK_SECONDS:
            self._watched_at = now
            try:
                self._watchdog.check(now)
            except (ScoregraphError, OSError) as error:
                log.error("The services could not be watched: %s", error)
        for name, backoff in self._backoffs.items():
            service = self._platform.service(name)
            if service.process() or not service.wanted():
                backoff.restart_at = None
            elif backoff.restart_at is None:
                if now - backoff.restarted_at >= STEADY_SECONDS:
                    backoff.delay = FIRST_DELAY_SECONDS
                backoff.restart_at = now + backoff.delay
                log.info("The service %s has died. It starts again in %g s.", name, backoff.delay)
            elif now >= backoff.restart_at:
                backoff.delay = min(2 * backoff.delay, LONGEST_DELAY_SECONDS)
                backoff.restarted_at, backoff.restart_at = now, None
                try:
                    self._platform.restart(name)
                except (ScoregraphError, OSError) as error:
                    log.error("The service %s could not be started: %s", name, error)


def _tend_neo4j(platform: Platform) -> None:
    """In a thread of its own, since a silent server keeps it waiting."""
    while True:
        time.sleep(TENDING_SECONDS)
        try:
            platform.tend_neo4j()
        except Exception as error:
            log.error("Neo4j could not be looked after: %s", error)


def main() -> None:
    """Watch until `down` ends this process, or the home is removed."""
    platform = Platform(load_settings())
    log_as_json(platform.settings)
    # The driver logs each failed connection.
    logging.getLogger("neo4j").setLevel(logging.CRITICAL)
    threading.Thread(target=_tend_neo4j, args=(platform,), daemon=True).start()
    supervisor = Supervisor(platform)
    while True:
        time.sleep(0.5)
        if not platform.service(SUPERVISOR).wanted():
            return
        pulse()
        supervisor.check(time.monotonic())


if __name__ == "__main__":
    main()
