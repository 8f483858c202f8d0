"""Message passing between notes that knows the interval of each edge."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import torch
from torch import Tensor, nn
from torch_geometric.nn import MessagePassing
from torch_geometric.typing import OptTensor
from torch_geometric.utils import degree

from learners.data.graph import EDGE_KINDS, ModelGraph

_REACH = 26
"""Semitones up to which intervals are told apart."""
INTERVALS = 2 * _REACH + 1


def interval_class(semitones: Tensor) -> Tensor:
    """Wider intervals lose octaves, so that they keep their kind."""
    size = semitones.abs()
    size = torch.where(size > _REACH, _REACH - (_REACH - size) % 12, size)
    return size * semitones.sign() + _REACH


@dataclass(frozen=True, eq=False)
class NoteEdges:
    """What all convolutions need of a batch's edges."""

    source: Tensor
    inbox: Tensor
    """A note has an inbox for each edge type, and this is the one that an edge leads to."""
    label: Tensor
    """Edge type and interval."""
    scale: Tensor
    weight: Tensor | None

    @classmethod
    def of(cls, batch: ModelGraph) -> "NoteEdges":
        """From the graph's edge types between notes."""
        (source, target), edge_type = batch.note_edges()
        inbox = target * EDGE_KINDS + edge_type
        interval = interval_class(batch.note_midi[source] - batch.note_midi[target])
        scale = degree(inbox, len(batch.note_x) * EDGE_KINDS).clamp(min=1).rsqrt()[:, None]
        return cls(source, inbox, edge_type * INTERVALS + interval, scale, batch.edge_weight)

    @cached_property
    def edge_index(self) -> Tensor:
        """From notes to inboxes, so that one pass of messages keeps the edge types apart."""
        return torch.stack([self.source, self.inbox])


class IntervalConv(MessagePassing):
    """A residual block, [notes, width] -> [notes, width].

    A message is the sender's state plus an embedding of the edge's kind and interval, rectified.
    It so depends on no absolute pitch, like those of MusGConv (Karystinaios, 2024, chapter 10).
    """

    def __init__(self, width: int) -> None:
        super().__init__(aggr="sum")
        message = max(width // 2, 16)
        self.norm = nn.LayerNorm(width)
        self.send = nn.Linear(width, message, bias=False)
        self.intervals = nn.Embedding(EDGE_KINDS * INTERVALS, message)
        self.receive = nn.Linear(EDGE_KINDS * message, width, bias=False)
        self.keep = nn.Linear(width, width)
        self.out = nn.Linear(width, width, bias=False)
        # Guided backpropagation finds rectifiers by their modules.
        self.rectify = nn.ReLU()
        nn.init.normal_(self.intervals.weight, std=0.5)

    def forward(self, x: Tensor, edges: NoteEdges) -> Tensor:
        h = self.norm(x)
        inboxes = self.propagate(
            edges.edge_index,
            size=(len(x), len(x) * EDGE_KINDS),
            x=(self.send(h), None),
            label=edges.label,
            weight=edges.weight,
        )
        received = self.receive((inboxes * edges.scale).view(len(x), -1))
        update: Tensor = self.out(self.rectify(self.keep(h) + received))
        return x + update

    def message(self, x_j: Tensor, label: Tensor, weight: OptTensor) -> Tensor:
        messages: Tensor = self.rectify(x_j + self.intervals.weight.index_select(0, label))
        return messages if weight is None else messages * weight[:, None]

    def propagate(self, *arguments: Any, **named: Any) -> Any:
        """Unless this is overridden, PyG leaves a generated copy in the temp folder per process."""
        return super().propagate(*arguments, **named)
