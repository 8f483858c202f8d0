"""The command lines of the services, for `up` and for `serve`."""

import sys

from scoregraph.machine import usable_cores
from scoregraph.settings import Settings
from workers.runtime.broker import SHORT_QUEUES

_CELERY = [sys.executable, "-m", "celery", "--quiet", "--app", "workers.tasks"]
_WORKER = [*_CELERY, "worker", "--without-mingle", "--without-gossip", "--without-heartbeat"]
_SCHEDULER = "workers.runtime.pulse:Scheduler"
_ALLOCATOR = ":".join(
    f"glibc.malloc.{setting}"
    for setting in ("hugetlb=1", f"mmap_threshold={2**25}", f"trim_threshold={2**26}")
)
"""A worker keeps one score's memory for the next, in large pages, which spares it page faults.

glibc arrives at these thresholds by itself in time, and `reusing_memory` comes back to them.
"""
_FEW_KERNELS = {"LRU_CACHE_CAPACITY": "64", "ONEDNN_PRIMITIVE_CACHE_CAPACITY": "64"}
"""PyTorch and oneDNN each keep 1,024 compiled kernels, one for each shape of a bfloat16 product.

Shapes seldom come again, and in training those kernels would hold on to over a gigabyte.
"""


def service_command(
    settings: Settings, name: str, *, port: int | None = None, queues: str = ",".join(SHORT_QUEUES)
) -> tuple[list[str], dict[str, str]]:
    """The command, and what it needs in its environment beside the settings."""
    processes = settings.processes
    # A fresh process for each run gives the training data's memory back.
    trainer = [*_WORKER, "-Qtrain", "-c1", "--max-tasks-per-child=1", "-n", "trainer@%h"]
    api = [sys.executable, "-m", "uvicorn", "--factory", "api.web.app:serve", "--no-access-log"]
    threads = str(max(1, usable_cores() // processes))
    return {
        "worker": (
            [*_WORKER, f"-Q{queues}", f"-c{processes}", "-n", "worker@%h"],
            {"OMP_NUM_THREADS": threads, "GLIBC_TUNABLES": _ALLOCATOR, **_FEW_KERNELS},
        ),
        "trainer": (["nice", "-n", "10", *trainer], {**_FEW_KERNELS}),
        "beat": ([*_CELERY, "beat", "--scheduler", _SCHEDULER], {}),
        "api": (
            [*api, "--no-proxy-headers", f"--host={settings.host}", f"--port={port}"],
            # Otherwise each of its threads keeps the memory of the largest request it has had.
            {"MALLOC_ARENA_MAX": "1"},
        ),
        "supervisor": ([sys.executable, "-m", "api.launch.supervisor"], {}),
    }[name]
