"""Starting, watching and stopping a home's own Neo4j. Callers hold the platform's lock."""

import time
from collections.abc import Callable
from contextlib import closing, suppress

import psutil

from api.launch.ports import free_port
from api.launch.processes import Service
from graphstore.database import Condition, Database
from graphstore.server.damage import Damage
from graphstore.server.install import install
from graphstore.server.local import LocalServer
from scoregraph.disk import using_reserve
from scoregraph.errors import ScoregraphError, UnavailableError
from scoregraph.settings import Settings

START_SECONDS = 180.0
RECOVERY_SECONDS = 600.0
"""For each tenth of a recovery."""
_STOP_SECONDS = 300.0

Say = Callable[[str], None]
Progress = Callable[[int, int], None]


class PrivateNeo4j:
    """A server that has failed is killed, and its next start keeps a copy and recovers."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._server = LocalServer(settings)
        self._service = Service(settings, "neo4j")
        self.damage = Damage(self._server)

    def start(
        self,
        say: Say = lambda message: None,
        progress: Progress = lambda done, total: None,
        *,
        restarts: int = 0,
        same_port: bool = False,
    ) -> None:
        """Start the process without waiting for it."""
        settings, server = self._settings, self._server
        with using_reserve():
            settings.disk.check_room()
        library = install(settings.cache, repository=settings.maven_repository, progress=progress)
        if server.gave_up():
            self.damage.note()
        if recovering := self.damage.is_noted():
            say(f"Neo4j has failed. Keeping a copy in {self.damage.keep_copy()}, then recovering.")
        say("Starting Neo4j")
        port = (same_port and server.port) or free_port("127.0.0.1", server.port)
        command = server.prepare(library, port, cut_torn_log=recovering)
        self._service.start(command, {}, restarts=restarts)

    def condition(self, timeout: float | None = None) -> Condition:
        """Ask once, by default for no longer than `answer_seconds`."""
        if not self._service.process():
            return "silent"
        timeout = timeout or self._settings.answer_seconds
        with closing(Database(self._server.address(), timeout=timeout)) as database:
            return database.condition()

    def recovery_steps(self) -> int:
        """Grows while a recovery advances."""
        return self._server.recovery_steps()

    def tend(self) -> bool:
        """End a server that has failed, or close a recovery that is over. True if it answers."""
        condition = self.condition()
        if condition == "working":
            self.damage.close()
        # Neo4j tells of a torn log half a minute before it gives up.
        elif condition == "failed" or (not self.damage.is_noted() and self._server.met_torn_log()):
            self._end_as_failed()
        return condition == "working"

    def wait(self, say: Say, *, same_port: bool) -> None:
        """Return when it answers. Raise if it has died, is stuck, or cannot be recovered."""
        deadline, steps = time.monotonic() + START_SECONDS, 0
        while not self.tend():
            if not self._service.process():
                if not self.damage.is_noted() or self.damage.copy():
                    raise self._failure("Neo4j did not start.")
                self.start(say, same_port=same_port)
                deadline = time.monotonic() + START_SECONDS
            elif time.monotonic() > deadline:
                raise self._failure("Neo4j does not answer, and shows no progress.")
            if (now := self._server.recovery_steps()) > steps:
                if steps == 0:
                    say("Neo4j is recovering from an unclean stop. This can take minutes.")
                deadline = time.monotonic() + RECOVERY_SECONDS
            steps = now
            time.sleep(0.3)

    def stop(self) -> None:
        """Cleanly, unless it has failed and could only add to a torn log."""
        if process := self._service.process():
            with suppress(psutil.Error):
                # A paused process would not answer.
                process.resume()
            with suppress(ScoregraphError, OSError):
                if self.condition() == "failed":
                    self._end_as_failed()
                else:
                    # Its last checkpoint needs room.
                    with using_reserve():
                        self._settings.disk.check_room()
        self._service.stop(patience=_STOP_SECONDS)

    def _end_as_failed(self) -> None:
        self._service.kill()
        self.damage.note()

    def _failure(self, what: str) -> UnavailableError:
        lines = [f"{what} {self._service.log} ends:", self._service.log_tail()]
        if cause := self._server.failure_cause():
            lines.append(f"The cause in {self._server.debug_log}: {cause}")
        if not self._settings.disk.has_room():
            lines.append(f"The disk of {self._server.home} is nearly full. Make room on it first.")
        elif kept := self.damage.copy():
            lines.append(
                f"The store could not be recovered, and its copy is in {kept}. To go on from the "
                f"last daily save, move {self._server.home} away, run `scoregraph up --detach`, "
                f"and `scoregraph restore` the newest file in {self._settings.saves_folder}."
            )
        return UnavailableError("\n".join(lines))
