"""The harmony task: what its heads have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from learners.config import Config
from learners.data.sample import Sample, Target
from learners.designs import design
from learners.piece import Piece
from learners.task import Case, Evidence, Tally, Task
from learners.tasks.harmony.keys import joined
from learners.tasks.harmony.metrics import harmony_counts, harmony_figures
from learners.tasks.harmony.misplaced import without_misplaced
from learners.tasks.harmony.targets import common_numerals, harmony_targets
from scoregraph.model.analysis import Harmony, Item, KeySpan, Segment


class HarmonyTask(Task):
    name = "harmony"
    criterion = "numeral"

    @classmethod
    def build(cls, config: Config, vocabulary: Mapping[str, Any]) -> Task:
        task: Task = design("harmony", config.harmony_head)(config, vocabulary)
        return task

    @classmethod
    def cases(cls, piece: Piece) -> list[Case]:
        phrases = tuple(layer for layer in piece.readings("form")[:1] if layer.checked is None)
        return [replace(case, beside=phrases) for case in super().cases(piece)]

    @classmethod
    def build_vocabulary(cls, cases: Sequence[Case], config: Config) -> dict[str, Any]:
        if config.harmony_head == "chain":
            return {}
        return {"common": common_numerals(h for case in cases for h in case.reference.of(Harmony))}

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        harmonies = without_misplaced(case.score.notes, case.reference.of(Harmony))
        values = harmony_targets(harmonies, sample.onset_ticks)
        targets = {"harmony": Target("onset", values)}
        phrases = [phrase for layer in case.beside for phrase in layer.of(Segment)]
        if ends := [p.arrival_ticks for p in phrases if p.arrival_ticks is not None]:
            targets["phrase end"] = Target("onset", np.isin(sample.onset_ticks, ends).astype(int))
        return targets

    def keys(self, evidence: Evidence) -> list[KeySpan]:
        """The keys alone."""
        found = (item for item in self.decode(evidence) if isinstance(item, Harmony))
        return joined(
            KeySpan(x.onset_ticks, x.duration_ticks, x.chord.key, x.confidence) for x in found
        )

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        found = [item for item in estimated if isinstance(item, Harmony)]
        return harmony_counts(case.score, case.reference.of(Harmony), found)

    def figures(self, tally: Tally) -> dict[str, float]:
        return harmony_figures(tally)
