"""The cadence head of the shipped model: the chain's opinion, and others from scale degrees."""

import torch
from torch import Tensor

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.nn.circle import CLASSES
from learners.nn.encoder import Encoded
from learners.tasks.cadence.heads import ChainHead
from learners.tasks.cadence.opinion import DEGREE_FEATURES, Opinion, degree_features
from learners.tasks.harmony.chain_task import ChainHarmony
from scoregraph.errors import InputError

_SHARE = 0.65
"""The weight of the degrees beside the chain."""
_CIRCLE_SHARE = 0.5
"""And that of the circle's opinion beside those two."""


class DegreeHead(ChainHead):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        if not config.cadence_features:
            raise InputError("The cadence head `degrees` needs `cadence_features`.")
        self.opinion = Opinion(DEGREE_FEATURES)
        width = config.circle_width
        self.circle_opinion = Opinion(DEGREE_FEATURES + 3 * width) if width else None
        self.circle_only = config.circle_only
        self.harmony: tuple[ChainHarmony, ...] = ()
        """In a tuple, since its weights belong to the harmony task."""

    def _harmony_task(self) -> ChainHarmony:
        if not self.harmony:
            raise InputError("The cadence head `degrees` is trained together with harmony.")
        return self.harmony[0]

    def _pyramid_opinions(self, encoded: Encoded, batch: ModelGraph) -> list[Tensor]:
        features, _ = degree_features(self._harmony_task().head, encoded.onsets, batch)
        return [self.opinion(features, batch), super().scores(encoded, batch)]

    def _circle_opinions(self, encoded: Encoded, batch: ModelGraph) -> list[Tensor]:
        """One, if there is a circle. It also reads the circle, and so knows where phrases end."""
        head, circle = self._harmony_task().circle_head, encoded.circle
        if head is None or circle is None or self.circle_opinion is None:
            return []
        with torch.no_grad():
            states = head.states(circle, batch)
        features, tonic = degree_features(head, states, batch)
        of_tonic = circle[torch.arange(len(circle), device=circle.device), tonic % CLASSES]
        given = torch.cat([features, of_tonic, circle.mean(1), circle.amax(1)], dim=1)
        return [self.circle_opinion(given, batch)]

    def scores(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        of_degrees, of_chain = self._pyramid_opinions(encoded, batch)
        joint = of_chain.lerp(of_degrees, _SHARE)
        for of_circle in self._circle_opinions(encoded, batch):
            joint = joint.lerp(of_circle, _CIRCLE_SHARE)
        return joint.log_softmax(1)

    def opinions(self, encoded: Encoded, batch: ModelGraph) -> list[Tensor]:
        opinions = self._circle_opinions(encoded, batch)
        return opinions if self.circle_only else opinions + self._pyramid_opinions(encoded, batch)
