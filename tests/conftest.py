import os
from contextlib import nullcontext
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from pydantic import SecretStr

from api.launch.ports import claim_port
from api.launch.processes import Service
from graphstore.database import Database
from graphstore.schema import migrate
from graphstore.server.install import install
from graphstore.server.local import LocalServer
from graphstore.store import Store
from ingest.drawing.engraving import Engraver
from scoregraph.garbage import collect_garbage_seldom
from scoregraph.settings import Settings
from tests.planning import announce_names, keep_plans
from tests.platforms import PATIENCE, assert_stamps_are_current, eventually, wipe
from tests.scheduling import FromBothEnds, arrange
from workers.runtime.context import Context

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Two test processes and their workers share the cores.
os.environ["OMP_NUM_THREADS"] = "1"

# The tests' servers end before Java's optimising compiler would pay for its time. Without it,
# Java would leave a fifth of the room for compiled code.
os.environ["JAVA_TOOL_OPTIONS"] = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=240m"

collect_garbage_seldom()

# The tests must never reach a database or home that the developer's shell points at.
for name in list(os.environ):
    if name.startswith("SCOREGRAPH_") and name.split("_")[1] not in ("CACHE", "MAVEN"):
        del os.environ[name]

# No test may download a collection from anywhere but a folder.
os.environ["GIT_ALLOW_PROTOCOL"] = "file"

# A slow machine must not look like a silent server or a runaway query.
os.environ["SCOREGRAPH_ANSWER_SECONDS"] = os.environ["SCOREGRAPH_CYPHER_TIMEOUT"] = str(PATIENCE)


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "corpora").is_dir():
        pytest.skip("needs the public corpora in ../shared")
    return folder


@pytest.fixture(scope="session")
def server_service(tmp_path_factory):
    """The process of `server`, for the tests that pause it."""
    return Service(Settings(home=tmp_path_factory.mktemp("server"), neo4j_heap_mb=1024), "neo4j")


@pytest.fixture(scope="session")
def server(server_service):
    """A real Neo4j, shared by the tests that do not stop it."""
    chosen, service = server_service.settings, server_service
    local = LocalServer(chosen)
    library = install(chosen.cache, repository=chosen.maven_repository)
    command = local.prepare(library, claim_port("127.0.0.1", 0))
    keep_plans(local.home / "conf" / "neo4j.conf")
    service.start(command, {})
    database = Database(local.address())
    try:
        eventually(database.answers)
        announce_names(database)
        migrate(database)
        yield database
    finally:
        database.close()
        service.stop(patience=0)


@pytest.fixture
def database(server):
    wipe(server)
    return server


@pytest.fixture
def store(database):
    return Store(database)


@pytest.fixture
def context(database, tmp_path):
    """Connections as a worker has them, but with no worker running."""
    address = database.address
    password = SecretStr(address.password)
    chosen = Settings(home=tmp_path / "home", neo4j_uri=address.uri, neo4j_password=password)
    with Context(chosen) as opened:
        yield opened
    assert_stamps_are_current(database)


@pytest.fixture(scope="session")
def engraver():
    with Engraver() as opened:
        yield opened


@pytest.fixture
def shared_engraver(engraver, monkeypatch):
    """For applications in a test's own process, each of which would start two of its own."""
    monkeypatch.setattr("api.web.app.Engraver", lambda processes: nullcontext(engraver))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    arrange(items)


def pytest_xdist_make_scheduler(config, log):
    return FromBothEnds(config, log)
