"""The batches of a training run, on its device."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import prod

import numpy as np
import torch
from torch import Tensor

from learners.data.batch import Place, batch_arrays, batch_of, collate
from learners.data.graph import ModelGraph
from learners.data.windows import WindowSampler
from learners.training.forking import forked_map, spare_processes

_LOADERS = 6
"""So many processes cut windows as fast as an H100 learns from them."""


@dataclass(frozen=True)
class _Flat:
    """Arrays of one type end to end, since each tensor costs time on its way to the GPU."""

    values: Tensor
    shapes: dict[Place, tuple[int, ...]]

    @classmethod
    def of(cls, arrays: dict[Place, np.ndarray], dtype: type) -> "_Flat":
        rows = [array.ravel() for array in arrays.values()]
        values: np.ndarray = np.concatenate(rows, dtype=dtype, casting="unsafe")
        return cls(torch.from_numpy(values), {place: x.shape for place, x in arrays.items()})

    def tensors(self, device: torch.device, dtype: torch.dtype) -> dict[Place, Tensor]:
        parts = self.values.to(device).to(dtype).split([prod(x) for x in self.shapes.values()])
        pairs = zip(self.shapes.items(), parts, strict=True)
        return {place: part.view(shape) for (place, shape), part in pairs}


def batches(sampler: WindowSampler, first_step: int, device: torch.device) -> Iterator[ModelGraph]:
    """One for each step from `first_step` on, without end."""
    if not (processes := min(spare_processes(device), _LOADERS)):
        return (collate(sampler.draw(step), device) for step in count(first_step))

    def flat(step: int) -> tuple[_Flat, _Flat]:
        arrays = batch_arrays(sampler.draw(step))
        floats = {place: x for place, x in arrays.items() if x.dtype.kind == "f"}
        others = {place: x for place, x in arrays.items() if place not in floats}
        return _Flat.of(floats, np.float32), _Flat.of(others, np.int32)

    names = sampler.draw(first_step)[0].sample.feature_names
    return (
        batch_of(floats.tensors(device, torch.float32) | ints.tensors(device, torch.int64), names)
        for floats, ints in forked_map(flat, count(first_step), processes)
    )
