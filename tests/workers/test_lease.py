"""A worker that wakes after it has stood still for longer than its lease."""

import time
from types import SimpleNamespace

import pytest

from tests.music import score
from workers.runtime import lease as leasing


@pytest.mark.parametrize(("is_swept", "state"), [(True, "queued"), (False, "done")])
def test_it_writes_only_if_the_job_is_still_its_own(context, monkeypatch, is_swept, state):
    piece, job = score("C4 D4"), context.jobs.create("infer", {})

    def run(context, lease):
        if is_swept:
            context.jobs.release(lease.owner)
        later = SimpleNamespace(time=lambda: time.time() + 3600, monotonic=time.monotonic)
        monkeypatch.setattr(leasing, "time", later)
        context.store.add(piece)
        context.jobs.finish(job.id, lease.owner, {})

    leasing.run_job(context, job.id, run)
    assert (context.jobs.get(job.id).state, context.store.has(piece.id)) == (state, not is_swept)
