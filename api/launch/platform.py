"""The services of one home: Neo4j, two workers, beat, the API and their supervisor."""

import contextlib
import hashlib
import json
import socket
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil
from filelock import FileLock, Timeout
from pydantic import SecretStr

from api.launch.commands import service_command
from api.launch.ports import claim_port, free_port
from api.launch.private_neo4j import PrivateNeo4j, Progress, Say
from api.launch.processes import Service
from graphstore.schema import FORMAT_VERSION, check_format, migrate
from scoregraph.disk import using_reserve
from scoregraph.errors import ScoregraphError, UnavailableError
from scoregraph.files import write_whole
from scoregraph.settings import Settings
from workers.runtime.broker import broker_url
from workers.runtime.context import Context
from workers.runtime.lease import WORKER_ID_VARIABLE
from workers.runtime.pulse import READY_VARIABLE
from workers.runtime.schedule import beat_schedule

SERVICES = ("neo4j", "worker", "trainer", "beat", "api")
SUPERVISOR = "supervisor"
"""The process that starts the services again when they die or hang."""
PROCESSES = (*SERVICES, SUPERVISOR)
DEFAULT_PORT = 8000
_LOCK_SECONDS, _START_SECONDS = 900, 600
_HUNG_SECONDS = 15
"""In which a hung service may yet end cleanly, as one does that was only stopped."""


