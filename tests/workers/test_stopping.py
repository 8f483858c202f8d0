"""Two trainers and no beat, so that no sweep makes up for a message that went astray."""

from contextlib import ExitStack
from pathlib import Path

import pytest

from scoregraph.settings import Settings
from tests.platforms import PATIENCE, Home, eventually, external, start, start_redis
from workers.runtime.broker import READY_VARIABLE
from workers.runtime.context import Context


@pytest.mark.parametrize("broker", ["files", "redis"])
def test_a_busy_trainer_reserves_nothing_and_a_stopped_one_hands_its_job_back(
    database, tmp_path, broker
):
    def trainer(name):
        hooks = {"PYTHONPATH": str(Path(__file__).parent / "hooks"), "FAULTS": str(tmp_path)}
        environment = home.environment | hooks | {READY_VARIABLE: str(tmp_path / name)}
        return start(stack, [*home.command, "serve", "trainer"], env=environment, cwd=tmp_path)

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
        first = trainer("first")
        eventually(lambda: states() == [("running", 1), ("queued", 0)])
        trainer("second")
        eventually(lambda: states() == [("running", 1), ("running", 1)])

        assert (tmp_path / "first").exists()
        first.terminate()
        assert first.wait(PATIENCE) == 0
        assert states() == [("queued", 0), ("running", 1)]
        assert not (tmp_path / "first").exists()
        (tmp_path / "end").touch()
        eventually(lambda: states() == [("done", 1), ("done", 1)])


def test_the_ready_file_of_a_killed_service_is_gone_before_the_next_is_ready(tmp_path):
    (ready := tmp_path / "ready").touch()
    Home(tmp_path / "never started", {"ready_file": ready}).run("serve", "worker", status=1)
    assert not ready.exists()
