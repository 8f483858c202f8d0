"""Which notes may follow which. Each note has few candidates, so the cost is linear."""

import numpy as np
import torch
from torch import Tensor

from learners.data.graph import ModelGraph
from scoregraph.arrays import Ints, distinct, expand_runs


def near_pairs(
    batch: ModelGraph, ends: Ints, entries: Ints, group: Tensor, reach: int, *, touching: bool
) -> tuple[Tensor, Tensor]:
    """Each of `ends` with the next `reach` of `entries`, and each entry with as many ends before.

    The two notes have the same `group`, which rises along the batch. They may touch, or must
    have a rest between them.
    """
    times, groups = batch.note_times.cpu().double().numpy(), group.cpu().numpy()
    onset, offset = (times + (groups * (times.max() + 1))[:, None]).T
    ends = ends[np.argsort(offset[ends], kind="stable")]
    after = np.searchsorted(onset[entries], offset[ends], side="left" if touching else "right")
    before = np.searchsorted(offset[ends], onset[entries], side="right" if touching else "left")
    ahead = expand_runs(after, np.minimum(after + reach, len(entries)))
    back = expand_runs(np.maximum(before - reach, 0), before)
    first = ends[np.concatenate([ahead[0], back[1]])]
    second = entries[np.concatenate([ahead[1], back[0]])]
    pairs = distinct((first * len(times) + second)[groups[first] == groups[second]])
    first, second = divmod(pairs, len(times))
    return torch.from_numpy(first).to(group.device), torch.from_numpy(second).to(group.device)


def lasting(batch: ModelGraph) -> Ints:
    """The notes that are no grace notes."""
    onset, offset = batch.note_times.T
    return np.flatnonzero((offset > onset).cpu().numpy())
