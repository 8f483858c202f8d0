"""The application in this process, with no socket."""

import pytest
from fastapi.testclient import TestClient

from api.launch.ports import claim_port
from api.tokens import TokenFile
from api.web.app import create_app
from scoregraph.settings import Settings

SCORE = "/api/v1/scores/{score_id}"
NEEDED = {
    "post /api/v1/scores": "editor",
    f"post {SCORE}/annotations": "editor",
    f"post {SCORE}/corrections": "editor",
    f"delete {SCORE}/corrections/{{correction_id}}": "editor",
    f"delete {SCORE}": "admin",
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
        routes = [f"{m} {path}" for path in paths if path != "/healthz" for m in paths[path]]
        assert len(routes) >= 8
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
        assert client.get("/healthz").status_code == 503
        assert client.get("/api/v1/scores").status_code == 503
        assert client.post("/api/v1/cypher", json={"query": "RETURN 1"}).status_code == 503
