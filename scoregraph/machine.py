"""The cores and the memory that this process may use, which in a container are not the machine's.

Linux limits both by control groups, in one of two layouts. A group's limit also binds all groups
below it.
"""

import math
import os
from contextlib import suppress
from pathlib import Path

import psutil

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """Those that the process may run on, or fewer under a quota. Part of a core counts as one."""
    has_affinity = hasattr(os, "sched_getaffinity")
    limits = [len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1]
    for group in _groups("cpu"):
        for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            if found := _limit(group, files):
                quota, period = found
                limits.append(math.ceil(quota / period))
    return min(limits)


def usable_memory_mb() -> int:
    """The machine's memory, or the share of it that the process is limited to."""
    limits = [psutil.virtual_memory().total]
    for group in _groups("memory"):
        for file in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            limits += _limit(group, [file])
    return min(limits) // 2**20


def _groups(controller: str) -> list[Path]:
    """The folders of the process's group and of all above it. A container sees only some."""
    folders = []
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                folders += [_GROUPS / controllers / group for group in (own, *own.parents)]
    return folders


def _limit(group: Path, files: list[str]) -> list[int]:
    """The numbers in the files. Nothing if they are missing, or say `max` or -1 for no limit."""
    try:
        words = [word for name in files for word in (group / name).read_text().split()]
    except OSError:
        return []
    return [int(word) for word in words] if all(word.isdecimal() for word in words) else []
