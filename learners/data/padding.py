"""Batches that all have the same shapes, as a step that a GPU replays needs them.

What a batch lacks is filled with one more window, of silent nodes that have no labels.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from learners.data.batch import (
    NODE_TYPES,
    TARGETS,
    WINDOW_STARTS,
    Place,
    Stores,
    cut_out,
    joined,
    node_count,
)
from learners.data.sample import NO_LABEL
from learners.data.windows import Window, WindowSampler
from scoregraph.graph import EdgeType

Sizes = Counter[str | EdgeType]
"""The number of nodes or edges of each type."""

_TRIAL_WINDOWS = 400


def _sizes(cut: Stores) -> Sizes:
    edges = {kind: x["edge_index"].shape[1] for kind, x in cut.items() if "edge_index" in x}
    return Counter({kind: node_count(cut, kind) for kind in NODE_TYPES} | edges)


class Padding:
    """Has room for the largest of a sampler's first batches."""

    def __init__(self, sampler: WindowSampler) -> None:
        self._target_shapes = sampler.target_shapes
        self._room: Sizes = Counter()
        first = sampler.draw(0)
        self._windows, self._stand_in = len(first), first[0]
        for step in range(max(_TRIAL_WINDOWS // len(first), 4)):
            self._room |= sum((_sizes(cut_out(x)) for x in sampler.draw(step)), Counter())

    def arrays(self, windows: Sequence[Window]) -> dict[Place, np.ndarray]:
        """The `batch_arrays` of the windows, less any for which there is no room left."""
        kept, cuts, used = [], [], Sizes()
        for window in windows:
            cut = cut_out(window)
            if (together := used + _sizes(cut)) <= self._room:
                kept.append(window)
                cuts.append(cut)
                used = together
        if not kept:
            return self.arrays([self._stand_in])
        arrays = joined(kept, cuts)
        own = {x: self._filled(x, array, used) for x, array in arrays.items() if x[0] != TARGETS}
        return own | self._targets(arrays)

    def _length(self, kind: str | EdgeType) -> int:
        """One more than the room, so that the last window always has a node of each type."""
        return self._room[kind] + 1

    def _filled(self, place: Place, array: np.ndarray, used: Sizes) -> np.ndarray:
        kind, name = place
        if place == WINDOW_STARTS:
            starts = np.pad(array, (0, self._windows + 1 - len(array)), mode="edge")
            return np.append(starts, self._length(kind))
        missing = self._length(kind) - used[kind]
        if name == "edge_index":
            ends = [self._spare_nodes(end, missing, used) for end in (kind[0], kind[2])]
            return np.concatenate([array, np.stack(ends)], axis=1)
        value = self._windows if name == "batch" else 0
        return np.concatenate([array, np.full((missing, *array.shape[1:]), value, array.dtype)])

    def _spare_nodes(self, kind: str, count: int, used: Sizes) -> np.ndarray:
        """Evenly and in order, so that where each node has one edge, each is listed once."""
        return used[kind] + np.arange(count) * (self._length(kind) - used[kind]) // count

    def _targets(self, arrays: Mapping[Place, np.ndarray]) -> dict[Place, np.ndarray]:
        targets: dict[Place, np.ndarray] = {}
        for name, (level, shape) in self._target_shapes.items():
            rows = self._length("note" if level == "note" else "onset_group")
            values = targets[TARGETS, name] = np.full((rows, *shape), NO_LABEL)
            if (known := arrays.get((TARGETS, name))) is not None:
                values[: len(known)] = known
        return targets
