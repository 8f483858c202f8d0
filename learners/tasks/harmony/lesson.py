"""Learning from another network's probabilities, which say more than its labels would."""

import torch
from torch import Tensor
from torch.nn import functional

from learners.data.graph import ModelGraph
from learners.task import Lesson
from learners.tasks.harmony.chain import NumeralChain
from learners.tasks.harmony.committee import Head


def _drawn(scores: Tensor) -> Tensor:
    return (scores - torch.empty_like(scores).exponential_().clamp(min=1e-20).log()).argmax(1)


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
    likelihood = sum((lesson[name] * scores).sum(1) for name, scores in parts.items())
    weight = batch.onset_quarters.clamp(0.1, 4).sqrt()
    logits, events = head.event_logits(x).float(), lesson["events"]
    shared = min(logits.shape[1], events.shape[1])
    logits, events = logits[:, :shared], events[:, :shared]
    if borders is not None:
        logits = torch.cat([logits, borders[:, None]], dim=1)
        events = torch.cat([events, events[:, :1]], dim=1)
    of_events = functional.binary_cross_entropy_with_logits(logits, events, reduction="none")
    loss: Tensor = of_events.sum(1).mean() - (likelihood * weight).sum() / weight.sum()
    return loss
