"""Heads that give each onset its log probabilities of the six cadence types and of none.

Labels are bits, one for each class that the reference allows, or negative where it says nothing.
"""

from abc import ABC, abstractmethod

import torch
from torch import Tensor, nn

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.nn.chain_block import Chain
from learners.nn.encoder import Encoded
from scoregraph.model.analysis import CADENCE_TYPES

NONE = len(CADENCE_TYPES)
CLASSES = NONE + 1


class CadenceHead(nn.Module, ABC):
    @abstractmethod
    def scores(self, encoded: Encoded, batch: ModelGraph) -> Tensor: ...

    @abstractmethod
    def loss(self, encoded: Encoded, batch: ModelGraph, bits: Tensor) -> Tensor: ...


def single_classes(bits: Tensor) -> Tensor:
    """For heads that need one class per label: whatever may be no cadence is none."""
    return bits.clamp(min=1).float().log2().long()


def partial_loss(scores: Tensor, bits: Tensor) -> Tensor:
    """The negative log probability of the classes that each label allows."""
    classes = torch.arange(CLASSES, device=bits.device)
    allowed = (bits[:, None] < 0) | (bits[:, None] >> classes & 1).bool()
    return -scores.masked_fill(~allowed, -torch.inf).logsumexp(1).mean()


class ChainHead(CadenceHead):
    """Two small blocks along the onsets, trained on the true balance of the classes."""

    WEIGHT = 6.0
    """About one onset in fifty is a cadence, so unweighted it would barely shape the encoder."""

    def __init__(self, config: Config) -> None:
        super().__init__()
        width = max(config.width // 2, 4)
        self.narrow = nn.Linear(config.width, width)
        self.chain = Chain(2, width, config.dropout)
        self.classify = nn.Linear(width, CLASSES)
        with torch.no_grad():
            self.classify.bias[NONE] = 5

    def scores(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        logits: Tensor = self.classify(self.chain(self.narrow(encoded.onsets), batch.onset_window))
        return logits.float().log_softmax(1)

    def opinions(self, encoded: Encoded, batch: ModelGraph) -> list[Tensor]:
        """The scores of each part of the head that learns alone."""
        return [self.scores(encoded, batch)]

    def loss(self, encoded: Encoded, batch: ModelGraph, bits: Tensor) -> Tensor:
        losses = [partial_loss(scores, bits) for scores in self.opinions(encoded, batch)]
        return self.WEIGHT * torch.stack(losses).sum()

    def taught_loss(self, encoded: Encoded, batch: ModelGraph, shares: Tensor) -> Tensor:
        """The cross entropy with a teacher's `shares`, and the loss on any labels."""
        opinions = self.opinions(encoded, batch)
        losses = [-(shares * scores).sum(1).mean() for scores in opinions]
        if (bits := batch.targets.get("cadence")) is not None:
            losses += [partial_loss(scores, bits) for scores in opinions]
        return self.WEIGHT * torch.stack(losses).sum()
