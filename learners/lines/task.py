"""The lines task, in two passes.

The first links notes that touch. What it leaves open are the ends and the entries of phrases,
and the second links those across rests of any length. Both have few candidates per note.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from learners.config import Config
from learners.data.batch import FOLLOWS, Batch
from learners.data.sample import NO_LABEL, Sample, Target
from learners.encoders.base import Encoded
from learners.lines.assignment import assign
from learners.lines.reference import notated_lines
from learners.lines.scorer import Choices, LinkScorer
from learners.metrics import f1, match_counts
from learners.piece import Piece
from learners.task import Case, Evidence, Tally, Task
from scoregraph.analysis import Analysis, Item, Link
from scoregraph.arrays import expand_runs

_ENTRIES = 12
"""An end is weighed against this many entries after it, and an entry against as many ends."""


class LinesTask(Task):
    name = "lines"

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        self.touching = LinkScorer(config.note_width)
        self.resting = LinkScorer(config.note_width)

    @classmethod
    def cases(cls, piece: Piece) -> list[Case]:
        if stored := super().cases(piece):
            return stored
        if (notated := notated_lines(piece.score)) is None:
            return []
        return [Case(notated[0], Analysis(cls.name, "annotation", notated[1]), piece.corpus)]

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        """How many notes ahead the successor is and how many back the predecessor; 0 for none."""
        steps = np.zeros((len(sample.note_x), 2), dtype=np.int64)
        for link in case.reference.of(Link):
            steps[link.first, 0] = steps[link.second, 1] = link.second - link.first
        steps[case.score.notes.grace] = NO_LABEL
        return {"lines": Target("note", steps)}

    def _first_pass(self, encoded: Encoded, batch: Batch) -> Choices:
        lasts = batch.note_times[:, 1] > batch.note_times[:, 0]
        touch = (batch.edge_kind == FOLLOWS) & lasts[batch.edge_target]
        choices: Choices = self.touching(
            encoded.notes, batch, batch.edge_source[touch], batch.edge_target[touch]
        )
        return choices

    def _second_pass(self, encoded: Encoded, batch: Batch, taken: tuple[Tensor, Tensor]) -> Choices:
        times = batch.note_times.cpu().double().numpy()
        lasts = times[:, 1] > times[:, 0]
        ends, entries = (np.setdiff1d(np.flatnonzero(lasts), side.cpu()) for side in taken)
        window = batch.note_window.cpu().numpy()
        onset, offset = (times + (window * (times.max() + 1))[:, None]).T
        ends = ends[np.argsort(offset[ends], kind="stable")]
        after = np.searchsorted(onset[entries], offset[ends], side="right")
        before = np.searchsorted(offset[ends], onset[entries], side="left")
        ahead = expand_runs(after, np.minimum(after + _ENTRIES, len(entries)))
        back = expand_runs(np.maximum(before - _ENTRIES, 0), before)
        first = ends[np.concatenate([ahead[0], back[1]])]
        second = entries[np.concatenate([ahead[1], back[0]])]
        pairs = np.unique((first * len(times) + second)[window[first] == window[second]])
        sides = (
            torch.from_numpy(side).to(encoded.notes.device) for side in divmod(pairs, len(times))
        )
        choices: Choices = self.resting(encoded.notes, batch, *sides)
        return choices

    def labelled_loss(self, encoded: Encoded, batch: Batch) -> Tensor:
        ahead = batch.targets["lines"][:, 0]
        touching = self._first_pass(encoded, batch)
        true = touching.second - touching.first == ahead[touching.first]
        resting = self._second_pass(encoded, batch, (touching.first[true], touching.second[true]))
        return (_surprise(touching, ahead) + _surprise(resting, ahead)) * 4 / len(ahead)

    def decode(self, evidence: Evidence) -> list[Link]:
        touching = self._first_pass(evidence.encoded, evidence.batch)
        chosen, links = _choose(touching)
        taken = (touching.first[chosen], touching.second[chosen])
        links += _choose(self._second_pass(evidence.encoded, evidence.batch, taken))[1]
        return sorted(links, key=lambda link: link.first)

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        true = {(link.first, link.second) for link in case.reference.of(Link)}
        found = {(link.first, link.second) for link in estimated if isinstance(link, Link)}
        return match_counts("link", true, found)

    def figures(self, tally: Tally) -> dict[str, float]:
        return {
            "link F1": f1(tally, "link"),
            "precision": tally["link hits"] / max(tally["link found"], 1),
            "recall": tally["link hits"] / max(tally["link true"], 1),
        }


def _surprise(choices: Choices, ahead: Tensor) -> Tensor:
    """The negative log likelihood. A note whose true partner is no candidate should pick none."""
    true = choices.second - choices.first == ahead[choices.first]
    ends = choices.ends.index_fill(0, choices.first[true], 0)
    begins = choices.begins.index_fill(0, choices.second[true], 0)
    known = ahead >= 0
    # A note with an unlabelled candidate before it may have its true predecessor there.
    entered = known.index_fill(0, choices.second[~known[choices.first]], False)
    chosen = (choices.onward + choices.backward * known[choices.second])[true]
    return -(chosen.sum() + (ends * known).sum() + (begins * entered).sum())


def _choose(choices: Choices) -> tuple[Tensor, list[Link]]:
    both = choices.onward + choices.backward
    gain = both - choices.ends[choices.first] - choices.begins[choices.second]
    first, second = choices.first.cpu().numpy(), choices.second.cpu().numpy()
    chosen = assign(first, second, gain.cpu().double().numpy())
    confidence = np.exp(both.cpu().double().numpy()[chosen] / 2).round(4)
    rows = zip(first[chosen].tolist(), second[chosen].tolist(), confidence.tolist(), strict=True)
    return torch.from_numpy(chosen).to(gain.device), [Link(*row) for row in rows]
