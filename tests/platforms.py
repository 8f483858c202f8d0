"""Running the `scoregraph` command, as a user does."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import httpx
import psutil
import pytest
import redis

from api.launch.ports import claim_port
from graphstore.analyses.stamps import restamp
from tests.warm import run_command, run_service

PATIENCE = 600
"""Seconds after which a test counts as hung. No test waits for less, or asserts a duration."""
FROM_CHECKOUT = (sys.executable, "-m", "api")
REDIS_PASSWORD = "sword/fish#@:?%41"


@dataclass
class Home:
    path: Path
    settings: dict = field(default_factory=dict)
    command: tuple = FROM_CHECKOUT

    @property
    def environment(self):
        named = {f"SCOREGRAPH_{name.upper()}": str(value) for name, value in self.settings.items()}
        return os.environ | named | {"SCOREGRAPH_HOME": str(self.path), "COLUMNS": "200"}

    def run(self, *arguments, status=0, timeout=PATIENCE, typed=None):
        words = list(map(str, arguments))
        options = {
            "env": self.environment, "cwd": self.path.parent, "input": typed, "timeout": timeout,
        }  # fmt: skip
        if self.command == FROM_CHECKOUT:
            result = run_command(words, **options)
        else:
            command = [*self.command, *words]
            result = subprocess.run(command, capture_output=True, text=True, **options)
        assert result.returncode == status, result.stdout + result.stderr
        assert "Traceback" not in result.stderr
        return result

    def serving(self, name, prepare=None, **variables):
        """A context in which one service runs. Its log lies beside the home."""
        places = {"cwd": self.path.parent, "log": Path(f"{self.path}.{name}.log")}
        return run_service(name, env=self.environment | variables, prepare=prepare, **places)

    def json(self, *arguments, status=0):
        return json.loads(self.run(*arguments, "--json", status=status).stdout)

    def ask(self, query):
        return self.json("cypher", query)

    def client(self):
        url = self.json("status")["url"]
        return httpx.Client(base_url=f"{url}/api/v1", timeout=PATIENCE, trust_env=False)

    @contextmanager
    def running(self, *options):
        # Two test processes that start together would both choose the default port.
        self.settings.setdefault("port", claim_port("127.0.0.1", 0))
        try:
            self.run("up", "--detach", *options)
            yield self
        finally:
            self.run("down")


def external(address):
    """The settings for a server that is there already."""
    return {"neo4j_uri": address.uri, "neo4j_password": address.password, "workers": 1}


def start(stack, command, **options):
    """Start a process whose whole group is killed when the stack closes."""
    process = subprocess.Popen(command, start_new_session=True, **options)

    def end():
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    stack.callback(end)
    return process


def start_redis(stack, folder):
    """A Redis on loopback that answers: its process, and the settings that select it."""
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server")
    port = claim_port("127.0.0.1", 0)
    options = ["--bind", "127.0.0.1", "--port", str(port), "--requirepass", REDIS_PASSWORD]
    command = ["redis-server", *options, "--save", ""]
    process = start(stack, command, cwd=folder, stdout=subprocess.DEVNULL)
    url = f"redis://127.0.0.1:{port}/0"

    def answers():
        with suppress(redis.RedisError), redis.from_url(url, password=REDIS_PASSWORD) as client:
            return client.ping()

    eventually(answers)
    return process, {"broker_url": url, "broker_password": REDIS_PASSWORD}


@contextmanager
def paused(pid):
    """Silence a process that the test has started, without closing its connections."""
    process = psutil.Process(pid)
    process.suspend()
    try:
        eventually(lambda: process.status() == psutil.STATUS_STOPPED)
        yield
    finally:
        process.resume()


def eventually(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.1)
    return result


def upload(client, name, data, **form):
    """Upload a file and return its job when that has ended."""
    response = client.post("/scores", files={"file": (name, data)}, data=form)
    assert response.status_code == 202, response.text

    return ended(client, response.json()["job_id"])


def ended(client, job_id):
    def state():
        job = client.get(f"/jobs/{job_id}").json()
        return job["state"] in ("done", "failed") and job

    return eventually(state)


def wipe(database):
    database.write("MATCH (n) WHERE NOT n:Store DETACH DELETE n")


def assert_stamps_are_current(database):
    """A change that forgot to renew `Score.stamp` would hide its score from the backlog."""
    query = "MATCH (s:Score) RETURN s.id AS id, s.stamp AS stamp ORDER BY id"
    if stored := database.read(query):
        database.writing(lambda tx: restamp(tx, [row["id"] for row in stored]))
        assert database.read(query) == stored
