"""The graph that encoders read: the exported one, with features and a level of onsets.

It leaves out what a model must not see, such as staves and voices. docs/encoders.md lists its
nodes, edges and attributes.
"""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import torch
from torch import Tensor
from torch_geometric.data import HeteroData

from scoregraph.errors import InputError
from scoregraph.graph import EdgeType

NOTE_EDGE_TYPES: tuple[EdgeType, ...] = tuple(
    ("note", name, "note")
    for name in (
        "onset",
        "during",
        "follows",
        "silence",
        "rev_during",
        "rev_follows",
        "rev_silence",
    )
)
"""`onset` runs both ways. Weights are laid out in this order."""
ONSET_EDGES, FOLLOWS_EDGES = ("note", "onset", "note"), ("note", "follows", "note")
STARTS_IN = ("note", "starts_in", "onset_group")
SOUNDS_IN = ("note", "sounds_in", "onset_group")
HAS_ONSET = ("beat", "has_onset", "onset_group")
HAS_BEAT = ("measure", "has_beat", "beat")

EDGE_KINDS = len(NOTE_EDGE_TYPES)
SOUNDING_FEATURES = ("sounding", "struck", "bass", "top", "duration", "height")
"""Of a note at an onset: the `edge_attr` of `sounds_in`."""
ROLL_FEATURES = len(SOUNDING_FEATURES)


class _Attribute:
    """A typed name for an attribute of a node or edge type, or for one row of it."""

    def __init__(self, store: str | EdgeType, name: str, row: int | None = None) -> None:
        self._store, self._name, self._row = store, name, row

    def __get__(self, graph: "ModelGraph | None", owner: type) -> Tensor:
        if graph is None:
            return self  # type: ignore[return-value]
        values: Tensor = graph[self._store][self._name]
        return values if self._row is None else values[self._row]


class ModelGraph(HeteroData):
    """A `HeteroData` of one or more windows of music.

    The attributes below are short, typed names for what is in its stores. One such as `note_onset`
    gives, for each note, the row of its onset group.
    """

    feature_names: Mapping[str, Sequence[str]]
    """Of the columns of `x`, by node type."""
    targets: Mapping[str, Tensor]
    """In training, what each task is to learn, with a row per note or onset group."""

    note_x = _Attribute("note", "x")
    note_midi = _Attribute("note", "midi")
    note_slot = _Attribute("note", "slot")
    note_times = _Attribute("note", "times")
    """[notes, 2]: onset and offset in quarters, from the start of the window."""
    note_onset = _Attribute(STARTS_IN, "edge_index", 1)
    note_window = _Attribute("note", "batch")

    sounding_note = _Attribute(SOUNDS_IN, "edge_index", 0)
    sounding_onset = _Attribute(SOUNDS_IN, "edge_index", 1)
    sounding_x = _Attribute(SOUNDS_IN, "edge_attr")

    onset_x = _Attribute("onset_group", "x")
    onset_echoes = _Attribute("onset_group", "echoes")
    onset_beat = _Attribute(HAS_ONSET, "edge_index", 0)
    onset_window = _Attribute("onset_group", "batch")
    onset_shift = _Attribute("onset_group", "shift")
    onset_anchors = _Attribute("onset_group", "anchors")
    """[onsets, 2]: the slots of the key signature and the last bass note; one more for unknown."""
    onset_convention = _Attribute("onset_group", "convention")
    onset_quarters = _Attribute("onset_group", "quarters")
    """The time until the next onset."""

    beat_measure = _Attribute(HAS_BEAT, "edge_index", 0)
    beat_window = _Attribute("beat", "batch")
    measure_window = _Attribute("measure", "batch")

    @property
    def note_measure(self) -> Tensor:
        return self.beat_measure[self.onset_beat[self.note_onset]]

    def features(self, node_type: str, *names: str) -> Tensor:
        """[nodes, names]: features of `note` or `onset_group` by their names."""
        known = self.feature_names[node_type]
        if unknown := [name for name in names if name not in known]:
            raise InputError(
                f"A {node_type} has no feature {unknown[0]!r}. It has: {', '.join(known)}."
            )
        columns: Tensor = self[node_type].x[:, [known.index(name) for name in names]]
        return columns

    def sounding(self, *names: str) -> Tensor:
        """[pairs of a note and an onset, names]: some of `SOUNDING_FEATURES`."""
        return self.sounding_x[:, [SOUNDING_FEATURES.index(name) for name in names]]

    def note_edges(self) -> tuple[Tensor, Tensor]:
        """`edge_index` and `edge_type` of all edges between notes, as `RGCNConv` takes them."""
        indexes = [self[edge_type].edge_index for edge_type in NOTE_EDGE_TYPES]
        types = [index.new_full(index.shape[1:], number) for number, index in enumerate(indexes)]
        return torch.cat(indexes, dim=1), torch.cat(types)

    @property
    def note_weight(self) -> Tensor | None:
        """For explanations and for training, how much of each note the network gets."""
        weight: Tensor | None = self["note"].get("weight")
        return weight

    @property
    def edge_weight(self) -> Tensor | None:
        """The same for the edges of `note_edges`."""
        if "edge_weight" not in self[ONSET_EDGES]:
            return None
        return torch.cat([self[edge_type].edge_weight for edge_type in NOTE_EDGE_TYPES])

    def masked(
        self,
        note_x: Tensor,
        onset_x: Tensor,
        note_weight: Tensor,
        edge_weight: Tensor | None = None,
    ) -> "ModelGraph":
        """A copy with other features, in which notes and edges count by their weights."""
        graph: Any = copy.copy(self)
        graph["note"].x, graph["note"].weight = note_x, note_weight
        graph["onset_group"].x = onset_x
        if edge_weight is not None:
            counts = [graph[edge_type].num_edges for edge_type in NOTE_EDGE_TYPES]
            for edge_type, weight in zip(NOTE_EDGE_TYPES, edge_weight.split(counts), strict=True):
                graph[edge_type].edge_weight = weight
        changed: ModelGraph = graph
        return changed
