import resource
import uuid

import pytest
from fastapi.testclient import TestClient
from pydantic import SecretStr

from api.web.app import create_app
from scoregraph.errors import NotFoundError
from scoregraph.settings import Settings
from workers.runtime.artifacts import Artifacts


def test_two_homes_share_a_store_at_an_fsspec_url(tmp_path):
    url = SecretStr(f"memory://{uuid.uuid4().hex}")
    one, other = (Artifacts(Settings(home=tmp_path / name, artifacts=url)) for name in "ab")
    key = one.put(b"weights")
    assert other.fetch(key).read_bytes() == b"weights"
    assert other.fetch(key).is_relative_to(tmp_path / "b")
    other.remove(key)
    with pytest.raises(NotFoundError, match="missing from the artifact store"):
        one.get(key)


def test_a_full_disk_refuses_an_upload_and_leaves_nothing(context):
    """The system's limit on the size of files makes writes fail halfway, as a full disk does."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with TestClient(create_app(context.settings), "http://localhost") as client:
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, before[1]))
        try:
            answer = client.post("/api/v1/scores", files={"file": bytes(900_000)})
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (answer.status_code, context.jobs.counts()) == (507, {})
    assert "The artifact store has failed" in answer.json()["detail"]
    assert [path for path in context.artifacts.root.rglob("*") if path.is_file()] == []
