"""Preparing data in other processes, so that a GPU does not wait for it."""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import torch
from torch.utils.data import DataLoader, Dataset

from scoregraph.machine import usable_cores

T = TypeVar("T")


def spare_processes(device: torch.device) -> int:
    """None where the processor trains, or in one of Celery's processes, which may have none."""
    if device.type != "cuda" or multiprocessing.current_process().daemon:
        return 0
    return usable_cores() - 1


class _Results(Dataset[Any]):
    def __init__(self, function: Callable[[int], Any]) -> None:
        self._function = function

    def __getitem__(self, index: int) -> Any:
        return self._function(index)


def forked_map(function: Callable[[int], T], numbers: Iterable[int], processes: int) -> Iterator[T]:
    """Like `map`, but forks of this process work a little ahead. They must not use CUDA."""
    if not processes:
        return map(function, numbers)
    loader = DataLoader(
        _Results(function),
        batch_size=None,
        sampler=numbers,
        num_workers=processes,
        collate_fn=lambda result: result,
        multiprocessing_context="fork",
    )
    return iter(loader)
