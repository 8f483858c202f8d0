"""Windows joined into one graph of tensors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from torch import Tensor

from learners.data.sample import NO_LABEL
from learners.data.slots import SLOTS, wrap
from learners.data.windows import Window
from learners.features.basic import varied
from scoregraph.arrays import expand_runs
from scoregraph.model.relations import RELATIONS

EDGE_KINDS = 2 * len(RELATIONS) - 1
"""Each relation and its reverse; `ONSET` is its own."""
FOLLOWS = RELATIONS.index("FOLLOWS")
ROLL_FEATURES = 6


@dataclass(frozen=True, eq=False)
class Batch:
    """A name such as `note_onset` gives, for each note, the index of its onset."""

    note_x: Tensor
    note_midi: Tensor
    note_slot: Tensor
    note_times: Tensor
    note_onset: Tensor
    note_window: Tensor
    edge_source: Tensor
    edge_target: Tensor
    edge_kind: Tensor
    """The index of a relation, or of a reversed one after them."""
    sounding_note: Tensor
    sounding_onset: Tensor
    sounding_x: Tensor
    """Sounding, struck, bass, top, duration and height, for a note at an onset."""
    onset_x: Tensor
    onset_echoes: Tensor
    onset_beat: Tensor
    onset_window: Tensor
    onset_shift: Tensor
    onset_anchors: Tensor
    """Slots, with one more for an unknown."""
    onset_convention: Tensor
    onset_quarters: Tensor
    """The time until the next onset."""
    beat_measure: Tensor
    beat_window: Tensor
    measure_window: Tensor
    targets: Mapping[str, Tensor]
    note_weight: Tensor | None = None
    edge_weight: Tensor | None = None
    """For explanations and for training, how much of each note and edge the network gets."""


_INDEXES = {
    "note_x": ("edge_source", "edge_target", "sounding_note"),
    "onset_x": ("note_onset", "sounding_onset"),
    "beat_measure": ("onset_beat",),
    "measure_window": ("beat_measure",),
}
"""For an array that has a level's length, the arrays that point into that level."""


def collate(windows: Sequence[Window], device: torch.device) -> Batch:
    parts = [_cut(window, index) for index, window in enumerate(windows)]
    for level, pointers in _INDEXES.items():
        offsets = np.cumsum([0] + [len(part[level]) for part in parts[:-1]])
        for part, offset in zip(parts, offsets, strict=True):
            part |= {name: part[name] + offset for name in pointers}

    def join(arrays: Sequence[np.ndarray]) -> Tensor:
        kind = np.float32 if arrays[0].dtype.kind == "f" else np.int64
        return torch.from_numpy(np.concatenate(arrays, dtype=kind)).to(device)

    names = {name for window in windows for name in window.sample.targets}
    targets = {name: join(_target_rows(windows, name)) for name in names}
    return Batch(**{name: join([p[name] for p in parts]) for name in parts[0]}, targets=targets)


def hidden(x: Tensor, window: Tensor, share: float) -> Tensor:
    """Rows of features, of which each window loses its own share of the columns."""
    return x * (torch.rand(int(window[-1]) + 1, x.shape[1], device=x.device) >= share)[window]


def blurred(batch: Batch, share: float) -> Batch:
    """Without some features and notes, so that a network cannot know a piece by its details."""
    # The strength varies, so that the network also meets windows with all their notes.
    strength = share * torch.rand(int(batch.note_window[-1]) + 1, device=batch.note_x.device)
    kept = torch.rand_like(batch.note_x[:, 0]) >= strength[batch.note_window]
    return replace(
        batch,
        note_x=hidden(batch.note_x, batch.note_window, share),
        onset_x=hidden(batch.onset_x, batch.onset_window, share),
        note_weight=kept.float(),
    )


def _span(window: Window, level: str) -> slice:
    if level == "onset":
        return slice(window.start, window.stop)
    return slice(*window.sample.texture.first_note[[window.start, window.stop]])


