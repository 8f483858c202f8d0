"""A small network that gives a candidate a probability from its features."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch
from scipy.special import expit
from torch import Tensor, nn
from torch.nn import functional

from learners.tasks.motifs.lines import Features
from scoregraph.arrays import Floats

BIAS = "bias"
_STEPS, _BATCH, _RATE = 400, 1024, 0.03
_WEIGHTS = ("direct", "inner", "outer")


class Lesson(NamedTuple):
    """The candidates of one piece."""

    features: Features
    targets: Floats
    """From 0 to 1."""


class Judge(nn.Module):
    """A logistic regression with `hidden` rectifiers beside it.

    What it learns is added to a rule of thumb, the `prior` weights by feature, so that it answers
    before it is fitted. The weights are buffers, which the training of the encoder leaves alone.
    """

    centre: Tensor
    scale: Tensor
    direct: Tensor
    inner: Tensor
    outer: Tensor

    def __init__(
        self, features: int, prior: Mapping[str, float], *, hidden: int = 0, hold: float = 0.01
    ) -> None:
        super().__init__()
        self.prior, self.hold = prior, hold
        inner = torch.randn(features + 1, hidden, generator=torch.Generator().manual_seed(0))
        self.register_buffer("centre", torch.zeros(features))
        self.register_buffer("scale", torch.zeros(features))
        self.register_buffer("direct", torch.zeros(features + 1))
        self.register_buffer("inner", inner / 16)
        self.register_buffer("outer", torch.zeros(hidden))

    def forward(self, features: Features) -> Floats:
        """The probability of each candidate."""
        inputs = self._inputs(_table(features))
        direct, inner, outer = (self.get_buffer(name).cpu().numpy() for name in _WEIGHTS)
        learned = inputs @ direct + np.maximum(inputs @ inner, 0) @ outer
        return np.asarray(expit(self._prior_odds(features) + learned))

    @torch.inference_mode(False)
    @torch.enable_grad()
    def fit(self, lessons: Sequence[Lesson]) -> None:
        """The fewer pieces there are, the nearer the weights stay to what they were."""
        lessons = [lesson for lesson in lessons if len(lesson.targets)]
        if not lessons:
            return
        table = np.vstack([_table(lesson.features) for lesson in lessons])
        if not self.scale.any():
            self.centre.copy_(torch.from_numpy(table.mean(axis=0)))
            self.scale.copy_(torch.from_numpy(1 / (table.std(axis=0) + 0.05)))
        inputs = torch.from_numpy(self._inputs(table))
        prior = torch.tensor(np.concatenate([self._prior_odds(x.features) for x in lessons]))
        targets = torch.tensor(np.concatenate([x.targets for x in lessons])).float()
        # A long piece has more candidates than it has things to teach.
        shares = np.concatenate([np.full(len(x.targets), len(x.targets) ** -0.5) for x in lessons])
        drawn = np.random.default_rng(0).choice(
            len(shares), (_STEPS, _BATCH), p=shares / shares.sum()
        )
        before = [self.get_buffer(name).cpu().clone() for name in _WEIGHTS]
        direct, inner, outer = weights = [x.clone().requires_grad_() for x in before]
        optimizer = torch.optim.Adam(weights)
        for step, rows in enumerate(torch.from_numpy(drawn)):
            optimizer.param_groups[0]["lr"] = _RATE * (1 - step / _STEPS)
            odds = prior[rows] + inputs[rows] @ direct + (inputs[rows] @ inner).relu() @ outer
            moves = [now - then for now, then in zip(weights, before, strict=True)]
            moves[0] = moves[0][:-1]  # The bias is free.
            loss = functional.binary_cross_entropy_with_logits(odds, targets[rows])
            loss += self.hold / len(lessons) * sum(move.square().sum() for move in moves)
            optimizer.zero_grad()
            torch.autograd.backward(loss)
            optimizer.step()
        for name, weight in zip(_WEIGHTS, weights, strict=True):
            self.get_buffer(name).copy_(weight.detach())

    def _inputs(self, table: Floats) -> Floats:
        """In standard units, and with a column of ones."""
        inputs = np.ones((len(table), len(self.direct)), np.float32)
        inputs[:, :-1] = (table - self.centre.cpu().numpy()) * self.scale.cpu().numpy()
        return inputs.clip(-4, 4)

    def _prior_odds(self, features: Features) -> Floats:
        terms = [weight * features[name] for name, weight in self.prior.items() if name != BIAS]
        return np.asarray(self.prior[BIAS] + np.sum(terms, axis=0), np.float32)


def _table(features: Features) -> Floats:
    return np.array(list(features.values()), np.float32).T
