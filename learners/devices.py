"""Choosing where a network runs, and in what precision it trains."""

import ctypes
import platform
from collections.abc import Iterator
from contextlib import contextmanager

import torch

from scoregraph.errors import InputError

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _MMAP_MAX = -1, -3, -4


def choose_device(name: str) -> torch.device:
    present = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available()}
    if name == "auto":
        return torch.device("cuda" if present["cuda"] else "cpu")
    if name.partition(":")[0] not in ("cpu", *present):
        raise InputError(f"The device {name!r} is none of auto, cpu, cuda and mps.")
    if not present.get(name, True):
        raise InputError(f"SCOREGRAPH_DEVICE is {name}, but torch finds no such device.")
    return torch.device(name)


def tune_processor() -> None:
    """Spare training two costs: denormal numbers, and fresh pages for each large tensor."""
    torch.set_flush_denormal(True)
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_MMAP_THRESHOLD, 2**25)
        ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, 2**30)


@contextmanager
def reusing_memory() -> Iterator[None]:
    """Keep freed memory until the end, for the tensors of a very long piece.

    glibc maps each block over 32 MB anew, and the page faults then take as long as the arithmetic.
    """
    if platform.libc_ver()[0] != "glibc":
        yield
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(_MMAP_MAX, 0)
    libc.mallopt(_TRIM_THRESHOLD, -1)
    try:
        yield
    finally:
        # These are the values that glibc arrives at by itself.
        for option, value in (_MMAP_MAX, 2**16), (_MMAP_THRESHOLD, 2**25), (_TRIM_THRESHOLD, 2**26):
            libc.mallopt(option, value)
        libc.malloc_trim(0)


def has_bfloat16(device: torch.device) -> bool:
    """Without the instructions, bfloat16 is dozens of times slower than float32."""
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported(including_emulation=False))
    return device.type == "cpu" and bool(torch.cpu._is_avx512_bf16_supported())
