"""The staves task: the upper or the lower staff for each note, also for grace notes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from torch import Tensor, nn
from torch.nn import functional

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.data.sample import NO_LABEL, Sample, Target
from learners.nn.encoder import Encoded
from learners.piece import Piece
from learners.task import Case, Evidence, Tally, Task
from learners.tasks.voices.reference import notated_case
from scoregraph.model.analysis import Item, StaffChoice


class StavesTask(Task):
    name = "staves"
    criterion = "staff accuracy"
    mixed = True

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        width = config.note_width
        blocks = (nn.LayerNorm(width), nn.Linear(width, width), nn.ReLU(), nn.Linear(width, 1))
        self.lower = nn.Sequential(*blocks)

    @classmethod
    def cases(cls, piece: Piece) -> list[Case]:
        return super().cases(piece) or notated_case(piece, cls.name)

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        lower = np.full(len(sample.note_x), NO_LABEL)
        for item in case.reference.of(StaffChoice):
            lower[item.note] = item.staff > 1
        return {"staves": Target("note", lower)}

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        lower, logits = batch.targets["staves"], self.lower(encoded.notes).squeeze(1).float()
        known = lower >= 0
        return 2 * functional.binary_cross_entropy_with_logits(logits[known], lower[known].float())

    def decode(self, evidence: Evidence) -> list[StaffChoice]:
        logits = self.lower(evidence.encoded.notes).squeeze(1).cpu().double()
        rows = zip(
            (1 + (logits > 0)).tolist(),
            logits.abs().sigmoid().numpy().round(4).tolist(),
            strict=True,
        )
        return [StaffChoice(note, *row) for note, row in enumerate(rows)]

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        found = {item.note: item.staff for item in estimated if isinstance(item, StaffChoice)}
        kinds, counts = np.where(case.score.notes.grace, "graces", "notes").tolist(), Counter[str]()
        for item in case.reference.of(StaffChoice):
            counts[kinds[item.note]] += 1
            counts[f"{kinds[item.note]} right"] += found.get(item.note) == item.staff
        return counts

    def figures(self, tally: Tally) -> dict[str, float]:
        kinds = {"staff accuracy": "notes", "staff accuracy of grace notes": "graces"}
        return {name: tally[f"{k} right"] / tally[k] for name, k in kinds.items() if tally[k]}
