"""Background processes that outlive the command which started them."""

import contextlib
import json
import os
import subprocess
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil

from scoregraph.files import write_whole
from scoregraph.settings import Settings


@dataclass(frozen=True)
class Service:
    """A process with its own session, pid file and log."""

    settings: Settings
    name: str

    @property
    def log(self) -> Path:
        return self.settings.home / "logs" / f"{self.name}.log"

    @property
    def _record(self) -> Path:
        return self.settings.home / "run" / f"{self.name}.json"

    def _recorded(self) -> dict[str, int]:
        """The `pid` and the `restarts`, or nothing if the service is stopped."""
        with contextlib.suppress(FileNotFoundError, ValueError):
            return dict(json.loads(self._record.read_text()))
        return {}

    def process(self) -> psutil.Process | None:
        """The running process. A pid that another program has got since does not count."""
        with contextlib.suppress(KeyError, psutil.Error):
            process = psutil.Process(self._recorded()["pid"])
            if self._owns(process):
                return process
        return None

    def wanted(self) -> bool:
        """Whether the service has been started and not stopped, though it may have died."""
        return self._record.exists()

    def restarts(self) -> int:
        """How often the service has been started again after it died or hung."""
        return self._recorded().get("restarts", 0)

    def _owns(self, process: psutil.Process) -> bool:
        try:
            return process.environ().get(_MARK) == str(self._record) and _alive(process)
        except psutil.Error:
            return False

    def start(
        self, command: Sequence[str], environment: Mapping[str, str], *, restarts: int = 0
    ) -> None:
        """Start the process, after killing what an earlier one has left behind."""
        self.end(patience=0)
        self.settings.folder("logs")
        self.log.touch(0o600)
        with self.log.open("ab") as log:
            child = subprocess.Popen(
                command,
                env={**os.environ, **environment, _MARK: str(self._record)},
                cwd=self.settings.folder("run"),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        _children.append(child)
        try:
            write_whole(self._record, json.dumps({"pid": child.pid, "restarts": restarts}).encode())
        except OSError:
            # Without its record, nothing would ever stop it.
            child.kill()
            raise
        # The environment by which a process is known shows a moment after its start.
        deadline = time.monotonic() + 10
        while child.poll() is None and not self.process() and time.monotonic() < deadline:
            time.sleep(0.01)

    def family(self) -> list[psutil.Process]:
        """The process and its children, also those that it has left behind."""
        if (leader := self._recorded().get("pid")) is None:
            return []
        found = []
        for process in psutil.process_iter():
            with contextlib.suppress(OSError):
                if os.getsid(process.pid) == leader and self._owns(process):
                    found.append(process)
        return found

    def stop(self, *, patience: float) -> None:
        """Ask the process to end, and kill what is left of its family after `patience` seconds."""
        self.end(patience=patience)
        self._record.unlink(missing_ok=True)

    def kill(self) -> None:
        """End the process as a crash would, so that the supervisor starts it again."""
        while family := self.family():
            for member in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
            _wait(family, 10)
        _children[:] = [child for child in _children if child.poll() is None]

    def end(self, *, patience: float) -> None:
        """Like `stop`, but the supervisor starts it again."""
        if process := self.process():
            with contextlib.suppress(psutil.NoSuchProcess):
                process.terminate()
                # A paused process would not notice.
                process.resume()
            _wait([process], patience)
        self.kill()

    def log_tail(self) -> str:
        return "\n".join(self.log.read_text(errors="replace").splitlines()[-12:])


_MARK = "SCOREGRAPH_SERVICE"
"""An environment variable that tells a service's processes from all others."""

_children: list[subprocess.Popen[bytes]] = []


def _alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _wait(processes: list[psutil.Process], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while any(map(_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
