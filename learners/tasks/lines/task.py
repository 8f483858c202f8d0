"""The lines task: what its heads have in common."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from learners.config import Config
from learners.data.sample import NO_LABEL, Sample, Target
from learners.designs import design
from learners.metrics import f1, match_counts
from learners.piece import Piece
from learners.task import Case, Tally, Task
from learners.tasks.lines.reference import notated_lines
from scoregraph.model.analysis import Analysis, Item, Link


class LinesTask(Task):
    name = "lines"
    criterion = "link F1"
    mixed = True

    @classmethod
    def build(cls, config: Config, vocabulary: Mapping[str, Any]) -> Task:
        task: Task = design("lines", config.link_head)(config, vocabulary)
        return task

    @classmethod
    def cases(cls, piece: Piece) -> list[Case]:
        if stored := super().cases(piece):
            return stored
        if (notated := notated_lines(piece.score)) is None:
            return []
        return [Case(notated[0], Analysis(cls.name, "annotation", notated[1]), piece.corpus)]

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        """How many notes ahead the successor is; 0 for none."""
        steps = np.full(len(sample.note_x), 0 if case.reference.checked is None else NO_LABEL)
        for link in case.reference.of(Link):
            steps[link.first] = link.second - link.first
        steps[case.score.notes.grace] = NO_LABEL
        return {"lines": Target("note", steps)}

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        true = {(link.first, link.second) for link in case.reference.of(Link)}
        found = {(link.first, link.second) for link in estimated if isinstance(link, Link)}
        if case.reference.checked is not None:
            found = {pair for pair in found if pair[0] in dict(true)}
        return match_counts("link", true, found)

    def figures(self, tally: Tally) -> dict[str, float]:
        return {
            "link F1": f1(tally, "link"),
            "precision": tally["link hits"] / max(tally["link found"], 1),
            "recall": tally["link hits"] / max(tally["link true"], 1),
        }
