"""Learning from another network's probabilities, which say more than its labels would."""

import torch
from torch import Tensor

from learners.data.graph import ModelGraph
from learners.task import Lesson
from learners.tasks.harmony.chain import NumeralChain
from learners.tasks.harmony.committee import Head
from learners.tasks.harmony.loss import event_losses, over_time


def _drawn(scores: Tensor) -> Tensor:
    """A class for each row, drawn by its log probabilities: the best once Gumbel noise is added."""
    noise = -torch.empty_like(scores).exponential_().clamp(min=1e-20).log()
    return (scores + noise).argmax(1)


def _parts(head: Head, x: Tensor, key: Tensor, chord: Tensor) -> dict[str, Tensor]:
    return {
        "keys": head.keys(x),
        "chords": head.chords(x, key),
        "inversions": head.inversions(x, chord[:, None])[:, 0],
        "tonicizations": head.tonicizations(x, key, chord[:, None])[:, 0],
    }


def lesson_of(head: Head, x: Tensor) -> Lesson:
    """The probabilities of each part of the numeral, given a key and a chord drawn from them."""
    key = _drawn(head.keys(x))
    chord = _drawn(head.chords(x, key))
    shares = {name: scores.exp() for name, scores in _parts(head, x, key, chord).items()}
    return shares | {"key": key, "chord": chord, "events": head.event_logits(x).sigmoid()}


def lesson_loss(
    head: NumeralChain, x: Tensor, borders: Tensor | None, batch: ModelGraph, lesson: Lesson
) -> Tensor:
    """The cross entropy with a teacher, weighted like that with the labels."""
    parts = _parts(head, x, lesson["key"], lesson["chord"])
    likelihood = torch.stack([(lesson[name] * own).sum(1) for name, own in parts.items()]).sum(0)
    logits, events = head.event_logits(x).float(), lesson["events"]
    shared = min(logits.shape[1], events.shape[1])
    of_events = event_losses(logits[:, :shared], borders, events[:, :shared])
    return of_events.mean() - over_time(likelihood, batch)
