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

from learners.data.sample import Sample
from learners.data.windows import WindowSampler
from learners.devices import has_bfloat16, tuned_processor
from learners.network import Network
from learners.training.checkpoint import Spent, load_checkpoint, save_checkpoint
from learners.training.optimizer import Optimizer
from learners.training.steps import Step, steps_of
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
    if device.type == "cuda" and config.gpu_windows:
        config = config.model_copy(update={"windows": config.gpu_windows})
    recent: dict[str, list[float]] = defaultdict(list)
    steps: Iterator[Step] | None = None
    pretraining = False

    def progress() -> float:
        return spent.steps / config.steps if config.steps else spent.seconds / 60 / config.minutes

    network.train()
    network.encoder.train(not config.freeze)
    while progress() < 1:
        if time.time() >= until:
            save_checkpoint(folder / CHECKPOINT, network, None, spent)
            raise OutOfTimeError(progress())
        started = _clock(device)
        if steps is None or pretraining != (progress() < config.pretrain):
            pretraining = progress() < config.pretrain
            sampler = WindowSampler(samples, config, with_unlabelled=pretraining or bool(teachers))
            steps = steps_of(network, sampler, teachers, spent.steps, pretraining=pretraining)
        torch.manual_seed(config.seed * 1_000_003 + spent.steps)
        for task in network.tasks.values():
            task.progress = progress()
        try:
            step = next(steps)
            optimizer.step(step.gradients, progress())
        except torch.OutOfMemoryError:
            if config.window < 16:
                raise InputError("The device has too little memory for this network.") from None
            config, steps = config.model_copy(update={"window": config.window // 2}), None
            continue
        # Reading the losses waits for a GPU, so the optimizer's work is queued before.
        losses = {name: loss.item() for name, loss in step.losses.items()}
        if not math.isfinite(sum(losses.values())):
            raise InputError("Training has diverged. Lower the `rate`.")
        spent.steps += 1
        spent.onsets += int(step.onsets)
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


def _clock(device: torch.device) -> float:
    """On a processor only the run's own time counts, so a busy machine trains as good a model."""
    return (
        time.process_time() / torch.get_num_threads() if device.type == "cpu" else time.monotonic()
    )