@dataclass(frozen=True)
class Platform:
    settings: Settings

    def service(self, name: str) -> Service:
        return Service(self.settings, name)

    @property
    def neo4j(self) -> PrivateNeo4j:
        """The home's own server, which runs unless `neo4j_uri` selects another."""
        return PrivateNeo4j(self.settings)

    def running(self) -> dict[str, int]:
        """The pid of each service that runs."""
        found = {name: self.service(name).process() for name in PROCESSES}
        return {name: process.pid for name, process in found.items() if process}

    def ready_file(self, name: str) -> Path:
        """The file that a worker, beat or the supervisor keeps touching once it is ready."""
        return self.settings.home / "run" / f"{name}.ready"

    def endpoint(self) -> tuple[str, int] | None:
        """Where the API was last started."""
        path = self.settings.home / "run" / "endpoint"
        return tuple(json.loads(path.read_text())) if path.is_file() else None

    def url(self) -> str | None:
        if not (endpoint := self.endpoint()):
            return None
        host = _reachable(endpoint[0])
        return f"http://{f'[{host}]' if ':' in host else host}:{endpoint[1]}"

    def up(self, say: Say, installing: Progress) -> None:
        """Start what is not running, and return when all is ready. A failure undoes the start."""
        with self._lock():
            before = self.running()
            try:
                self._start(say, installing, before)
            except BaseException:
                self._stop([name for name in PROCESSES if name not in before])
                raise

    def down(self) -> None:
        """Stop everything, and put the workers' jobs back in the queue."""
        with self._lock():
            self._stop(list(PROCESSES))

    def is_up(self) -> bool:
        """Whether `up` came after the last `down`. Waits for either to finish."""
        with self._lock():
            return self.service(SUPERVISOR).wanted()

    def restart(self, name: str) -> bool:
        """Start a service that has died, at its old address and without waiting for it.

        False if it has been stopped or started in the meantime.
        """
        with self._lock():
            service = self.service(name)
            if not service.wanted() or service.process():
                return False
            restarts = service.restarts() + 1
            if name == "neo4j":
                # The other services keep the port that they were started with.
                self.neo4j.start(restarts=restarts, same_port=True)
            else:
                self._start_service(name, restarts)
            return True

    def end_hung(self, name: str, process: psutil.Process) -> None:
        """End a service so that it is restarted, unless it has another process by now."""
        with self._lock():
            if self.service(name).process() == process:
                self.service(name).end(patience=_HUNG_SECONDS)

    def tend_neo4j(self) -> None:
        """End a private server that has failed, so that it is restarted, and renew its ballast."""
        # A silent server takes seconds to ask, for which `down` should not have to wait.
        condition = self.neo4j.condition()
        if condition == "working":
            self.settings.disk.keep_ballast()
        if condition == "failed" or (condition == "working" and self.neo4j.damage.is_noted()):
            with self._lock():
                self.neo4j.tend()

    @contextlib.contextmanager
    def _lock(self) -> Iterator[None]:
        try:
            with FileLock(self.settings.folder("run") / "lock", timeout=_LOCK_SECONDS):
                yield
        except Timeout:
            raise UnavailableError(
                f"Another `scoregraph up` or `down` has been at work in {self.settings.home} for "
                f"{_LOCK_SECONDS // 60} minutes. Wait for it, or end it."
            ) from None

    def _start(self, say: Say, installing: Progress, running: dict[str, int]) -> None:
        settings = self.settings
        with using_reserve():
            settings.disk.check_room()
        beat_schedule(settings)
        broker_url(settings)
        if "api" not in running:
            self._choose_port()
        if settings.neo4j_uri is None:
            if "neo4j" not in running:
                self.neo4j.start(say, installing)
            self.neo4j.wait(say, same_port=bool(running))
            settings.disk.keep_ballast()
        elif "neo4j" not in running:
            # The supervisor must not bring back a private server that was given up after a crash.
            self.service("neo4j").stop(patience=0)
        self._migrate(say)
        for name in SERVICES[1:]:
            if name not in running:
                self._start_service(name)
        for name in ("worker", "trainer", "beat"):
            self._await(name, self.ready_file(name).exists)
        self._await("api", self._api_answers)
        # A supervisor with older settings would undo the change that made a service start.
        if self.running() != running or SUPERVISOR not in running:
            self._start_service(SUPERVISOR)

    def _start_service(self, name: str, restarts: int = 0) -> None:
        host, port = self.endpoint() or (self.settings.host, DEFAULT_PORT)
        settings = self.settings.model_copy(update={"host": host})
        command, extra = service_command(settings, name, port=port)
        ready = self.ready_file(name)
        ready.unlink(missing_ok=True)
        environment = self._environment(settings) | extra | {READY_VARIABLE: str(ready)}
        self.service(name).start(command, environment, restarts=restarts)

    def _choose_port(self) -> None:
        host, last = self.settings.host, self.endpoint()
        if self.settings.port:
            port = claim_port(host, self.settings.port)
        else:
            port = free_port(host, last[1] if last else DEFAULT_PORT)
        write_whole(self.settings.folder("run") / "endpoint", json.dumps([host, port]).encode())

    def _migrate(self, say: Say) -> None:
        """A store of today's format opens also on a disk that is nearly full."""
        with Context(self.settings) as context:
            if (older := check_format(context.database)) < FORMAT_VERSION:
                say(
                    f"Migrating the store from format {older} to {FORMAT_VERSION}. This reads "
                    "every score. If it is interrupted, the next start takes it up again."
                )
                migrate(context.database)
            else:
                with using_reserve():
                    migrate(context.database)

    def _await(self, name: str, ready: Callable[[], bool]) -> None:
        service, deadline = self.service(name), time.monotonic() + _START_SECONDS
        while not ready():
            if not service.process() or time.monotonic() > deadline:
                raise UnavailableError(
                    f"The service {name} did not start. {service.log} ends:\n{service.log_tail()}"
                )
            time.sleep(0.2)

    def _api_answers(self) -> bool:
        try:
            return httpx.get(f"{self.url()}/healthz", timeout=10, trust_env=False).is_success
        except httpx.HTTPError:
            return False

    def _environment(self, settings: Settings) -> dict[str, str]:
        """The settings as the services read them."""
        values = {
            f"SCOREGRAPH_{name.upper()}": _as_variable(value)
            for name, value in settings
            if value is not None
        }
        # Celery's process titles would overwrite the environment by which services are known.
        return values | {WORKER_ID_VARIABLE: self._worker_id(), "SPT_NOENV": "1"}

    def _worker_id(self) -> str:
        place = f"{socket.gethostname()} {self.settings.home}"
        return hashlib.sha256(place.encode()).hexdigest()[:12]

    def _stop(self, names: list[str]) -> None:
        busy = {"worker", "trainer"} & set(self.running())
        for name in reversed(names):
            if name != "neo4j":
                # Workers are not waited for: their jobs go back to the queue.
                self.service(name).stop(patience=5 if name == "api" else 0)
        if busy and busy <= set(names):
            with contextlib.suppress(ScoregraphError), Context(self.settings) as context:
                if context.database.answers(self.settings.answer_seconds):
                    context.send(context.jobs.release(self._worker_id()))
        if "neo4j" in names:
            self.neo4j.stop()


def _reachable(host: str) -> str:
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def _as_variable(value: object) -> str:
    if isinstance(value, SecretStr):
        return value.get_secret_value()
    return json.dumps(value) if isinstance(value, dict) else str(value)
