"""The topology of docker-compose.yml as separate processes, and its faults.

The API, beat, a trainer and two workers have a home each. They share only Neo4j, Redis and the
artifact store. The tests of the API run the embedded broker.
"""

import json
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from types import SimpleNamespace

import httpx
import psutil
import pytest
import redis
import yaml

from api.launch.ports import claim_port
from graphstore.jobs import Jobs
from graphstore.store import Store
from learners.cards import shipped_tasks
from scoregraph.model.notated import NOTATED_TASKS
from scoregraph.settings import Settings
from tests.music import CADENCE, exercise, musicxml, parse, score, writer_for
from tests.platforms import (
    PATIENCE,
    REDIS_PASSWORD,
    Home,
    ended,
    eventually,
    external,
    paused,
    start_redis,
    upload,
    wipe,
)
from tests.workers.faults import install_faults
from tests.workers.test_retraining import STEPS, works
from workers.runtime.context import Context

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def site(server, tmp_path_factory):
    wipe(server)
    folder, port = tmp_path_factory.mktemp("department"), claim_port("127.0.0.1", 0)
    settings = external(server.address) | {
        "artifacts": f"file://{folder}/artifacts",
        "cache": folder / "cache",
        "port": port,
        # A lease runs out only when a test lets it, never because the machine is busy.
        "lease_seconds": 3600,
        "retrain": '{"*": "off", "harmony": "4s"}',
        "retrain_min_works": 2,
        "retrain_steps": STEPS,
    }
    with ExitStack() as stack:
        settings |= start_redis(stack, folder)[1]
        processes = {}
        for name in ("api", "beat", "trainer", "worker", "worker 2"):
            often = {"lease_seconds": 5} if name == "beat" else {}
            home = Home(folder / name, settings | often)
            service = name.split()[0]
            faults = install_faults if service in ("worker", "trainer") else None
            processes[name] = stack.enter_context(home.serving(service, faults, FAULTS=str(folder)))
        url = f"http://127.0.0.1:{port}"
        client = stack.enter_context(
            httpx.Client(base_url=f"{url}/api/v1", timeout=PATIENCE, trust_env=False)
        )

        def ready():
            with suppress(httpx.TransportError):
                return client.get(f"{url}/readyz").is_success

        eventually(ready)
        own = {key: value for key, value in settings.items() if key != "retrain"}
        context = stack.enter_context(Context(Settings(home=folder / "own", **own)))
        home = Home(folder / "own", settings)
        yield SimpleNamespace(
            folder=folder, client=client, context=context, home=home, processes=processes
        )
    assert all("sword" not in log.read_text() for log in folder.glob("*.log"))
    assert not list(settings["cache"].glob("neo4j*")), "with a server given, nothing is installed"


def let_lease_run_out(site, job_id, attempt=1):
    """Return when beat's sweep has taken the job from its dead worker."""
    query = """
        MATCH (j:Job {id: $id}) SET j.lock = true REMOVE j.lock
        WITH j WHERE j.state = 'running' AND j.attempts = $attempt
        SET j.lease_until = 0 RETURN j.id
    """
    eventually(lambda: not site.context.database.write(query, id=job_id, attempt=attempt))


def assert_whole(site, data):
    piece, store = parse(data).score, site.context.store
    assert store.load(piece.id).notes == piece.notes
    query = "MATCH (a:Analysis {score_id: $id}) RETURN a.task AS task ORDER BY task"
    assert [row["task"] for row in store.database.read(query, id=piece.id)] == sorted(
        [*shipped_tasks(None), *NOTATED_TASKS]
    )


def test_one_file_from_eight_clients_at_once_is_stored_once(site):
    data = musicxml(*CADENCE)
    with ThreadPoolExecutor(8) as pool:
        jobs = list(pool.map(lambda _: upload(site.client, "same.xml", data), range(8)))
    assert {(job["state"], job["score_id"]) for job in jobs} == {("done", parse(data).score.id)}
    assert sum(job["result"]["new"] for job in jobs) == 1
    assert_whole(site, data)


