"""Two trainers and no beat, so that no sweep makes up for a message that went astray."""

import os
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import redis
import torch

from api.cli.service import serve
from scoregraph.errors import InputError
from scoregraph.settings import Settings
from tests.platforms import PATIENCE, Home, eventually, external, start, start_redis
from workers.runtime.broker import broker_url, make_app
from workers.runtime.context import Context
from workers.runtime.pulse import READY_VARIABLE
from workers.runtime.standby import QueueSharing

HERE = Path(__file__).parent


def start_trainer(stack, home, name, **more):
    """Its ready file has that name, and lies beside the home."""
    folder = home.path.parent
    hooks = {"PYTHONPATH": f"{HERE / 'hooks'}:{HERE.parents[1]}", "FAULTS": str(folder)}
    environment = home.environment | hooks | {READY_VARIABLE: str(folder / name)} | more
    return start(stack, [*home.command, "serve", "trainer"], env=environment, cwd=folder)


@pytest.mark.parametrize("broker", ["files", "redis"])
def test_a_busy_trainer_reserves_nothing_and_a_stopped_one_hands_its_job_back(
    database, tmp_path, broker
):
    def states():
        found = context.jobs.get_many([job.id for job in jobs])
        return [(job.state, job.attempts) for job in found]

    with ExitStack() as stack:
        settings = external(database.address)
        if broker == "redis":
            settings |= start_redis(stack, tmp_path)[1]
        home = Home(tmp_path / "home", settings)
        context = stack.enter_context(Context(Settings(home=home.path, **settings)))
        jobs = [context.jobs.create("train", {"until": str(tmp_path / "end")}) for _ in range(2)]
        context.send(jobs)
        spawning = {"CELERY_CONFIG_MODULE": "spawning"} if broker == "files" else {}
        first = start_trainer(stack, home, "first", **spawning)
        eventually(lambda: states() == [("running", 1), ("queued", 0)])
        second = start_trainer(stack, home, "second")
        eventually(lambda: states() == [("running", 1), ("running", 1)])

        assert (tmp_path / "first").exists()
        first.terminate()
        assert first.wait(PATIENCE) == 0
        assert states() == [("queued", 0), ("running", 1)]
        assert not (tmp_path / "first").exists()
        (tmp_path / "end").touch()
        eventually(lambda: states() == [("done", 1), ("done", 1)])
        second.terminate()
        assert second.wait(PATIENCE) == 0


def test_a_trainer_on_standby_gives_way_to_a_gpu_and_replaces_a_stopped_process(database, tmp_path):
    def await_pulse():
        eventually((ready := tmp_path / "ready").exists)
        touched = ready.stat().st_mtime
        eventually(lambda: ready.stat().st_mtime != touched)

    with ExitStack() as stack:
        settings = external(database.address) | start_redis(stack, tmp_path)[1]
        home = Home(tmp_path / "home", settings | {"standby": True, "lease_seconds": 3})
        on_gpu = Settings(home=home.path, device="cuda", lease_seconds=3600, **settings)
        (app := make_app(on_gpu)).select_queues(["train"])
        with app.connection() as connection:
            QueueSharing(SimpleNamespace(app=app, connection=connection), on_gpu).update()
        context = stack.enter_context(Context(on_gpu))
        broker = stack.enter_context(redis.from_url(broker_url(on_gpu)))
        context.send([job := context.jobs.create("train", {"until": str(tmp_path / "end")})])
        trainer = psutil.Process(start_trainer(stack, home, "ready").pid)
        await_pulse()
        assert broker.llen("train") == 1
        broker.pexpire("scoregraph:gpu:train", 1)
        eventually(lambda: context.jobs.get(job.id).state == "running")

        (stopped,) = trainer.children()
        stopped.suspend()
        eventually(lambda: not stopped.is_running())
        (tmp_path / "end").touch()
        eventually(lambda: context.jobs.get(job.id).state == "done")
        assert context.jobs.get(job.id).attempts == 1


@pytest.mark.skipif(torch.cuda.is_available(), reason="needs a machine without a GPU")
@pytest.mark.parametrize("service", ["worker", "trainer"])
def test_a_service_that_lacks_its_gpu_does_not_start(database, tmp_path, monkeypatch, service):
    home = Home(tmp_path, external(database.address) | {"device": "cuda"})
    monkeypatch.setattr(os, "environ", home.environment)
    monkeypatch.delattr(os, "execvpe")
    with pytest.raises(InputError, match="finds no such device"):
        serve(service)


def test_the_ready_file_of_a_killed_service_is_gone_before_the_next_is_ready(tmp_path):
    (ready := tmp_path / "ready").touch()
    Home(tmp_path / "never started", {"ready_file": ready}).run("serve", "worker", status=1)
    assert not ready.exists()
