"""The `motifs` task: the network's head, and what it learns from people's motifs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.data.sample import NO_LABEL, Sample, Target
from learners.metrics import f1, match_counts, weighted_counts
from learners.nn.encoder import Encoded
from learners.piece import Piece
from learners.stacked_task import StackedTask
from learners.task import Case, Evidence, Tally
from learners.tasks.motifs.caution import cautious
from learners.tasks.motifs.discovery import Discovery
from learners.tasks.motifs.metrics import establishment, motif_notes, notes_of, three_layer
from learners.tasks.motifs.variants import rearranged
from scoregraph.arrays import Floats
from scoregraph.model.analysis import Item, Occurrence
from scoregraph.model.downbeats import rebarred
from scoregraph.model.score import Score

_MOTIVIC, _STARTS, _ENDS = _QUESTIONS = range(3)
"""What the network says of a note: whether it is in an occurrence, and its first or last note."""
_USUAL_SHARES = (0.3, 0.04, 0.04)
"""The head starts from these, since a run is short."""
_LOSS_WEIGHTS = (1.0, 2.0, 2.0)
_MEASURES = {
    "establishment F1": establishment,
    "three-layer F1": three_layer,
    "motif note F1": motif_notes,
}


class MotifsTask(StackedTask):
    """The network judges single notes, and `discovery` makes motifs of those that recur."""

    name = "motifs"
    criterion = "three-layer F1"

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        width = config.note_width
        answers = nn.Linear(width, len(_QUESTIONS))
        answers.bias.data = torch.tensor(_USUAL_SHARES).logit()
        self.head = nn.Sequential(nn.LayerNorm(width), answers)
        self.is_cautious = config.motif_features
        """Without those features the texture is not known, and the network alone counts."""
        self.discovery = Discovery()

    def variant(self, piece: Piece, random: np.random.Generator) -> Piece:
        """See `Task`."""
        return rearranged(piece, random)

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        """Among corrections, a note is in no motif only if a person has rejected its occurrence."""
        reference = case.reference
        occurrences, is_complete = reference.of(Occurrence), reference.checked is None
        values = np.full((len(sample.note_x), len(_QUESTIONS)), 0 if is_complete else NO_LABEL)
        rejected = [x for x in reference.rejected if isinstance(x, Occurrence)]
        values[list(notes_of([*rejected, *occurrences]))] = 0
        for occurrence in occurrences:
            values[list(occurrence.notes), _MOTIVIC] = 1
            values[occurrence.notes[0], _STARTS] = values[occurrence.notes[-1], _ENDS] = 1
        return {self.name: Target("note", values)}

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        """See `Task`."""
        targets = batch.targets[self.name]
        known = targets[:, _MOTIVIC] != NO_LABEL
        logits = self.head(encoded.notes[known])
        weights = logits.new_tensor(_LOSS_WEIGHTS)
        return functional.binary_cross_entropy_with_logits(logits, targets[known].float(), weights)

    @torch.no_grad()
    def probabilities(self, evidence: Evidence) -> Floats:
        """[notes, 3]: that a note is in an occurrence, that it starts one, and that it ends one."""
        found: Floats = self.head(evidence.encoded.notes).sigmoid().cpu().numpy()
        if self.is_cautious:
            found[:, _MOTIVIC] = cautious(found[:, _MOTIVIC], evidence.sample)
        return found

    def fit_decoder(self, examples: Sequence[tuple[Case, Floats]]) -> None:
        """See `StackedTask`."""
        self.discovery.fit(
            [(_with_downbeats(x.score), own, x.reference.of(Occurrence)) for x, own in examples]
        )

    def decode(self, evidence: Evidence) -> list[Occurrence]:
        """See `Task`."""
        return self.discovery.find(_with_downbeats(evidence.score), self.probabilities(evidence))

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        """The piece's own figures. Where there are no motifs, it is right to find none."""
        true = case.reference.of(Occurrence)
        found = [x for x in estimated if isinstance(x, Occurrence)]
        own = {name: of(true, found).f1 if true or found else 1.0 for name, of in _MEASURES.items()}
        tally = match_counts("note", notes_of(true), notes_of(found))
        tally.update(weighted_counts(own | {"readings": 1}))
        return tally

    def figures(self, tally: Tally) -> dict[str, float]:
        """Means over the pieces, and the F1 of all their notes together."""
        means = {name: tally[name] / max(tally["readings"], 1) for name in _MEASURES}
        return means | {"motif note F1, pooled": f1(tally, "note")}


def _with_downbeats(score: Score) -> Score:
    """The search weighs where in the bar a figure starts, and MIDI's barlines are often wrong."""
    return score if score.spelled else rebarred(score)
