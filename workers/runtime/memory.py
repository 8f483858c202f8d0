"""Keeping a worker small between its jobs."""

import ctypes
import gc
import platform


def give_memory_back() -> None:
    """Return freed memory to the system. glibc alone returns only what is at its heap's end."""
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
