"""Running the `scoregraph` command, as a user does."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import httpx


@dataclass
class Home:
    path: Path
    settings: dict = field(default_factory=dict)
    command: tuple = (sys.executable, "-m", "api")

    @property
    def environment(self):
        named = {f"SCOREGRAPH_{name.upper()}": str(value) for name, value in self.settings.items()}
        return os.environ | named | {"SCOREGRAPH_HOME": str(self.path), "COLUMNS": "200"}

    def run(self, *arguments, status=0, timeout=600):
        result = subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.environment,
            cwd=self.path.parent,
            capture_output=True,
            text=True,
            timeout=timeout,
        )
        assert result.returncode == status, result.stdout + result.stderr
        assert "Traceback" not in result.stderr
        return result

    def json(self, *arguments, status=0):
        return json.loads(self.run(*arguments, "--json", status=status).stdout)

    def ask(self, query):
        return self.json("cypher", query)

    def client(self):
        url = self.json("status")["url"]
        return httpx.Client(base_url=f"{url}/api/v1", timeout=60, trust_env=False)

    @contextmanager
    def running(self, *options):
        try:
            self.run("up", "--detach", *options)
            yield self
        finally:
            self.run("down")


def external(address):
    """The settings for a server that is there already."""
    return {"neo4j_uri": address.uri, "neo4j_password": address.password, "workers": 1}


def eventually(condition, seconds=120):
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
