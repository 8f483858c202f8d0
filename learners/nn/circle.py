"""A second network along the onsets, which treats all twelve pitch classes alike.

It keeps a small state for each pitch class, as seen from that class, and all of them share their
weights. So a modulation to any key teaches every other. It has fewer weights than the pyramid
and errs in other places, which is why the two together are better than either.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ROLL_FEATURES, SOUNDING_FEATURES, ModelGraph
from learners.data.slots import FIFTHS
from learners.devices import has_bfloat16
from learners.nn.chain_block import dropped, with_neighbours
from learners.nn.pooling import first_rows
from learners.nn.span_pooling import span_means

CLASSES = 12
"""Pitch classes, in the order of the circle of fifths: a slot's class is `slot % 12`."""
_GATES = 6
_ROWS_AT_ONCE = 1024
"""A block needs ten times the memory of its rows, so a long piece goes through it in parts."""
LONG_WINDOW = 200
"""Outside training, a processor runs a chain in bfloat16 from so many rows of one window on."""


def _padded_rows(count: int) -> int:
    """The next of four sizes in each doubling.

    For bfloat16 a processor compiles kernels for each new shape and keeps them, so with a shape for
    each score a worker would grow by a gigabyte.
    """
    step = max(16, 2 ** count.bit_length() // 8)
    return count + -count % step


def _gains_by_bfloat16(x: Tensor, window: Tensor) -> bool:
    if torch.is_grad_enabled() or not has_bfloat16(x.device):
        return False
    return bool(torch.bincount(window).max() >= LONG_WINDOW)


def _normed(x: Tensor) -> Tensor:
    """Over all classes at once, so that one class can stand out."""
    # CUDA's autocast would give the result twice the size.
    with torch.autocast(x.device.type, enabled=False):
        return functional.layer_norm(x, x.shape[1:])


class Circulant(nn.Module):
    """[rows, 12, inputs] -> [rows, 12, outputs]. A weight depends on the interval alone."""

    intervals: Tensor

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.linear = nn.Linear(CLASSES * inputs, outputs, bias=False)
        places = torch.arange(CLASSES)
        intervals = (places[None, :] - places[:, None]) % CLASSES
        self.register_buffer("intervals", intervals.flatten(), persistent=False)

    def forward(self, x: Tensor) -> Tensor:
        by_interval = self.linear.weight.unflatten(1, (CLASSES, -1))
        weight = by_interval.index_select(1, self.intervals).view(len(by_interval), CLASSES, -1)
        mixed = functional.linear(x.flatten(1), weight.transpose(0, 1).flatten(0, 1))
        return mixed.view(len(x), CLASSES, -1)


class _Block(nn.Module):
    """A class reads itself `reach` places before and after, and the other classes here."""

    def __init__(self, width: int, reach: int, config: Config) -> None:
        super().__init__()
        self.reach, self.dropout = reach, config.circle_dropout
        message = max(config.circle_width // 8, 4)
        self.tell = nn.Linear(width, message, bias=False)
        self.hear = Circulant(message, width)
        self.value, self.gate = nn.Linear(3 * width, width), nn.Linear(3 * width, width)
        self.out = nn.Linear(width, width, bias=False)
        nn.init.zeros_(self.out.weight)

    def forward(self, x: Tensor, window: Tensor) -> Tensor:
        if torch.is_grad_enabled() or x.is_cuda or len(x) <= _ROWS_AT_ONCE:
            return self._updated(x, window)
        updated = torch.empty_like(x)
        for start in range(0, len(x), _ROWS_AT_ONCE):
            stop = start + _ROWS_AT_ONCE
            around = slice(max(start - self.reach, 0), stop + self.reach)
            rows = self._updated(x[around], window[around])
            updated[start:stop] = rows[start - around.start : stop - around.start]
        return updated

    def _updated(self, x: Tensor, window: Tensor) -> Tensor:
        h = _normed(x)
        h = h + self.hear(self.tell(h))
        weight = torch.cat([self.value.weight, self.gate.weight])
        bias = torch.cat([self.value.bias, self.gate.bias])
        mixed = functional.linear(with_neighbours(h, window, self.reach), weight, bias)
        value, gate = mixed.chunk(2, dim=2)
        h = value * functional.silu(gate)
        if self.training and self.dropout:
            h = dropped(h.flatten(1), self.dropout).view_as(h)
        update: Tensor = self.out(h)
        return x + update


class _Chain(nn.ModuleList):
    def __init__(self, reaches: tuple[int, ...], width: int, config: Config) -> None:
        super().__init__(_Block(width, reach, config) for reach in reaches)

    def forward(self, x: Tensor, window: Tensor) -> Tensor:
        if x.is_cuda or (x.dtype != torch.bfloat16 and not _gains_by_bfloat16(x, window)):
            return self._blocks(x, window)
        count = len(x)
        # Nearly all the time goes into matrix products, which bfloat16 makes four times as fast.
        padding = _padded_rows(count) - count
        padded = functional.pad(x.bfloat16(), (0, 0, 0, 0, 0, padding))
        with torch.autocast(x.device.type, torch.bfloat16):
            states = self._blocks(padded, functional.pad(window, (0, padding), value=-1))
        return states[:count].to(x.dtype)

    def _blocks(self, x: Tensor, window: Tensor) -> Tensor:
        for block in self:
            x = block(x, window)
        return x


class _Level(nn.Module):
    """Beats above onsets, or measures above beats."""

    def __init__(self, reaches: tuple[int, ...], width: int, below: int, config: Config) -> None:
        super().__init__()
        self.up, self.down = nn.Linear(2 * below, width), nn.Linear(width, below)
        self.chain = _Chain(reaches, width, config)

    def rise(self, x: Tensor, parent: Tensor, window: Tensor) -> Tensor:
        """From the mean of the children and the first of them, along the chain of parents."""
        h = _normed(x).flatten(1)
        mean = scatter(h, parent, dim_size=len(window), reduce="mean")
        opening = first_rows(h, parent, len(window))
        pooled = [part.unflatten(1, (CLASSES, -1)) for part in (mean, opening)]
        states: Tensor = self.chain(self.up(torch.cat(pooled, dim=2)), window)
        return states

    def fall(self, states: Tensor, parent: Tensor) -> Tensor:
        context: Tensor = self.down(_normed(states))
        return context.flatten(1).index_select(0, parent).view(len(parent), CLASSES, -1)


class Circle(nn.Module):
    """From the notes' states to [onsets, 12, `circle_width`]."""

    def __init__(self, config: Config, conventions: int) -> None:
        super().__init__()
        width = config.circle_width
        upper = width * 3 // 2
        self.gates = nn.Linear(config.note_width, _GATES)
        self.roll_input = Circulant(ROLL_FEATURES + _GATES + 3, width)
        self.onset_input = nn.Linear(config.onset_features + config.note_width, width)
        self.convention = nn.Embedding(conventions, width)
        self.rising = _Chain((1, 2), width, config)
        self.beats = _Level((1, 2, 4), upper, width, config)
        self.measures = _Level((1, 2, 4, 8), upper, upper, config)
        self.late_beats = _Chain((1,), upper, config)
        self.middle = _Chain((1,), width, config)
        self.border = nn.Linear(width, 1)
        self.pooled = nn.Linear(width, width, bias=False)
        self.falling = _Chain((1,), width, config)
        nn.init.normal_(self.roll_input.linear.weight, std=0.2)
        nn.init.normal_(self.convention.weight, std=0.05)
        nn.init.zeros_(self.pooled.weight)

    def forward(self, notes: Tensor, batch: ModelGraph) -> tuple[Tensor, Tensor]:
        """Also returns the logits that a span starts at each onset."""
        window = batch.onset_window
        x = self.rising(self._onsets(notes, batch), window)
        beats = self.beats.rise(x, batch.onset_beat, batch.beat_window)
        measures = self.measures.rise(beats, batch.beat_measure, batch.measure_window)
        beats = beats + self.measures.fall(measures, batch.beat_measure)
        beats = self.late_beats(beats, batch.beat_window)
        x = self.middle(x + self.beats.fall(beats, batch.onset_beat), window)
        h = _normed(x)
        border = self.border(h.amax(1)).squeeze(1).float()
        x = x + self.pooled(span_means(h.flatten(1), border, window).view_as(h))
        return _normed(self.falling(x, window)).float(), border

    def _onsets(self, notes: Tensor, batch: ModelGraph) -> Tensor:
        count, note, onset = len(batch.onset_x), batch.sounding_note, batch.sounding_onset
        slot = batch.note_slot[note]
        # The classes have no names, so each note says how sharp it is among those around it.
        sharpness = (slot - centres(batch)[onset]) / 4
        gates = self.gates(notes).tanh().index_select(0, note)
        written = torch.cat([batch.sounding_x, gates, sharpness[:, None]], dim=1)
        if batch.note_weight is not None:
            notes = notes * batch.note_weight[:, None]
            written = written * batch.note_weight[note, None]
        roll = scatter(written, onset * CLASSES + slot % CLASSES, dim_size=count * CLASSES)
        doublings = roll[:, SOUNDING_FEATURES.index("sounding"), None].detach()
        roll = (roll * doublings.clamp(min=1).rsqrt()).view(count, CLASSES, -1)
        anchors = batch.onset_anchors
        marked = functional.one_hot(anchors % CLASSES, CLASSES) * (anchors < FIFTHS)[:, :, None]
        struck = scatter(notes, batch.note_onset, dim_size=count, reduce="mean")
        common = self.onset_input(torch.cat([batch.onset_x, struck], dim=1))
        common = common + self.convention(batch.onset_convention).to(common.dtype)
        x: Tensor = self.roll_input(torch.cat([roll, marked.mT], dim=2)) + common[:, None]
        return x


def centres(batch: ModelGraph) -> Tensor:
    """Per onset, the mean slot of the notes in its measure and the two beside it."""
    slots = torch.stack([batch.note_slot, torch.ones_like(batch.note_slot)], dim=1).float()
    own = scatter(slots, batch.note_measure, dim_size=len(batch.measure_window))
    before, _, after = with_neighbours(own, batch.measure_window, 1).chunk(3, dim=1)
    total, count = (2 * own + before + after)[batch.beat_measure[batch.onset_beat]].T
    centre: Tensor = total / count
    return centre
