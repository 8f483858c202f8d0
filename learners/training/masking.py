"""Pretraining without labels: pitches are hidden, and the network has to name them."""

import re

import torch
from torch import Tensor
from torch_geometric.utils import scatter

from learners.data.graph import ModelGraph
from learners.data.slots import FIFTHS

_NOTES, _BEATS, _MEASURES = 0.12, 0.1, 0.05
"""The shares that are hidden. Single notes are so in only every other measure."""
_OF_TIME = re.compile("beat|bar|time|duration|lasts|grace|rest|near|last onset|struck")
"""The names of the features that say nothing of pitch."""


def with_hidden_pitches(batch: ModelGraph) -> tuple[ModelGraph, Tensor]:
    """The batch without any trace of some notes' pitches, and which notes those are."""
    device = batch.note_x.device

    def some(rows: Tensor, share: float) -> Tensor:
        return torch.rand(len(rows), device=device) < share

    measure = batch.note_measure
    hidden = some(batch.note_x, 2 * _NOTES) & some(batch.measure_window, 0.5)[measure]
    hidden |= some(batch.beat_window, _BEATS)[batch.onset_beat[batch.note_onset]]
    hidden |= some(batch.measure_window, _MEASURES)[measure]
    return without_pitches(batch, hidden), hidden


def without_pitches(batch: ModelGraph, hidden: Tensor) -> ModelGraph:
    """Features of pitch go too where a hidden note sounds, and at the onset after that."""
    count = len(batch.onset_x)
    touched = scatter(hidden[batch.sounding_note].float(), batch.sounding_onset, dim_size=count)
    touched = touched + scatter(hidden.float(), batch.note_onset, dim_size=count)
    clear = touched + touched.roll(1) == 0

    def shown(kind: str, rows: Tensor) -> Tensor:
        of_time = [bool(_OF_TIME.search(name)) for name in batch.feature_names[kind]]
        values: Tensor = batch[kind].x * (rows[:, None] | rows.new_tensor(of_time))
        return values

    weight = (~hidden).float()
    masked = batch.masked(
        note_x=shown("note", clear[batch.note_onset]),
        onset_x=shown("onset_group", clear),
        note_weight=weight,
        edge_weight=weight[batch.note_edges()[0][0]],
    )
    masked["note"].slot = batch.note_slot.masked_fill(hidden, FIFTHS // 2)
    return masked
