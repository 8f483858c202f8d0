import pytest

from tests.platforms import Home, external, wipe


@pytest.fixture(scope="module")
def home(server, tmp_path_factory):
    """The whole platform, on the shared database."""
    wipe(server)
    with Home(
        tmp_path_factory.mktemp("api") / "home", external(server.address)
    ).running() as running:
        yield running
