"""Each note picks a successor or none, and a predecessor or none."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from learners.decoding.assignment import assign
from scoregraph.model.analysis import Link


@dataclass(frozen=True, eq=False)
class Choices:
    """Log probabilities."""

    first: Tensor
    second: Tensor
    onward: Tensor
    backward: Tensor
    """Per candidate."""
    ends: Tensor
    begins: Tensor
    """Per note."""

    def surprise(self, ahead: Tensor) -> Tensor:
        """The negative log likelihood, given how many notes ahead each note's successor is.

        A note whose true partner is no candidate should pick none.
        """
        true = self.second - self.first == ahead[self.first]
        ends = self.ends.index_fill(0, self.first[true], 0)
        begins = self.begins.index_fill(0, self.second[true], 0)
        known = ahead >= 0
        # A note with an unlabelled candidate before it may have its true predecessor there.
        entered = known.index_fill(0, self.second[~known[self.first]], False)
        chosen = (self.onward + self.backward * known[self.second])[true]
        return -(chosen.sum() + (ends * known).sum() + (begins * entered).sum())

    def best(self) -> tuple[Tensor, list[Link]]:
        """The likeliest links in which no note has two partners, and their candidates' indices."""
        both = self.onward + self.backward
        gain = both - self.ends[self.first] - self.begins[self.second]
        return best_links(self.first, self.second, gain, (both / 2).exp())


def best_links(
    first: Tensor, second: Tensor, gain: Tensor, confidence: Tensor
) -> tuple[Tensor, list[Link]]:
    sides = first.cpu().numpy(), second.cpu().numpy()
    chosen = assign(*sides, gain.cpu().double().numpy())
    shares = np.round(confidence.cpu().double().numpy()[chosen], 4)
    rows = zip(
        *(values.tolist() for values in (sides[0][chosen], sides[1][chosen], shares)), strict=True
    )
    return torch.from_numpy(chosen).to(gain.device), [Link(*row) for row in rows]
