"""A task without an encoder: rules read the score and the results of other tasks."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from torch import Tensor

from learners.data.graph import ModelGraph
from learners.data.sample import Sample, Target
from learners.nn.encoder import Encoded, Encoder
from learners.task import Case, Evidence, Task
from scoregraph.model.analysis import Analysis, Item
from scoregraph.model.score import Score


@dataclass(frozen=True)
class Example:
    """A score as the rules get it, and a person's reading of it."""

    score: Score
    results: Mapping[str, Sequence[Item]]
    reference: Analysis


class RuleTask(Task):
    """Its parameters weigh what the rules propose, and are fitted to whole pieces at once."""

    @abstractmethod
    def find(self, score: Score, results: Mapping[str, Sequence[Item]]) -> Sequence[Item]:
        """`results` has the items of the tasks that this one uses."""

    @abstractmethod
    def learn(self, examples: Sequence[Example]) -> None:
        """Go on from the present parameters. The vocabulary may grow."""

    def decode(self, evidence: Evidence) -> Sequence[Item]:
        """The same as `find`."""
        return self.find(evidence.score, evidence.earlier)

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        """None, since nothing is learned from windows."""
        return {}

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        """Zero, for the same reason."""
        return 0 * encoded.onsets.sum()


class NoEncoder(Encoder):
    """Stands in the network of a rule task, and has no weights."""

    def encode(self, batch: ModelGraph) -> Encoded:
        """Refuses, since there are no states to give."""
        raise TypeError("A task of rules has no encoder.")
