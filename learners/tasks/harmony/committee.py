"""Two heads that decide together: the pyramid's and the circle's."""

from dataclasses import dataclass

import torch
from torch import Tensor

from learners.tasks.harmony.chain import NumeralChain


@dataclass(frozen=True)
class Committee:
    """Has the methods of a `NumeralChain`, each a weighted geometric mean of the two heads.

    Its states are those of the `first` head, with those of the `second` behind them.
    """

    first: NumeralChain
    second: NumeralChain
    width: int
    """Of the first head's states."""
    share: float
    """The weight of the second."""

    def _mean(self, method: str, x: Tensor, *classes: Tensor) -> Tensor:
        first: Tensor = getattr(self.first, method)(x[:, : self.width], *classes)
        return first.lerp(getattr(self.second, method)(x[:, self.width :], *classes), self.share)

    def keys(self, x: Tensor) -> Tensor:
        return self._mean("key_logits", x).log_softmax(1)

    def chords(self, x: Tensor, key: Tensor) -> Tensor:
        return self._mean("chord_logits", x, key).log_softmax(1)

    def inversions(self, x: Tensor, chord: Tensor) -> Tensor:
        return self._mean("inversions", x, chord).mT.log_softmax(1).mT

    def tonicizations(self, x: Tensor, key: Tensor, chord: Tensor) -> Tensor:
        return self._mean("tonicizations", x, key, chord).log_softmax(2)

    def event_logits(self, x: Tensor) -> Tensor:
        first = self.first.event_logits(x[:, : self.width])
        second = self.second.event_logits(x[:, self.width :])
        shared, own = second.tensor_split([first.shape[1]], dim=1)
        return torch.cat([first.lerp(shared, self.share), own], dim=1)


Head = NumeralChain | Committee
