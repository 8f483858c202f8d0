"""The chain of a numeral's parts, read from the circle's states."""

import torch
from torch import Tensor, nn

from learners.data.graph import ModelGraph
from learners.data.slots import FIFTHS
from learners.nn.circle import CLASSES, Circulant, centres
from learners.tasks.harmony.chain import EVENTS, NumeralChain
from learners.tasks.harmony.classes import QUALITY_NAMES, TONICIZATIONS

_WIDTHS = {"key": 2, "chord": len(QUALITY_NAMES), "bass": 1, "target": 2}
"""Logits for each pitch class."""
_COMMON = {"position": 4, "relative": TONICIZATIONS + 1, "events": len(EVENTS), "centre": 1}
"""And those that belong to none."""
_TONES = 3
_TONIC_BELOW_CENTRE = (1.5, -1.0)
"""In fifths, for major and minor."""


class CircleHead(NumeralChain):
    """Its states are the logits themselves, so that the mean of a span's states is theirs too."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.by_class = nn.Linear(width, sum(_WIDTHS.values()) + _TONES)
        self.from_tones = Circulant(_TONES, len(QUALITY_NAMES))
        self.common = nn.Linear(2 * width, sum(_COMMON.values()) - 1)
        sizes = [CLASSES * size for size in _WIDTHS.values()] + list(_COMMON.values())
        ends = torch.tensor(sizes).cumsum(0).tolist()
        self._columns = {
            name: slice(end - size, end)
            for name, size, end in zip(_WIDTHS | _COMMON, sizes, ends, strict=True)
        }

    def states(self, circle: Tensor, batch: ModelGraph) -> Tensor:
        """[onsets, 12, width] -> [onsets, logits]."""
        key, chord, bass, target, tones = self.by_class(circle).split(
            [*_WIDTHS.values(), _TONES], 2
        )
        chord = chord + self.from_tones(tones)
        common = self.common(torch.cat([circle.mean(1), circle.amax(1)], dim=1))
        parts = [part.flatten(1).float() for part in (key, chord, bass, target, common)]
        return torch.cat([*parts, centres(batch)[:, None]], dim=1)

    def _by_slot(self, x: Tensor, name: str) -> Tensor:
        """Enharmonic slots get the same logits."""
        by_class = x[:, self._columns[name]].reshape(len(x), CLASSES, -1)
        return by_class.repeat(1, 3, 1)[:, :FIFTHS].flatten(1)

    def key_logits(self, x: Tensor) -> Tensor:
        """Of two enharmonic keys, the one nearer to the notes wins."""
        slots = torch.arange(FIFTHS, device=x.device)
        usual = (slots[:, None] + x.new_tensor(_TONIC_BELOW_CENTRE)).flatten()
        far = ((usual - x[:, self._columns["centre"]]).abs() - 4).clamp(min=0)
        return self._by_slot(x, "key") - 2 * far

    def chord_logits(self, x: Tensor, key: Tensor) -> Tensor:
        return self.chord_prior().index_select(0, key) + self._by_slot(x, "chord")

    def bass_logits(self, x: Tensor) -> Tensor:
        return torch.cat([self._by_slot(x, "bass"), x[:, self._columns["position"]]], dim=1)

    def target_logits(self, x: Tensor) -> Tensor:
        return torch.cat([self._by_slot(x, "target"), x[:, self._columns["relative"]]], dim=1)

    def event_logits(self, x: Tensor) -> Tensor:
        return x[:, self._columns["events"]]
