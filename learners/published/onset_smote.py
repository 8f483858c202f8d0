"""The later cadence head of Karystinaios (2024, section 11.4.2)."""

from torch import Tensor, nn
from torch.nn import functional

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.nn.encoder import Encoded
from learners.published.smote import oversample
from learners.tasks.cadence.heads import CLASSES, NONE, CadenceHead, single_classes


class SmoteHead(CadenceHead):
    """Embedded SMOTE over pooled onsets, then an MLP."""

    def __init__(self, config: Config) -> None:
        super().__init__()
        width = config.width
        self.classify = nn.Sequential(nn.Linear(width, width), nn.ReLU(), nn.Linear(width, CLASSES))

    def scores(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        logits: Tensor = self.classify(encoded.onsets)
        return logits.log_softmax(1)

    def loss(self, encoded: Encoded, batch: ModelGraph, bits: Tensor) -> Tensor:
        x, classes = oversample(encoded.onsets[bits > 0], single_classes(bits[bits > 0]), NONE)
        return functional.cross_entropy(self.classify(x), classes)
