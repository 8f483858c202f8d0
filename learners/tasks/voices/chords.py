"""The chords task: which of the notes that start and end together are one chord."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from learners.config import Config
from learners.data.graph import ONSET_EDGES, ModelGraph
from learners.data.sample import Sample, Target
from learners.designs import design
from learners.metrics import f1, match_counts
from learners.nn.encoder import Encoded
from learners.nn.interval_conv import INTERVALS, interval_class
from learners.piece import Piece
from learners.task import Case, Evidence, Tally, Task
from learners.tasks.voices.reference import notated_case
from scoregraph.arrays import Ints
from scoregraph.model.analysis import ChordNotes, Item

_BETWEEN = 6


class PairHead(nn.Module):
    """From the two notes, their interval, and how many notes lie between them."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.sides = nn.Sequential(nn.LayerNorm(width), nn.Linear(width, 2 * width))
        self.places = nn.Embedding(INTERVALS + _BETWEEN, width)
        self.score = nn.Sequential(
            nn.ReLU(), nn.Linear(width, width), nn.ReLU(), nn.Linear(width, 1)
        )
        nn.init.normal_(self.places.weight, std=0.2)

    def forward(self, notes: Tensor, batch: ModelGraph, low: Tensor, high: Tensor) -> Tensor:
        lower, upper = self.sides(notes).chunk(2, dim=1)
        lower, upper = lower.index_select(0, low), upper.index_select(0, high)
        places = self.places(interval_class(batch.note_midi[high] - batch.note_midi[low]))
        places = places + self.places(INTERVALS - 1 + (high - low).clamp(max=_BETWEEN))
        logits: Tensor = self.score(lower + upper + lower * upper + places).squeeze(1).float()
        return logits


class ChordsTask(Task):
    name = "chords"
    criterion = "chord F1"
    mixed = True

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        self.head = design("chords", config.link_head)(config.note_width)

    @classmethod
    def cases(cls, piece: Piece) -> list[Case]:
        return super().cases(piece) or notated_case(piece, cls.name)

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        """How many notes back the lowest note of the chord is."""
        lowest = lowest_notes(len(sample.note_x), case.reference.of(ChordNotes))
        return {"chords": Target("note", np.arange(len(lowest)) - lowest)}

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        back, (low, high) = batch.targets["chords"], _synchronous(batch)
        logits = self.head(encoded.notes, batch, low, high)
        same = (low - back[low] == high - back[high]).float()
        losses = functional.binary_cross_entropy_with_logits(logits, same, reduction="none")
        return 2 * (losses * (back[low] >= 0)).sum() / len(back)

    def decode(self, evidence: Evidence) -> list[ChordNotes]:
        low, high = _synchronous(evidence.batch)
        shares = self.head(evidence.encoded.notes, evidence.batch, low, high).sigmoid()
        pairs = zip(low.tolist(), high.tolist(), strict=True)
        return cluster(dict(zip(pairs, shares.tolist(), strict=True)))

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        true, found = (
            [pair for x in items if isinstance(x, ChordNotes) for pair in combinations(x.notes, 2)]
            for items in (case.reference.items, estimated)
        )
        return match_counts("chord", true, found)

    def figures(self, tally: Tally) -> dict[str, float]:
        return {"chord F1": f1(tally, "chord")}


def lowest_notes(count: int, chords: Sequence[ChordNotes]) -> Ints:
    """For each note, the lowest of its chord, which stands for the chord."""
    lowest = np.arange(count)
    for chord in chords:
        lowest[list(chord.notes)] = chord.notes[0]
    return lowest


def _synchronous(batch: ModelGraph) -> tuple[Tensor, Tensor]:
    low, high = batch[ONSET_EDGES].edge_index
    onset, offset = batch.note_times.T
    same = (low < high) & (offset[low] == offset[high])
    same &= (onset[low] == onset[high]) & (offset[low] > onset[low])
    kept = torch.nonzero(same).squeeze(1)
    return low[kept], high[kept]


def cluster(shares: Mapping[tuple[int, int], float]) -> list[ChordNotes]:
    """Join groups, the surest pair first, while the pairs between them are likelier than not."""
    groups: dict[int, list[int]] = {}
    for _, low, high in sorted((-share, *pair) for pair, share in shares.items() if share > 0.5):
        one, other = groups.get(low, [low]), groups.get(high, [high])
        if (
            one is not other
            and fmean(shares[min(a, b), max(a, b)] for a in one for b in other) > 0.5
        ):
            joined = sorted(one + other)
            groups |= dict.fromkeys(joined, joined)
    return [
        ChordNotes(tuple(notes), round(fmean(shares[pair] for pair in combinations(notes, 2)), 4))
        for note, notes in sorted(groups.items())
        if note == notes[0]
    ]
