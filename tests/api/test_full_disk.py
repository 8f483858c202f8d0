"""A private Neo4j on a small file system that really runs full."""

import shutil
import subprocess
from contextlib import closing, suppress

import pytest

from api.launch import private_neo4j
from api.launch.platform import Platform
from api.launch.status import platform_status
from graphstore.connect import address_of, connect
from graphstore.database import Database
from scoregraph.errors import DiskFullError, UnavailableError
from scoregraph.settings import Settings
from tests.platforms import PATIENCE

WRITE = "UNWIND range(1, 2000) AS i CREATE (:Note {batch: $batch, i: i})"
COUNT = "MATCH (n:Note) RETURN n.batch AS batch, count(*) AS notes"


@pytest.fixture
def small_disk(tmp_path):
    command = ["mount", "-t", "tmpfs", "-o", "size=128m", "tmpfs", tmp_path]
    if not shutil.which("mount") or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("needs the right to mount a file system")
    yield tmp_path
    subprocess.run(["umount", "--lazy", tmp_path], check=True)


def fill(path):
    with suppress(OSError), path.open("wb", buffering=0) as file:
        while True:
            file.write(bytes(2**20))


def test_after_a_torn_log_a_copy_is_kept_and_all_that_was_committed_is_there(small_disk):
    settings = Settings(home=small_disk / "home", neo4j_heap_mb=512)
    platform, said = Platform(settings), []
    platform.neo4j.start()
    try:
        platform.neo4j.wait(said.append, same_port=True)
        with closing(connect(settings)) as ours, closing(Database(address_of(settings))) as other:
            ours.write(WRITE, batch="committed")
            fill(small_disk / "filler")
            with pytest.raises(DiskFullError, match="0 MB are free"):
                ours.write(WRITE, batch="refused")
            assert ours.answers()
            with pytest.raises(UnavailableError, match="could not write"):
                other.write(WRITE, batch="torn")
            assert "Neo4j has failed" in platform_status(platform)["notices"][0]
            platform.down()
            with pytest.raises(DiskFullError, match="is full"):
                platform.neo4j.start()

            (small_disk / "filler").unlink()
            (log,) = settings.home.glob("neo4j/data/transactions/neo4j/neostore.*")
            # Neo4j may yet write what it had in its buffer, with a piece missing in between.
            torn = log.read_bytes() + b"\xff" * 2000
            log.write_bytes(torn)
            platform.neo4j.start(said.append, same_port=True)
            platform.neo4j.wait(said.append, same_port=True)
            assert ours.read(COUNT) == [{"batch": "committed", "notes": 2000}]
        (copy,) = settings.home.glob(f"damaged/*/data/transactions/neo4j/{log.name}")
        assert copy.read_bytes() == torn
        assert "Keeping a copy" in said[0]
        assert "were recovered, and the torn end" in platform.neo4j.damage.reports()[0]
    finally:
        platform.service("neo4j").stop(patience=0)


def test_a_server_that_never_answers_is_not_waited_for_without_end(tmp_path, monkeypatch):
    platform = Platform(Settings(home=tmp_path))
    platform.service("neo4j").start(["sleep", str(PATIENCE)], {})
    monkeypatch.setattr(private_neo4j, "START_SECONDS", 0)
    monkeypatch.setattr(private_neo4j.PrivateNeo4j, "condition", lambda self: "silent")
    try:
        with pytest.raises(UnavailableError, match="shows no progress"):
            platform.neo4j.wait(print, same_port=True)
    finally:
        platform.down()
