"""The application in this process, with no socket."""

import json
import logging
import re
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from api.launch.ports import claim_port
from api.tokens import TokenFile
from api.web import rate
from api.web.app import create_app
from scoregraph.logs import JsonFormatter
from scoregraph.settings import Settings

pytestmark = pytest.mark.usefixtures("shared_engraver")

SCORE = "/api/v1/scores/{score_id}"
NEEDED = {
    "post /api/v1/scores": "editor",
    f"post {SCORE}/annotations": "editor",
    f"post {SCORE}/corrections": "editor",
    f"post {SCORE}/checks": "editor",
    f"post {SCORE}/analyses/prefer": "editor",
    f"post {SCORE}/analyses/remove": "editor",
    "post /api/v1/analyses/prefer": "editor",
    "post /api/v1/analyses/remove": "editor",
    f"post {SCORE}/editions": "editor",
    f"post {SCORE}/comments": "editor",
    f"put {SCORE}/comments/{{comment_id}}": "editor",
    f"delete {SCORE}/comments/{{comment_id}}": "editor",
    f"patch {SCORE}": "editor",
    "patch /api/v1/scores": "editor",
    "put /api/v1/credits": "editor",
    "patch /api/v1/composers": "editor",
    "post /api/v1/composers/merge": "editor",
    "post /api/v1/composers/split": "editor",
    "post /api/v1/collections/{name}": "admin",
    "post /api/v1/backlog": "admin",
    "post /api/v1/conventions": "editor",
    "post /api/v1/idioms": "editor",
    f"delete {SCORE}/requests/{{task}}": "editor",
    f"delete {SCORE}/corrections/{{correction_id}}": "editor",
    f"delete {SCORE}": "admin",
    "delete /api/v1/jobs/{job_id}": "admin",
    "post /api/v1/models/{task}/run": "editor",
    "post /api/v1/models/{task}/use": "admin",
    "post /api/v1/models/{task}/rollback": "admin",
}


def client_for(settings, **changes):
    return TestClient(create_app(settings.model_copy(update=changes)), "http://localhost:8000")


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"host": "[::1]:8000", "origin": "http://[::1]:8000"}, 200),
        ({"host": "rebound.example"}, 403),
        ({"origin": "http://other.example"}, 403),
        ({"origin": "http://localhost:9999"}, 403),
        ({"origin": "null"}, 403),
        ({"content-length": str(10**9)}, 413),
    ],
)
def test_loopback_needs_no_login_but_refuses_foreign_pages(context, headers, status):
    with client_for(context.settings) as client:
        assert client.get("/api/v1/scores", headers=headers).status_code == status


def test_elsewhere_every_route_needs_a_token_of_its_role(context):
    tokens = TokenFile(context.settings.folder() / "tokens.json")
    roles = ["reader", "editor", "admin"]
    secrets = {role: tokens.create(role, role) for role in roles} | {"nobody": "sg_wrong"}
    with client_for(context.settings, host="0.0.0.0") as client:
        paths = client.get("/api/v1/openapi.json").json()["paths"]
        routes = [f"{m} {path}" for path in paths if path[-1] != "z" for m in paths[path]]
        assert len(routes) >= 20
        for route in routes:
            assert client.request(*route.split()).status_code == 401, route
            allowed = roles[roles.index(NEEDED.get(route, "reader")) :]
            for role, secret in secrets.items():
                answer = client.request(
                    *route.split(), headers={"authorization": f"Bearer {secret}"}
                )
                assert (answer.status_code not in (401, 403)) == (role in allowed), (route, role)
        tokens.revoke("admin")
        revoked = {"authorization": f"Bearer {secrets['admin']}"}
        assert client.get("/api/v1/scores", headers=revoked).status_code == 401
    assert secrets["reader"] not in tokens.path.read_text()
    assert tokens.path.stat().st_mode & 0o777 == 0o600


def test_while_the_database_is_down_the_api_answers_503(tmp_path):
    nowhere = f"bolt://127.0.0.1:{claim_port('127.0.0.1', 0)}"
    with client_for(Settings(home=tmp_path, neo4j_uri=nowhere)) as client:
        assert client.get("/healthz").status_code == client.get("/readyz").status_code == 503
        assert "scoregraph_database_up 0.0" in client.get("/metrics").text
        assert client.get("/api/v1/scores").status_code == 503
        assert client.post("/api/v1/cypher", json={"query": "RETURN 1"}).status_code == 503


def test_the_rate_of_requests_and_the_size_of_uploads_are_limited(context, monkeypatch):
    monkeypatch.setattr(rate, "time", SimpleNamespace(monotonic=lambda: 0.0))
    with client_for(context.settings, requests_per_minute=3, upload_mb=1) as client:
        assert client.post("/api/v1/scores", files={"file": bytes(1_100_000)}).status_code == 413
        answers = [client.get("/api/v1/facets") for _ in range(3)]
        assert [answer.status_code for answer in answers] == [200, 200, 429]
        assert answers[-1].headers["retry-after"] == "21"
        assert client.get("/healthz").status_code == 200


def test_metrics_count_requests_by_their_route(context):
    with client_for(context.settings) as client:
        client.get("/api/v1/jobs/anything")
        assert client.get("/readyz").json() == {"status": "ready"}
        text = client.get("/metrics").text
    assert re.search(r'_count\{method="GET",route="[/\w]*/jobs/\{job_id\}",status="404"\} 1', text)
    assert 'scoregraph_stored{what="notes"} 0' in text


def test_a_log_line_is_json_without_secrets():
    formatter = JsonFormatter(Settings(neo4j_password="hunter2"))
    said = f"hunter2 redis://:swordfish@host sg_{'x' * 43}"
    line = json.loads(formatter.format(logging.makeLogRecord({"msg": said, "job": "j1"})))
    assert (line["message"], line["job"]) == ("*** redis://:***@host sg_***", "j1")
