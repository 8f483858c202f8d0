"""What a task brings to the shared encoder: targets, a head, a decoder and metrics."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from torch import Tensor, nn

from learners.config import Config
from learners.data.batch import collate
from learners.data.graph import ModelGraph
from learners.data.realisation import Realisation
from learners.data.sample import Sample, Target
from learners.data.variants import retextured
from learners.data.windows import Window
from learners.nn.encoder import Encoded
from learners.piece import Piece
from scoregraph.model.analysis import Analysis, Item
from scoregraph.model.score import Score

Tally = Counter[str]
"""Counts that add up over pieces, from which a task computes its figures."""
Lesson = Mapping[str, Tensor]
"""What a teacher's task says of a batch, with a row per onset."""


@dataclass(frozen=True)
class Case:
    """A score as the network gets it, and one human reading of it."""

    score: Score
    reference: Analysis
    corpus: str
    beside: tuple[Analysis, ...] = ()
    """People's layers of other tasks, from which this one learns on the side."""


@dataclass(frozen=True)
class Evidence:
    """All that a decoder knows about one score."""

    score: Score
    sample: Sample
    encoded: Encoded
    outputs: Mapping[str, Tensor]
    """By task, its `onset_outputs`."""
    onset_quarters: Tensor
    """The time until the next onset."""
    own_batch: ModelGraph | None
    """What the encoder got, unless other scores were in it."""
    earlier: Mapping[str, Sequence[Item]] = field(default_factory=dict)
    """The results of the tasks that this one uses, where they are known."""
    realisation: Realisation | None = None
    """If the score states its harmony. Then `score` has notes that the written one lacks."""

    @property
    def written(self) -> Score:
        """The score that items refer to."""
        return self.realisation.written if self.realisation else self.score

    @cached_property
    def batch(self) -> ModelGraph:
        """The graph of this score alone. Few decoders read it, so it is made on demand."""
        if self.own_batch is not None:
            return self.own_batch
        return collate([Window.whole(self.sample)], self.encoded.notes.device)


class Task(nn.Module, ABC):
    """The module's parameters are the task's head."""

    name: ClassVar[str]
    """Of the task's layers, and of its target."""
    criterion: ClassVar[str]
    """The figure by which two models are compared."""
    mixed = False
    """Whether the head may train in bfloat16."""
    teachable = False
    """Whether it has a `lesson` and a `taught_loss`."""

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__()
        self.vocabulary = vocabulary
        self.decoding: dict[str, float] = {}
        """Thresholds and calibration, set by `tune` and kept on the card."""
        self.progress = 0.0
        """The share of the budget that training has spent."""

    @classmethod
    def build(cls, config: Config, vocabulary: Mapping[str, Any]) -> "Task":
        """The task with the head that the configuration chooses."""
        return cls(config, vocabulary)

    def connect(self, others: Mapping[str, "Task"]) -> None:
        """Take what is needed from the tasks that share the network."""

    @classmethod
    def cases(cls, piece: Piece) -> list[Case]:
        """What can be learned from a piece or tested on it."""
        return [Case(piece.score, layer, piece.corpus) for layer in piece.readings(cls.name)]

    @classmethod
    def build_vocabulary(cls, cases: Sequence[Case], config: Config) -> dict[str, Any]:
        """The vocabulary: what the task needs to know of its training data, as JSON."""
        return {}

    def variant(self, piece: Piece, random: np.random.Generator) -> Piece:
        """Other music from which the same labels can be learned, for the setting `variants`."""
        return replace(piece, score=retextured(piece.score, random), graph=None)

    @abstractmethod
    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        """The reference as integers per note or onset, with `NO_LABEL` where it says nothing."""

    def loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        """Zero if no window of the batch has labels for this task."""
        if self.name not in batch.targets or batch.targets[self.name].max() < 0:
            return 0 * encoded.onsets.sum()
        return self.labelled_loss(encoded, batch)

    @abstractmethod
    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        """The loss of a batch that has at least one label for this task."""

    def lesson(self, encoded: Encoded, batch: ModelGraph) -> Lesson:
        """The probabilities that a smaller network is to learn from this one."""
        raise NotImplementedError

    def taught_loss(self, encoded: Encoded, batch: ModelGraph, lesson: Lesson) -> Tensor:
        """The `loss`, and that against a teacher's lesson."""
        raise NotImplementedError

    def fit_pieces(self, cases: Sequence[Case]) -> None:
        """Learn from the whole training pieces what their windows do not show."""

    def onset_outputs(self, encoded: Encoded, batch: ModelGraph) -> Tensor | None:
        """A row for each onset, if the head can give them for several scores at once."""
        return None

    @abstractmethod
    def decode(self, evidence: Evidence) -> Sequence[Item]:
        """The items of the layer for one whole score."""

    @abstractmethod
    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        """Compare the decoded items with the reference."""

    @abstractmethod
    def figures(self, tally: Tally) -> dict[str, float]:
        """The metrics by name, from the sum of some pieces' tallies."""

    def quality(self, tally: Tally) -> float:
        """The one figure by which two models are compared; higher is better."""
        return self.figures(tally).get(self.criterion, 0.0)

    def tune(self, valid: Sequence[tuple[Case, Evidence]]) -> None:
        """Choose `decoding` on validation pieces."""
