"""Control groups as Docker, Kubernetes and systemd lay them out, on a host with 64 cores."""

import os

import pytest

from api.launch.commands import service_command
from scoregraph import machine
from scoregraph.settings import Settings

GB = 2**30


@pytest.fixture
def limit(tmp_path, monkeypatch):
    def write(own, files):
        for name, text in {"own": own, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return write


@pytest.mark.parametrize(
    ("own", "files", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "5000 100000"}, 1),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/user/job", {"user/cpu.max": "200000 100000", "user/job/cpu.max": "max 100000"}, 2),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 64),
        (
            "4:cpu,cpuacct:/docker/1f",
            {"cpu,cpuacct/cpu.cfs_quota_us": 200000, "cpu,cpuacct/cpu.cfs_period_us": 100000},
            2,
        ),
    ],
)
def test_a_quota_limits_the_cores(limit, own, files, cores):
    limit(own, files)
    assert machine.usable_cores() == cores


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("0::/", {"memory.max": GB}),
        ("0::/user/job", {"user/memory.max": GB, "user/job/memory.max": "max"}),
        ("4:memory:/job\n0::/", {"memory/job/memory.limit_in_bytes": GB}),
    ],
)
def test_a_group_limits_the_memory(limit, own, files):
    limit(own, files)
    assert machine.usable_memory_mb() == 1024


def test_a_worker_bound_to_two_cores_has_two_processes_of_one_thread(limit, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {3, 7})
    command, environment = service_command(Settings(), "worker")
    assert ("-c2" in command, environment["OMP_NUM_THREADS"]) == (True, "1")
