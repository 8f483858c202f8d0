"""What is explained: a number that the network gives for an item, and whether the item holds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from learners.data.graph import ModelGraph
from learners.data.slots import FIFTHS, wrap
from learners.nn.encoder import Encoded
from learners.task import Task
from learners.tasks.cadence.task import CadenceTask
from learners.tasks.harmony.chain_task import ChainHarmony
from learners.tasks.harmony.classes import QUALITY_NAMES
from scoregraph.errors import InputError
from scoregraph.model.analysis import CADENCE_TYPES, Cadence, Harmony, Item


@dataclass(frozen=True)
class Claim:
    score: Callable[[Encoded, ModelGraph], Tensor]
    """A log probability."""
    holds: Callable[[Encoded, ModelGraph], bool]


def claim_of(task: Task, item: Item, onsets: slice, shift: int) -> Claim:
    """`onsets` are the item's within the batch, and `shift` leads from fifths to slots."""
    if isinstance(task, CadenceTask) and isinstance(item, Cadence) and item.type in CADENCE_TYPES:
        kind = CADENCE_TYPES.index(item.type)

        def share(encoded: Encoded, batch: ModelGraph) -> Tensor:
            return task.head.scores(encoded, batch)[onsets.start, kind]

        return Claim(share, lambda *seen: bool(share(*seen).exp() >= task.threshold(item.type)))
    if isinstance(task, ChainHarmony) and isinstance(item, Harmony):
        chord = item.chord
        key = 2 * (chord.key.tonic + shift) + chord.key.minor
        # A chord symbol may be spelled further from the key than the network reaches.
        root = int(wrap(np.array(chord.root + shift), FIFTHS))
        name = root * len(QUALITY_NAMES) + QUALITY_NAMES.index(chord.quality)

        def parts(encoded: Encoded, batch: ModelGraph) -> list[tuple[Tensor, int]]:
            weight = batch.onset_quarters[onsets, None].clamp(0.05, 2)
            head = task.deciding_head(encoded, task.decoding)
            states = task.onset_outputs(encoded, batch)
            x = (states[onsets] * weight).sum(0, keepdim=True) / weight.sum()
            given = torch.tensor([[key, name]], device=x.device)
            return [
                (head.keys(x)[0], key),
                (head.chords(x, given[:, 0])[0], name),
                (head.inversions(x, given[:, 1:])[0, 0], chord.inversion),
            ]

        # The decoder takes the key from the whole piece, so only the chord must be the best here.
        return Claim(
            lambda *seen: torch.stack([scores[index] for scores, index in parts(*seen)]).sum(),
            lambda *seen: all(int(scores.argmax()) == index for scores, index in parts(*seen)[1:]),
        )
    raise InputError("Only tonal cadences, and harmonies of the `chain` head, can be explained.")