def test_a_worker_killed_in_the_middle_of_ingest_or_write_back_loses_nothing(site):
    data, store = musicxml("C5 D5 E5 F5", "C3:4"), site.context.store
    (site.folder / "create_score").touch()
    job = site.client.post("/scores", files={"file": data}, data={"analyze": "false"}).json()[
        "job_id"
    ]
    eventually(lambda: not (site.folder / "create_score").exists())
    score_id = parse(data).score.id
    assert not store.has(score_id)
    let_lease_run_out(site, job)
    assert (ended(site.client, job)["state"], site.context.jobs.get(job).attempts) == ("done", 2)

    (site.folder / "_finish").touch()
    site.context.send([job := site.context.jobs.create("infer", {}, score_id=score_id)])
    eventually(lambda: not (site.folder / "_finish").exists())
    assert store.load_with_layers(score_id)[1] == ()
    let_lease_run_out(site, job.id)
    assert ended(site.client, job.id)["state"] == "done"
    assert_whole(site, data)


def test_a_file_that_crashes_the_parser_fails_with_a_cause(site):
    job_id = site.client.post("/scores", files={"file": b"crash the parser"}).json()["job_id"]
    for attempt in (1, 2, 3):
        eventually((site.folder / "crashed").exists)
        (site.folder / "crashed").unlink()
        let_lease_run_out(site, job_id, attempt)
    job = ended(site.client, job_id)
    assert (job["state"], job["error"][:33]) == ("failed", "The worker died on each of 3 atte")


def test_lost_messages_are_sent_again_and_doubled_ones_run_once(site, server):
    piece, jobs = score("C4 E4 G4"), Jobs(server)
    Store(server).add(piece)
    lost, doubled = (jobs.create("infer", {}, score_id=piece.id) for _ in range(2))
    with redis.from_url(site.home.settings["broker_url"], password=REDIS_PASSWORD) as broker:
        broker.flushall()
    server.write("MATCH (j:Job {id: $id}) SET j.sent = 0", id=lost.id)
    site.context.send([doubled] * 3)
    assert [ended(site.client, job.id)["state"] for job in (lost, doubled)] == ["done"] * 2
    assert [job.attempts for job in jobs.get_many([lost.id, doubled.id])] == [1, 1]


def test_a_score_that_is_deleted_under_analysis_leaves_nothing(site, server):
    piece = score(*(f"{voice} " * 60 for voice in CADENCE))
    site.context.store.add(piece)
    site.context.send([job := site.context.jobs.create("infer", {}, score_id=piece.id)])
    eventually(lambda: site.context.jobs.get(job.id).attempts)
    assert site.client.delete(f"/scores/{piece.id}").status_code == 204
    found = ended(site.client, job.id)
    assert found["state"] == "done" or "no score" in found["error"]
    assert server.read("MATCH (n {score_id: $id}) WHERE NOT n:Job RETURN n", id=piece.id) == []


def test_corrections_lead_by_the_schedule_to_a_better_model_and_new_relations(site, server):
    """Four scores are corrected and checked, and a fifth is then analysed their way."""
    names = [name for valid in (True, False) for name, _ in zip(works(valid), "ab", strict=False)]
    ids = [
        upload(site.client, "a.xml", writer_for("musicxml")(exercise(n)[0]))["score_id"]
        for n in range(5)
    ]
    second = "MATCH (h:Harmony {score_id: $id, onset: 4.0, source: 'model'}) RETURN h.numeral AS n"
    assert server.read(second, id=ids[4]) == [{"n": "IV"}]
    with paused(site.processes["beat"].pid):
        # The fifth is a reserved work, or the challenger would rehearse the old reading on it.
        names.append(next(name for name in works(True) if name not in names))
        for score_id, work in zip(ids, names, strict=True):
            server.write("MATCH (s:Score {id: $id}) SET s.work = $work", id=score_id, work=work)
        for score_id in ids[:4]:
            change = {"task": "harmony", "onset": 4, "duration": 4, "numeral": "ii65"}
            corrected = site.client.post(f"/scores/{score_id}/corrections", json=change)
            assert corrected.status_code == 201
            checked = site.client.post(f"/scores/{score_id}/checks", json={"task": "harmony"})
            assert checked.json()["checked"] == {"onset": 0, "duration": 16}
    eventually(lambda: server.read(second, id=ids[4]) == [{"n": "ii65"}])
    (new,) = (
        m for m in site.client.get("/models").json() if m["task"] == "harmony" and m["active"]
    )
    assert new["card"]["verdicts"]["harmony"].startswith("promoted")
    assert site.client.post("/models/harmony/rollback").status_code == 204
    eventually(lambda: server.read(second, id=ids[4]) == [{"n": "IV"}])


