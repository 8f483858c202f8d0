"""Message passing between notes that knows the interval of each edge."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from learners.data.batch import EDGE_KINDS, Batch
from learners.nn.pooling import sum_by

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
    """What all layers need of a batch's edges."""

    source: Tensor
    inbox: Tensor
    """The target's row for the edge's kind."""
    label: Tensor
    """Kind and interval."""
    scale: Tensor
    weight: Tensor | None

    @classmethod
    def of(cls, batch: Batch) -> "NoteEdges":
        source, target, kind = batch.edge_source, batch.edge_target, batch.edge_kind
        inbox = target * EDGE_KINDS + kind
        label = kind * INTERVALS + interval_class(batch.note_midi[source] - batch.note_midi[target])
        degree = torch.bincount(inbox, minlength=len(batch.note_x) * EDGE_KINDS)
        return cls(
            source, inbox, label, degree.clamp(min=1).float().rsqrt()[:, None], batch.edge_weight
        )


class IntervalConv(nn.Module):
    """A residual layer, [notes, width] -> [notes, width].

    A message is the sender's state plus an embedding of the edge's kind and interval, rectified.
    It so depends on no absolute pitch, like those of MusGConv (Karystinaios, 2024, chapter 10).
    """

    def __init__(self, width: int) -> None:
        super().__init__()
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
        messages = self.send(h).index_select(0, edges.source)
        messages = self.rectify(messages + self.intervals.weight.index_select(0, edges.label))
        if edges.weight is not None:
            messages = messages * edges.weight[:, None]
        inbox = sum_by(messages, edges.inbox, len(x) * EDGE_KINDS) * edges.scale
        update: Tensor = self.out(self.rectify(self.keep(h) + self.receive(inbox.view(len(x), -1))))
        return x + update
