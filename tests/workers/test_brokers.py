"""Real workers and beat, on the embedded broker and on Redis."""

import shutil
import subprocess

import pytest

from api.launch.ports import claim_port
from graphstore.jobs import Jobs
from graphstore.store import Store
from learners.cards import shipped_models
from tests.music import CADENCE, exercise, musicxml, pitch_array, score
from tests.platforms import Home, eventually, external, upload, wipe


@pytest.fixture(scope="module", params=["embedded", "redis"])
def broker(request, tmp_path_factory):
    if request.param == "embedded":
        yield {}
        return
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server")
    port = claim_port("127.0.0.1", 0)
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(
        command, cwd=tmp_path_factory.mktemp("redis"), stdout=subprocess.DEVNULL
    ) as redis:
        yield {"broker_url": f"redis://127.0.0.1:{port}/0"}
        redis.terminate()


@pytest.fixture(scope="module")
def home(broker, server, tmp_path_factory):
    wipe(server)
    folder = tmp_path_factory.mktemp("workers")
    settings = external(server.address) | broker | {"lease_seconds": 6, "cache": folder / "cache"}
    with Home(folder / "home", settings).running() as running:
        yield running


def test_an_upload_is_done_when_its_analyses_are_stored(home, server, broker):
    with home.client() as client:
        job = upload(client, "cadence.musicxml", musicxml(*CADENCE))
    assert (job["state"], job["progress"], job["error"]) == ("done", 1, None)
    assert set(Store(server).model_versions(job["score_id"])) == set(shipped_models())
    assert (home.path / "broker").exists() == (not broker)


def test_with_a_server_given_nothing_is_installed(home):
    assert not home.settings["cache"].exists()
    assert "neo4j" not in home.json("status")["services"]


def test_beat_brings_back_a_lost_message_and_a_dead_workers_job(home, server):
    piece, jobs = score("C4 E4 G4"), Jobs(server, lease_seconds=1)
    Store(server).add(piece)
    unsent, orphaned = (jobs.create("infer", {}, score_id=piece.id).id for _ in range(2))
    jobs.claim(orphaned, "a worker that died")
    eventually(lambda: all(job.ended for job in jobs.get_many([unsent, orphaned])))
    assert [(j.state, j.attempts) for j in jobs.get_many([unsent, orphaned])] == [
        ("done", 1),
        ("done", 2),
    ]


def test_a_model_is_trained_from_the_graph_and_put_to_use(home, server, broker, tmp_path):
    if broker:
        pytest.skip("training does not depend on the broker")
    rows = ["path\tcorpus\ttonal"]
    for seed, role in enumerate(["train"] * 4 + ["valid", "test"]):
        (tmp_path / f"{seed}.tsv").write_bytes(pitch_array(*exercise(seed)))
        rows.append(f"{seed}.tsv\texercises\t{role}")
    (manifest := tmp_path / "manifest.txt").write_text("\n".join(rows))
    assert "No score has the role `train`" in home.run("train", "harmony", status=1).stderr
    home.run("ingest", *tmp_path.glob("*.tsv"), "--manifest", manifest)

    small = [
        f"--set={setting}" for setting in ("width=32", "transpose=0", "rate=0.01", "threads=1")
    ]
    version = home.json("train", "harmony", "--steps", 80, *small)["version"]
    figures = home.json("evaluate", "harmony", "--version", version)["harmony"]["exercises"]
    assert (figures["pieces"], figures["key"]) == (1, 1)
    assert figures["numeral"] > 0.7

    home.run("models", "use", "harmony", version)
    assert version in [model["version"] for model in home.json("models") if model["active"]]
    used = "MATCH (:Analysis {task: 'harmony'})-[:MADE_BY]->(m) RETURN DISTINCT m.version AS v"
    eventually(lambda: server.read(used) == [{"v": version}])
