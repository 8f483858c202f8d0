import pytest

from tests.music import FILE
from tests.platforms import Home, external, upload, wipe


@pytest.fixture(scope="package")
def home(server, tmp_path_factory):
    """The whole platform, on the shared database."""
    wipe(server)
    with Home(
        tmp_path_factory.mktemp("api") / "home", external(server.address)
    ).running() as running:
        yield running


@pytest.fixture(scope="package")
def client(home):
    with home.client() as opened:
        yield opened


@pytest.fixture(scope="package")
def score_id(client):
    return upload(client, "cadence.xml", FILE)["score_id"]
