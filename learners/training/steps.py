"""The losses and gradients of a run's batches, one after the other.

A step of the shipped network has thousands of small kernels, and launching them takes far longer
than a GPU needs to run them. So there the step is recorded once, as a CUDA graph, and replayed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import torch
from torch import Tensor

from learners.data.graph import ModelGraph
from learners.data.windows import WindowSampler
from learners.network import Network
from learners.training.loading import batches
from learners.training.objectives import pitch_losses, task_losses


@dataclass(frozen=True)
class Step:
    """What a batch says of the weights. The next step may overwrite the tensors."""

    losses: dict[str, Tensor]
    gradients: list[Tensor | None]
    """For each parameter, unless no loss depends on it."""
    onsets: Tensor
    """How many the batch has."""


def steps_of(
    network: Network,
    sampler: WindowSampler,
    teachers: Sequence[Network],
    first: int,
    *,
    pretraining: bool,
) -> Iterator[Step]:
    """From the step `first` on, without end. The `teachers` take turns."""
    turns: Sequence[Network | None] = teachers or [None]
    if not pretraining and all(map(_is_recordable, (network, *teachers))):
        yield from _replayed(network, sampler, turns, first)
    for number, batch in enumerate(batches(sampler, first, network.device), first):
        if pretraining:
            yield _step(network, pitch_losses(network, batch), batch)
        else:
            yield _step(network, task_losses(network, batch, turns[number % len(turns)]), batch)


def _is_recordable(network: Network) -> bool:
    has_fixed_steps = all(task.recordable for task in network.tasks.values())
    return network.device.type == "cuda" and network.config.encoder == "pyramid" and has_fixed_steps


def _step(network: Network, losses: dict[str, Tensor], batch: ModelGraph) -> Step:
    network.zero_grad()
    total = torch.stack(list(losses.values())).sum()
    # With frozen layers, a batch may have labels for none of the others.
    if total.requires_grad:
        total.backward()
    values = {name: loss.detach() for name, loss in losses.items()}
    return Step(values, [x.grad for x in network.parameters()], batch.window_starts[-1])


def _replayed(
    network: Network, sampler: WindowSampler, turns: Sequence[Network | None], first: int
) -> Iterator[Step]:
    loaded = batches(sampler, first, network.device, padded=True)
    batch = next(loaded)
    recordings, inputs = _recordings(network, batch, turns), _tensors(batch)
    for number in count(first):
        graph, step = recordings[number % len(recordings)]
        graph.replay()
        # The last window is the padding.
        yield replace(step, onsets=batch.window_starts[-2])
        torch._foreach_copy_(inputs, _tensors(next(loaded)))


def _recordings(
    network: Network, batch: ModelGraph, turns: Sequence[Network | None]
) -> list[tuple[torch.cuda.CUDAGraph, Step]]:
    """One for each teacher. A replay reads the batch's tensors, and writes those of its step."""
    memory, stream, recordings = torch.cuda.graph_pool_handle(), torch.cuda.Stream(), []
    stream.wait_stream(torch.cuda.current_stream())
    for teacher in turns:
        # Libraries set themselves up at their first call, which must not be recorded.
        with torch.cuda.stream(stream):
            _step(network, task_losses(network, batch, teacher), batch)
        graph = torch.cuda.CUDAGraph()
        with torch.cuda.graph(graph, memory, stream, capture_error_mode="thread_local"):
            step = _step(network, task_losses(network, batch, teacher), batch)
        recordings.append((graph, step))
    return recordings


def _tensors(batch: ModelGraph) -> list[Tensor]:
    stores = (*batch.node_stores, *batch.edge_stores, batch.targets)
    return [x for store in stores for x in store.values() if isinstance(x, Tensor)]