def _target_rows(windows: Sequence[Window], name: str) -> list[np.ndarray]:
    """A piece that lacks a target is unlabelled for it."""
    like = next(w.sample.targets[name] for w in windows if name in w.sample.targets)
    rows = []
    for window in windows:
        span = _span(window, like.level)
        values = np.full((span.stop - span.start, *like.values.shape[1:]), NO_LABEL)
        if target := window.sample.targets.get(name):
            onsets = window.labelled or range(window.start, window.stop)
            inner = _span(replace(window, start=onsets.start, stop=onsets.stop), like.level)
            values[inner.start - span.start : inner.stop - span.start] = target.values[inner]
        rows.append(values)
    return rows


def _cut(window: Window, index: int) -> dict[str, np.ndarray]:
    sample, size = window.sample, SLOTS[window.sample.view]
    onsets, notes = _span(window, "onset"), _span(window, "note")
    beat = sample.onset_beat[onsets]
    measure = sample.beat_measure[beat[0] : beat[-1] + 1]
    anchors = sample.onset_anchors[onsets]
    unknown = (anchors == NO_LABEL) | [window.hide_signature, False]
    times = sample.note_times[notes] - sample.note_times[notes.start, 0]
    starts = times[sample.texture.first_note[onsets] - notes.start, 0]
    note_x = varied(sample.note_x[notes], "note", window.lift, window.stretch)
    return {
        "note_x": note_x,
        "note_midi": sample.note_midi[notes],
        "note_slot": wrap(sample.note_slot[notes] + window.transposition, size),
        "note_times": times,
        "note_onset": sample.texture.note_onset[notes] - window.start,
        "note_window": np.full(len(times), index),
        **_edges(window, notes),
        **_sounding(window, notes, note_x),
        "onset_x": varied(sample.onset_x[onsets], "onset", window.lift, window.stretch),
        "onset_echoes": sample.onset_echoes[onsets],
        "onset_beat": beat - beat[0],
        "onset_window": np.full(len(beat), index),
        "onset_shift": sample.onset_shift[onsets] + window.transposition,
        "onset_anchors": np.where(unknown, size, wrap(anchors + window.transposition, size)),
        "onset_convention": np.full(len(beat), 0 if window.hide_convention else sample.convention),
        "onset_quarters": np.diff(starts, append=times[:, 1].max()),
        "beat_measure": measure - measure[0],
        "beat_window": np.full(len(measure), index),
        "measure_window": np.full(measure[-1] - measure[0] + 1, index),
    }


def _edges(window: Window, notes: slice) -> dict[str, np.ndarray]:
    sources, targets, kinds = [], [], []
    for kind, (first, last) in enumerate(window.sample.runs[:, :, notes].astype(np.int64)):
        source, target = expand_runs(first, np.minimum(last, notes.stop))
        target -= notes.start
        sources += [source, target]
        targets += [target, source]
        kinds.append(np.repeat([kind, kind and kind + len(RELATIONS) - 1], len(source)))
    joined = (np.concatenate(arrays) for arrays in (sources, targets, kinds))
    return dict(zip(("edge_source", "edge_target", "edge_kind"), joined, strict=True))


def _sounding(window: Window, notes: slice, note_x: np.ndarray) -> dict[str, np.ndarray]:
    sample, texture = window.sample, window.sample.texture
    note, onset = expand_runs(
        texture.note_onset[notes], np.minimum(texture.note_end[notes], window.stop)
    )
    midi, x = sample.note_midi[notes][note], note_x[note]
    struck = texture.note_onset[notes][note] == onset
    outer = (midi == texture.bass[onset], midi == texture.top[onset])
    columns = (np.ones(len(note)), struck, *outer, x[:, 1], x[:, 0])
    return {
        "sounding_note": note,
        "sounding_onset": onset - window.start,
        "sounding_x": np.stack(columns, axis=1),
    }
