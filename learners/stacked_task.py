"""A task whose decoder learns too, from what the network says."""

from abc import abstractmethod
from collections.abc import Sequence

from learners.task import Case, Evidence, Task
from scoregraph.arrays import Floats


class StackedTask(Task):
    """A network is surer of its training pieces than of others, which would mislead its decoder.

    So `training.folds` gives it the probabilities of networks that have not seen the piece.
    """

    @abstractmethod
    def probabilities(self, evidence: Evidence) -> Floats:
        """What the head says of a score, as the decoder gets it."""

    @abstractmethod
    def fit_decoder(self, examples: Sequence[tuple[Case, Floats]]) -> None:
        """Learn from pieces that are labelled throughout, each with its `probabilities`."""
