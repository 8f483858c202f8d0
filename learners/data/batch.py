"""Windows cut from samples, and joined into one PyG batch."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import torch
import torch_geometric.data
from torch import Tensor
from torch_geometric.data import HeteroData

from learners.config import Config
from learners.data.graph import (
    HAS_BEAT,
    HAS_ONSET,
    SOUNDING_FEATURES,
    SOUNDS_IN,
    STARTS_IN,
    ModelGraph,
)
from learners.data.sample import NO_LABEL, basics_of, make_sample
from learners.data.slots import SLOTS, wrap
from learners.data.windows import Window
from learners.features.variation import varied
from learners.registry import View
from scoregraph.arrays import expand_runs
from scoregraph.errors import InputError
from scoregraph.graph import EdgeType, score_of

_Stores = dict[str | EdgeType, dict[str, np.ndarray]]
"""Attributes by node or edge type."""
Place = tuple[str | EdgeType, str]
"""A node or edge type, or `targets`, and a name within it."""
_TARGETS = "targets"
_NODE_TYPES = ("note", "onset_group", "beat", "measure")


def with_features(graph: HeteroData, view: View, config: Config) -> ModelGraph:
    """An exported graph, or a PyG batch of them, as encoders work on it. Notes keep their rows."""
    if isinstance(graph, ModelGraph):
        return graph
    windows = []
    for one in graph.to_data_list() if isinstance(graph, torch_geometric.data.Batch) else [graph]:
        if not one["note"].duration_ticks.any():
            raise InputError(f"The graph of {one.title!r} has no notes to encode.")
        score = score_of(one)
        windows.append(Window.whole(make_sample(score, view, config, basics=basics_of(score, one))))
    return collate(windows, graph["note"].midi.device)


def collate(windows: Sequence[Window], device: torch.device) -> ModelGraph:
    """One graph of all windows, whose `batch` vectors say which node is whose."""
    tensors = {place: _tensor(x).to(device) for place, x in batch_arrays(windows).items()}
    return batch_of(tensors, windows[0].sample.feature_names)


def batch_arrays(windows: Sequence[Window]) -> dict[Place, np.ndarray]:
    """The attributes and the targets of that graph."""
    cuts, arrays = [_cut(window) for window in windows], {}
    # PyG's own joining would take a tenth of the time of a chorale's analysis.
    counts = {kind: np.array([_count(cut, kind) for cut in cuts]) for kind in _NODE_TYPES}
    starts = {kind: own.cumsum() - own for kind, own in counts.items()}
    for key, attributes in cuts[0].items():
        for name in attributes:
            parts = [cut[key][name] for cut in cuts]
            if name == "edge_index":
                offsets = np.stack([starts[key[0]], starts[key[2]]], axis=1)
                parts = [part + own[:, None] for part, own in zip(parts, offsets, strict=True)]
            arrays[key, name] = np.concatenate(parts, axis=int(name == "edge_index"))
    for kind, own in counts.items():
        arrays[kind, "batch"] = np.repeat(np.arange(len(cuts)), own)
    for name in {name for window in windows for name in window.sample.targets}:
        arrays[_TARGETS, name] = np.concatenate(_target_rows(windows, name))
    return arrays


def batch_of(tensors: Mapping[Place, Tensor], names: Mapping[str, Sequence[str]]) -> ModelGraph:
    """The graph of the `batch_arrays`, with the `names` of its features."""
    batch = ModelGraph()
    targets: dict[str, Tensor] = {}
    for (key, name), values in tensors.items():
        (targets if key == _TARGETS else batch[key])[name] = values
    for kind in _NODE_TYPES:
        batch[kind].num_nodes = len(batch[kind].batch)
    batch.targets, batch.feature_names = targets, names
    return batch


def _tensor(values: np.ndarray) -> Tensor:
    dtype = np.float32 if values.dtype.kind == "f" else np.int64
    return torch.from_numpy(np.ascontiguousarray(values, dtype))


def hidden(x: Tensor, window: Tensor, share: float) -> Tensor:
    """Rows of features, of which each window loses its own share of the columns."""
    return x * (torch.rand(int(window[-1]) + 1, x.shape[1], device=x.device) >= share)[window]


def blurred(batch: ModelGraph, share: float) -> ModelGraph:
    """Without some features and notes, so that a network cannot know a piece by its details."""
    # The strength varies, so that the network also meets windows with all their notes.
    strength = share * torch.rand(int(batch.note_window[-1]) + 1, device=batch.note_x.device)
    kept = torch.rand(len(batch.note_x), device=strength.device) >= strength[batch.note_window]
    return batch.masked(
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


def _cut(window: Window) -> _Stores:
    notes = _span(window, "note")
    stores = _notes_and_onsets(window, notes)
    stores |= _note_edges(window, notes)
    stores |= _sounding(window, notes, stores["note"])
    return stores | _metrical_edges(window, notes)


def _count(cut: _Stores, kind: str) -> int:
    """Of the nodes of a type. All but the notes lie in one chain."""
    if kind == "note":
        return len(cut[kind]["midi"])
    return len(cut[kind, "next", kind]["edge_index"][0]) + 1


def _notes_and_onsets(window: Window, notes: slice) -> _Stores:
    sample, size, onsets = window.sample, SLOTS[window.sample.view], _span(window, "onset")
    anchors = sample.onset_anchors[onsets]
    unknown = (anchors == NO_LABEL) | [window.hide_signature, False]
    times = sample.note_times[notes] - sample.note_times[notes.start, 0]
    starts = times[sample.texture.first_note[onsets] - notes.start, 0]
    return {
        "note": {
            "x": varied(sample.note_x[notes], "note", window.lift, window.stretch),
            "midi": sample.note_midi[notes],
            "slot": wrap(sample.note_slot[notes] + window.transposition, size),
            "times": times,
        },
        "onset_group": {
            "x": varied(sample.onset_x[onsets], "onset", window.lift, window.stretch),
            "echoes": sample.onset_echoes[onsets],
            "shift": sample.onset_shift[onsets] + window.transposition,
            "anchors": np.where(unknown, size, wrap(anchors + window.transposition, size)),
            "convention": np.full(len(starts), 0 if window.hide_convention else sample.convention),
            "quarters": np.diff(starts, append=times[:, 1].max()),
        },
    }


def _note_edges(window: Window, notes: slice) -> _Stores:
    """The graph's edges that lie within the window, and their reverses."""
    stores: _Stores = {}
    for name, edges in window.sample.relations.items():
        first, last = edges[0].searchsorted([notes.start, notes.stop])
        target = edges[1, first:last]
        inside = (target >= notes.start) & (target < notes.stop)
        own = edges[:, first:last].compress(inside, axis=1) - notes.start
        if name == "onset":
            stores["note", name, "note"] = {"edge_index": np.concatenate([own, own[::-1]], axis=1)}
        else:
            stores["note", name, "note"] = {"edge_index": own}
            stores["note", f"rev_{name}", "note"] = {"edge_index": own[::-1]}
    return stores


