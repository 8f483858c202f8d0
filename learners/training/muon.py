"""Muon: momentum whose matrix is made orthogonal before each step.

`torch.optim.Muon` always works in bfloat16, which most processors only emulate. This one takes
the precision as an argument, and treats all matrices of one shape in one batch.
"""

from collections import defaultdict
from collections.abc import Sequence

import torch
from torch import Tensor

_COEFFICIENTS = (3.4445, -4.775, 2.0315)
_ITERATIONS = 4
_MOMENTUM = 0.9


def orthogonalize(matrices: Tensor) -> Tensor:
    """Newton-Schulz iterations that push the singular values of [n, rows, columns] towards 1."""
    tall = matrices.shape[1] > matrices.shape[2]
    x = matrices.mT if tall else matrices
    x = x / x.norm(dim=(1, 2), keepdim=True).clamp(min=1e-12)
    a, b, c = _COEFFICIENTS
    for iteration in range(_ITERATIONS):
        gram = x @ x.mT
        if iteration == 0:
            # The Gram matrix bounds the largest singular value more tightly, which saves a round.
            bound = gram.norm(dim=(1, 2), keepdim=True).clamp(min=1e-12)
            x, gram = x / bound.sqrt(), gram / bound
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=b, alpha=c), x, beta=a)
    return x.mT if tall else x


class Muon:
    def __init__(self, matrices: Sequence[Tensor], weight_decay: float, dtype: torch.dtype) -> None:
        self.momenta = [torch.zeros_like(matrix) for matrix in matrices]
        self._matrices, self._weight_decay, self._dtype = matrices, weight_decay, dtype

    @torch.no_grad()
    def step(self, rate: float) -> None:
        groups: dict[torch.Size, list[int]] = defaultdict(list)
        for index, matrix in enumerate(self._matrices):
            if matrix.grad is not None:
                groups[matrix.shape].append(index)
        # On a GPU, the operations on lists are one kernel each.
        for shape, group in groups.items():
            matrices = [self._matrices[index] for index in group]
            momenta = [self.momenta[index] for index in group]
            gradients = [matrix.grad for matrix in matrices if matrix.grad is not None]
            torch._foreach_lerp_(momenta, gradients, 1 - _MOMENTUM)
            ahead = torch.stack(torch._foreach_lerp(gradients, momenta, _MOMENTUM))
            updates = orthogonalize(ahead.to(self._dtype)).float().contiguous()
            # This scale gives the updates the size of AdamW's, so that both share one rate.
            scale = 0.2 * max(shape) ** 0.5
            torch._foreach_mul_(matrices, 1 - rate * self._weight_decay)
            torch._foreach_add_(matrices, updates.unbind(), alpha=-rate * scale)
