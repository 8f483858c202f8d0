"""Lines in two passes, as in the shipped model.

The first links notes that touch. What it leaves open are the ends and the entries of phrases,
and the second links those across rests of any length. Both have few candidates per note.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from torch import Tensor

from learners.config import Config
from learners.data.graph import FOLLOWS_EDGES, ModelGraph
from learners.decoding.candidates import lasting, near_pairs
from learners.decoding.choices import Choices
from learners.nn.encoder import Encoded
from learners.nn.link_scorer import LinkScorer
from learners.task import Evidence
from learners.tasks.lines.task import LinesTask
from scoregraph.model.analysis import Link

_ENTRIES = 12
"""An end is weighed against this many entries after it, and an entry against as many ends."""


class TwoPassLines(LinesTask):
    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        self.touching = LinkScorer(config.note_width)
        self.resting = LinkScorer(config.note_width)

    def _first_pass(self, encoded: Encoded, batch: ModelGraph) -> Choices:
        onset, offset = batch.note_times.T
        source, target = batch[FOLLOWS_EDGES].edge_index
        touch = offset[target] > onset[target]
        choices: Choices = self.touching(encoded.notes, batch, source[touch], target[touch])
        return choices

    def _second_pass(
        self, encoded: Encoded, batch: ModelGraph, taken: tuple[Tensor, Tensor]
    ) -> Choices:
        ends, entries = (np.setdiff1d(lasting(batch), side.cpu()) for side in taken)
        pairs = near_pairs(batch, ends, entries, batch.note_window, _ENTRIES, touching=False)
        choices: Choices = self.resting(encoded.notes, batch, *pairs)
        return choices

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        ahead = batch.targets["lines"]
        touching = self._first_pass(encoded, batch)
        true = touching.second - touching.first == ahead[touching.first]
        resting = self._second_pass(encoded, batch, (touching.first[true], touching.second[true]))
        return (touching.surprise(ahead) + resting.surprise(ahead)) * 4 / len(ahead)

    def decode(self, evidence: Evidence) -> list[Link]:
        touching = self._first_pass(evidence.encoded, evidence.batch)
        chosen, links = touching.best()
        taken = (touching.first[chosen], touching.second[chosen])
        links += self._second_pass(evidence.encoded, evidence.batch, taken).best()[1]
        return sorted(links, key=lambda link: link.first)
