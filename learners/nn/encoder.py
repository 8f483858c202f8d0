"""What every encoder returns."""

from dataclasses import dataclass

from torch import Tensor


@dataclass(frozen=True, eq=False)
class Encoded:
    notes: Tensor
    """[notes, note_width]"""
    onsets: Tensor
    """[onsets, width]"""
    borders: Tensor | None = None
    """Logits that a span starts at each onset, if the encoder pools over spans."""
