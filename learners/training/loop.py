"""The steps of a training run."""

import json
import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
import torch

from learners.data.graph import ModelGraph
from learners.data.sample import Sample
from learners.data.windows import WindowSampler
from learners.devices import has_bfloat16, tuned_processor
from learners.network import Network
from learners.training.checkpoint import Spent, load_checkpoint, save_checkpoint
from learners.training.loading import batches
from learners.training.objectives import pitch_losses, task_losses
from learners.training.optimizer import Optimizer
from scoregraph.errors import InputError

CHECKPOINT = "checkpoint.safetensors"
CURVE = "curve.jsonl"
CHECKPOINT_STEPS = 100

Report = Callable[[float, str], None]
"""Gets the share of the run that is done, and a line for the user."""


class OutOfTimeError(Exception):
    """The run has stopped at its given time. Its argument is the share that is done."""


@tuned_processor()
def fit(
    network: Network,
    samples: Sequence[Sample],
    folder: Path,
    report: Report,
    teachers: Sequence[Network] = (),
    until: float = math.inf,
) -> Spent:
    """Train until the budget is spent, going on from the checkpoint in `folder` if there is one.

    The `teachers` take turns. At `until`, in seconds since the epoch, the run leaves a small
    checkpoint and raises `OutOfTimeError`.
    """
    config, device = network.config, network.device
    optimizer = Optimizer(network, torch.bfloat16 if has_bfloat16(device) else torch.float32)
    spent = load_checkpoint(folder / CHECKPOINT, network, optimizer)
    on_gpu = device.type == "cuda"
    sampler = WindowSampler(samples, config)
    sampler.windows = config.gpu_windows if on_gpu and config.gpu_windows else config.windows
    recent: dict[str, list[float]] = defaultdict(list)
    loaded: Iterator[ModelGraph] | None = None

    def progress() -> float:
        return spent.steps / config.steps if config.steps else spent.seconds / 60 / config.minutes

    network.train()
    network.encoder.train(not config.freeze)
    while progress() < 1:
        if time.time() >= until:
            save_checkpoint(folder / CHECKPOINT, network, None, spent)
            raise OutOfTimeError(progress())
        started = _clock(device)
        with_unlabelled = bool(teachers) or progress() < config.pretrain
        if loaded is None or sampler.with_unlabelled != with_unlabelled:
            sampler.with_unlabelled = with_unlabelled
            loaded = batches(sampler, spent.steps, device)
        torch.manual_seed(config.seed * 1_000_003 + spent.steps)
        teacher = teachers[spent.steps % len(teachers)] if teachers else None
        try:
            batch = next(loaded)
            losses = _step(network, optimizer, batch, teacher, progress())
        except torch.OutOfMemoryError:
            if sampler.window < 16:
                raise InputError("The device has too little memory for this network.") from None
            sampler.window, loaded = sampler.window // 2, None
            continue
        spent.steps += 1
        spent.onsets += len(batch.onset_x)
        spent.seconds += _clock(device) - started
        for name, loss in losses.items():
            recent[name].append(loss)
        means = {name: round(float(np.mean(recent[name])), 4) for name in losses}
        if spent.steps % CHECKPOINT_STEPS == 0 or progress() >= 1:
            save_checkpoint(folder / CHECKPOINT, network, optimizer, spent)
            with (folder / CURVE).open("a") as curve:
                print(json.dumps(asdict(spent) | {"loss": means}), file=curve)
            recent.clear()
        report(min(progress(), 1), f"Step {spent.steps}, loss {sum(means.values()):.3f}")
    network.eval()
    return spent


def _step(
    network: Network,
    optimizer: Optimizer,
    batch: ModelGraph,
    teacher: Network | None,
    progress: float,
) -> dict[str, float]:
    """Returns each task's loss."""
    for task in network.tasks.values():
        task.progress = progress
    if progress < network.config.pretrain:
        losses = pitch_losses(network, batch)
    else:
        losses = task_losses(network, batch, teacher)
    stacked = torch.stack(list(losses.values()))
    values = stacked.tolist()
    if not np.isfinite(values).all():
        raise InputError("Training has diverged. Lower the `rate`.")
    optimizer.step(stacked.sum(), progress)
    return dict(zip(losses, values, strict=True))


def _clock(device: torch.device) -> float:
    """On a processor only the run's own time counts, so a busy machine trains as good a model."""
    return (
        time.process_time() / torch.get_num_threads() if device.type == "cpu" else time.monotonic()
    )