def _sounding(window: Window, notes: slice, of_notes: Mapping[str, np.ndarray]) -> _Stores:
    texture, names = window.sample.texture, window.sample.feature_names["note"]
    own_onset = texture.note_onset[notes]
    note, onset = expand_runs(own_onset, np.minimum(texture.note_end[notes], window.stop))
    midi = of_notes["midi"][note]
    columns = {
        "sounding": np.ones(len(note)),
        "struck": own_onset[note] == onset,
        "bass": midi == texture.bass[onset],
        "top": midi == texture.top[onset],
        "duration": of_notes["x"][note, names.index("duration")],
        "height": of_notes["x"][note, names.index("height")],
    }
    return {
        STARTS_IN: {"edge_index": np.stack([np.arange(len(own_onset)), own_onset - window.start])},
        SOUNDS_IN: {
            "edge_index": np.stack([note, onset - window.start]),
            "edge_attr": np.stack([columns[name] for name in SOUNDING_FEATURES], axis=1),
        },
    }


def _metrical_edges(window: Window, notes: slice) -> _Stores:
    sample = window.sample
    beat = sample.onset_beat[window.start : window.stop]
    measure = sample.beat_measure[beat[0] : beat[-1] + 1]
    parents = {
        HAS_ONSET: beat - beat[0],
        ("beat", "has_note", "note"): sample.onset_beat[sample.texture.note_onset[notes]] - beat[0],
        HAS_BEAT: measure - measure[0],
    }
    stores: _Stores = {
        edge_type: {"edge_index": np.stack([parent, np.arange(len(parent))])}
        for edge_type, parent in parents.items()
    }
    counts = {
        "onset_group": len(beat),
        "beat": len(measure),
        "measure": measure[-1] - measure[0] + 1,
    }
    for kind, count in counts.items():
        chain = np.arange(count)
        stores[kind, "next", kind] = {"edge_index": np.stack([chain[:-1], chain[1:]])}
    return stores
