"""Choosing where a network runs, and in what precision it trains."""

import ctypes
import logging
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import torch

from scoregraph.errors import InputError
from scoregraph.machine import usable_cores

log = logging.getLogger(__name__)

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _MMAP_MAX = -1, -3, -4

# torch does not know of a container's quota, and would start a thread for each core of the host.
if "OMP_NUM_THREADS" not in os.environ and torch.get_num_threads() > usable_cores():
    torch.set_num_threads(usable_cores())


def choose_device(name: str) -> torch.device:
    """The device of that name, once it has run a small kernel. `auto` is CUDA if that works."""
    if name == "auto":
        return _automatic_device()
    kind = name.partition(":")[0]
    if kind not in ("cpu", "cuda", "mps"):
        raise InputError(f"The device {name!r} is none of auto, cpu, cuda and mps.")
    if kind == "cpu":
        return torch.device(name)
    if not (torch.cuda.is_available() if kind == "cuda" else torch.backends.mps.is_available()):
        needs = _cuda_needs() if kind == "cuda" else ""
        raise InputError(f"SCOREGRAPH_DEVICE is {name}, but torch finds no such device.{needs}")
    if fault := _kernel_fault(name):
        raise InputError(
            f"SCOREGRAPH_DEVICE is {name}, but a small kernel fails there: {fault}. "
            "Install a torch that fits the device and its driver, or choose cpu."
        )
    return torch.device(name)


def _cuda_needs() -> str:
    if torch.version.cuda is None:
        return " This torch was built without CUDA."
    return f" It needs an NVIDIA card and driver for CUDA {torch.version.cuda}."


@cache
def _automatic_device() -> torch.device:
    """Chosen once, so that all networks of a process are on one device."""
    if not torch.cuda.is_available():
        log.info("Running on the processor, since torch finds no CUDA device.")
        return torch.device("cpu")
    if fault := _kernel_fault("cuda"):
        log.warning(
            "Running on the processor, since a small kernel fails on CUDA: %s. Install a torch "
            "that fits the GPU and its driver, or set SCOREGRAPH_DEVICE=cpu.",
            fault,
        )
        return torch.device("cpu")
    return torch.device("cuda")


def _kernel_fault(name: str) -> str | None:
    """Why a device cannot compute. torch also lists GPUs that are full, or too old for it."""
    try:
        ones = torch.ones(8, 8, device=name)
        # Kernels run in the background, and only reading the result brings out their errors.
        (ones @ ones).sum().item()
    except Exception as error:
        return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
    return None


def tune_processor() -> None:
    """Spare training two costs: denormal numbers, and fresh pages for each large tensor."""
    torch.set_flush_denormal(True)
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_MMAP_THRESHOLD, 2**25)
        ctypes.CDLL(None).mallopt(_TRIM_THRESHOLD, 2**30)


@contextmanager
def tuned_processor() -> Iterator[None]:
    """`tune_processor` for a while. Afterwards other code gets its denormal numbers back."""
    tune_processor()
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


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
