"""A paused server keeps its connections open and says nothing. Answers come all the same."""

import threading
from contextlib import ExitStack, contextmanager

import pytest
from fastapi.testclient import TestClient

from api.web.app import create_app
from scoregraph.settings import Settings
from tests.music import FILE
from tests.platforms import Home, eventually, external, paused, start_redis
from workers.runtime.artifacts import Artifacts

pytestmark = pytest.mark.usefixtures("shared_engraver")


@contextmanager
def serving(database, tmp_path, **more):
    chosen = Settings(home=tmp_path, answer_seconds=0.5, **external(database.address), **more)
    options = {"base_url": "http://localhost", "client": ("127.0.0.1", 1)}
    with TestClient(create_app(chosen), **options) as client:
        eventually(lambda: client.get("/readyz").is_success)
        yield client


def test_a_silent_neo4j_holds_up_no_route(database, server_service, tmp_path):
    with serving(database, tmp_path) as client:
        with paused(server_service.process().pid):
            # The first finds an open connection, and the others must make one.
            for path in ("/api/v1/scores", "/api/v1/jobs/any"):
                assert "silent for 0.5 s" in client.get(path).json()["detail"]
            answers = [
                client.get("/healthz"),
                client.get("/readyz"),
                client.post("/api/v1/scores", files={"file": FILE}),
                client.post("/api/v1/cypher", json={"query": "RETURN 1"}),
            ]
            assert [answer.status_code for answer in answers] == [503] * 4
            assert "scoregraph_database_up 0" in client.get("/metrics").text
        eventually(lambda: client.get("/healthz").is_success)


@pytest.mark.parametrize("command", ["status", "jobs"])
def test_a_silent_neo4j_holds_up_no_command(server, server_service, tmp_path, command):
    home = Home(tmp_path / "home", external(server.address) | {"answer_seconds": 0.5})
    with paused(server_service.process().pid):
        home.run(command, status=1)


def test_with_a_silent_redis_an_upload_is_accepted_and_waits_for_the_sweep(
    database, tmp_path, caplog
):
    def accepted():
        return client.post("/api/v1/scores", files={"file": FILE}).json().get("job_id")

    with ExitStack() as stack:
        broker, settings = start_redis(stack, tmp_path)
        client = stack.enter_context(serving(database, tmp_path, **settings))
        eventually(accepted)
        with paused(broker.pid):
            job_id = eventually(accepted)
            assert client.get("/readyz").status_code == 503
            eventually(lambda: client.get("/healthz").is_success)
        assert "waits for the broker" in caplog.text
        assert database.read("MATCH (j:Job {id: $id, state: 'queued'}) RETURN 1", id=job_id)
        eventually(lambda: client.get("/readyz").is_success)


def test_a_check_that_never_returns_does_not_hold_up_its_route(database, tmp_path, monkeypatch):
    with serving(database, tmp_path) as client, ExitStack() as stack:
        stack.callback((released := threading.Event()).set)
        monkeypatch.setattr(Artifacts, "write", lambda *_: released.wait())
        assert client.get("/readyz").status_code == 503