def test_training_resumes_after_a_kill_blocks_no_upload_and_is_cancelled(site, tmp_path):
    rows = ["path\tcorpus\tvoices"]
    for seed, role in enumerate(["train"] * 4 + ["valid"], 9):
        (tmp_path / f"{seed}.xml").write_bytes(writer_for("musicxml")(exercise(seed)[0]))
        rows.append(f"{seed}.xml\texercises\t{role}")
    (manifest := tmp_path / "manifest.txt").write_text("\n".join(rows))
    site.home.run("ingest", tmp_path, "--manifest", manifest, "--no-analyze")
    small = [
        f"--set={setting}" for setting in ("width=16", "note_width=16", "windows=2", "threads=1")
    ]
    name = site.home.run("train", "lines", "--steps=100000", "--detach", *small).stdout.strip()
    jobs, checkpoint = site.context.jobs, site.folder / "artifacts/checkpoints" / name
    eventually(checkpoint.exists)
    for child in psutil.Process(site.processes["trainer"].pid).children():
        child.kill()
    shutil.rmtree(site.folder / "trainer/runs")
    let_lease_run_out(site, name)
    assert upload(site.client, "b.xml", musicxml("A4 B4"))["state"] == "done"
    curve = site.folder / "trainer/runs" / name / "curve.jsonl"
    eventually(lambda: curve.exists() and curve.read_text().endswith("\n"))
    assert json.loads(curve.read_text().splitlines()[0])["steps"] > 100
    assert site.client.delete(f"/jobs/{name}").status_code == 204
    eventually(lambda: not checkpoint.exists())
    assert (jobs.get(name).error, jobs.get(name).attempts) == ("Cancelled.", 2)

    version = site.home.json("train", "lines", "--steps=40", *small)["version"]
    figures = site.home.json("evaluate", "lines", "--role=valid", "--version", version)
    assert figures["lines"]["exercises"]["link F1"] > 0.9


def test_the_compose_file_is_valid_and_has_no_default_password():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert subprocess.run([*command, ROOT / "docker-compose.yml"]).returncode == 0
    assert set(re.findall(r"\$\{\w+_PASSWORD(..)", (ROOT / "docker-compose.yml").read_text())) == {
        ":?"
    }


def compose_services():
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_one_service_builds_the_image_and_the_others_wait_for_it():
    services = compose_services()
    assert [name for name, service in services.items() if "build" in service] == ["api"]
    image = services.pop("api")["image"]
    others = [service for service in services.values() if service["image"] == image]
    assert {(s["pull_policy"], *s["depends_on"]) for s in others} == {("never", "api")}


def test_the_gpu_services_are_healthy_only_with_a_gpu_and_the_others_give_way_to_them():
    services = compose_services()
    for name in ("worker", "trainer"):
        assert services[name]["environment"]["SCOREGRAPH_STANDBY"] == "true"
        assert services[f"gpu-{name}"]["environment"]["SCOREGRAPH_DEVICE"] == "cuda"
        assert "choose_device('cuda')" in services[f"gpu-{name}"]["healthcheck"]["test"][1]


def test_no_url_of_the_compose_file_has_a_password_and_no_ready_file_lasts():
    for service in compose_services().values():
        environment = service["environment"]
        assert not [value for value in environment.values() if re.search("://.*[@$]", str(value))]
        if ready := environment.get("SCOREGRAPH_READY_FILE"):
            assert service["tmpfs"][0].startswith(f"{Path(ready).parent}:")
