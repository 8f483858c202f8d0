"""The onsets around an item, as a function of weights on their notes, relations and features."""

import numpy as np
import torch
from torch import Tensor

from learners.data.batch import collate
from learners.data.graph import NOTE_EDGE_TYPES, ModelGraph
from learners.data.windows import Window
from learners.explanation.targets import claim_of
from learners.network import Network
from learners.nn.encoder import Encoded
from learners.task import Evidence
from scoregraph.arrays import containing
from scoregraph.model.analysis import Cadence, Harmony
from scoregraph.model.relations import RELATIONS

REACH = 96
"""Onsets to either side."""

_RELATION_OF_EDGE_TYPE = [
    RELATIONS.index(name.removeprefix("rev_").upper()) for _, name, _ in NOTE_EDGE_TYPES
]

Weights = tuple[Tensor, Tensor, Tensor, Tensor]
"""Of the notes, the relations, the features of notes, and the features of onsets."""


class Neighbourhood(torch.nn.Module):
    """Its input is rows of `Weights`, all ones for the music as it is."""

    def __init__(
        self, network: Network, task: str, evidence: Evidence, item: Harmony | Cadence
    ) -> None:
        super().__init__()
        sample, self.network = evidence.sample, network
        end = item.offset_ticks if isinstance(item, Harmony) else item.onset_ticks + 1
        # A figure may end, and so a harmony start, where no note does.
        first, last = containing(sample.onset_ticks, np.array([item.onset_ticks, end - 1])).tolist()
        last = min(last + 1, first + REACH)
        window = Window(sample, max(first - REACH, 0), min(last + REACH, sample.texture.onsets))
        self.batch = batch = collate([window], network.device)
        self.written_notes = sample.texture.first_note[window.start] + np.arange(len(batch.note_x))
        """For each of its notes, the position in the written score, or `ADDED`."""
        if evidence.realisation:
            self.written_notes = evidence.realisation.origins[self.written_notes]
        self.own = slice(first - window.start, last - window.start)
        self.claim = claim_of(network.tasks[task], item, self.own, int(sample.onset_shift[first]))
        # A relation and its reverse are one.
        edge_index, edge_type = batch.note_edges()
        self._source, ends = edge_index[0], edge_index.sort(0).values
        kind = edge_type.new_tensor(_RELATION_OF_EDGE_TYPE)[edge_type]
        self.relations, self._relation = torch.cat([kind[None], ends]).unique(
            dim=1, return_inverse=True
        )

    def ones(self) -> Weights:
        x, y = self.batch.note_x, self.batch.onset_x
        return (
            x.new_ones(1, len(x)),
            x.new_ones(1, self.relations.shape[1]),
            x.new_ones(1, x.shape[1]),
            x.new_ones(1, y.shape[1]),
        )

    def _seen(
        self, notes: Tensor, relations: Tensor, of_notes: Tensor, of_onsets: Tensor
    ) -> tuple[Encoded, ModelGraph]:
        batch = self.batch.masked(
            note_x=self.batch.note_x * of_notes,
            onset_x=self.batch.onset_x * of_onsets,
            note_weight=notes,
            edge_weight=relations[self._relation] * notes[self._source],
        )
        return self.network.encoder(batch), batch

    def forward(self, *weights: Tensor) -> Tensor:
        return torch.stack(
            [self.claim.score(*self._seen(*row)) for row in zip(*weights, strict=True)]
        )

    @torch.no_grad()
    def holds(self, notes: Tensor, relations: Tensor) -> bool:
        """With only the notes and relations that are marked."""
        _, _, of_notes, of_onsets = self.ones()
        return self.claim.holds(
            *self._seen(notes.float(), relations.float(), of_notes[0], of_onsets[0])
        )
