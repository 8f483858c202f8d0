"""The `patterns` task. Its parameters are the ranker's weights."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import torch
from torch import nn

from learners.config import Config
from learners.metrics import f1
from learners.piece import Piece
from learners.rule_task import Example, RuleTask
from learners.task import Case, Tally
from learners.tasks.patterns.finder import find_patterns
from learners.tasks.patterns.kinds import ranked_kinds
from learners.tasks.patterns.lessons import lessons_of
from learners.tasks.patterns.metrics import pattern_counts
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.ranker import Weights, fit_weights, refit_weights
from scoregraph.model.analysis import Item, Pattern, preferred
from scoregraph.model.patterns import BASIS
from scoregraph.model.score import Score


class PatternsTask(RuleTask):
    """The vocabulary names the table's `kinds` and `features`, and has what was `measured`."""

    name = "patterns"
    criterion = "f1"

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        shape = (len(vocabulary.get("kinds", ())), len(vocabulary.get("features", ())))
        self.table = nn.Parameter(torch.zeros(shape))

    @classmethod
    def cases(cls, piece: Piece) -> list[Case]:
        """Each with the layers that the person saw when she judged the patterns.

        Modal polyphony has none, since its patterns are found by rules that do not learn.
        """
        if piece.score.idiom and piece.score.idiom.name == "modal polyphony":
            return []
        seen = tuple(layer for layer in preferred(piece.layers) if layer.task in BASIS)
        return [Case(piece.score, x, piece.corpus, seen) for x in piece.readings(cls.name)]

    @property
    def weights(self) -> dict[str, Weights]:
        """By kind and feature."""
        rows = zip(self.vocabulary.get("kinds", ()), self.table.tolist(), strict=True)
        return {k: dict(zip(self.vocabulary["features"], row, strict=True)) for k, row in rows}

    def set_weights(self, weights: Mapping[str, Weights]) -> None:
        """A feature that a kind lacks gets the weight 0."""
        kinds, features = sorted(weights), sorted({x for own in weights.values() for x in own})
        self.vocabulary = {**self.vocabulary, "kinds": kinds, "features": features}
        rows = [[weights[kind].get(name, 0.0) for name in features] for kind in kinds]
        table = torch.tensor(rows, device=self.table.device)
        self.table = nn.Parameter(table.reshape(len(kinds), len(features)))

    def find(self, score: Score, results: Mapping[str, Sequence[Item]]) -> Sequence[Item]:
        """See `RuleTask`."""
        return find_patterns(Music(score, results), self.weights)

    def learn(self, examples: Sequence[Example]) -> None:
        """See `RuleTask`."""
        lessons = [
            lesson
            for example in examples
            for lesson in lessons_of(Music(example.score, example.results), example.reference)
        ]
        known = self.weights
        self.set_weights(refit_weights(known, lessons) if known else fit_weights(lessons))

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        """Of the kinds that the ranker judges, since training changes no others."""
        true, found = case.reference.of(Pattern), [x for x in estimated if isinstance(x, Pattern)]
        tally: Tally = Counter()
        for kind in ranked_kinds():
            counts = pattern_counts(case.score, kind.name, true, found)
            tally.update(counts)
            tally.update({f"all {name.split()[-1]}": count for name, count in counts.items()})
        return tally

    def figures(self, tally: Tally) -> dict[str, float]:
        """F1 over all those kinds, and for each that is labelled."""
        labelled = (kind.name for kind in ranked_kinds() if tally[f"{kind.name} true"])
        return {"f1": f1(tally, "all")} | {f"{name} f1": f1(tally, name) for name in labelled}
