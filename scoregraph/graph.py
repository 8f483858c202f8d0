"""A score, or a range of its measures, as a graph of notes, beats and measures.

This graph is what the store exports and what the models take. It has all of a score but its
marks, metadata and warnings, so `score_of` leads back. Of the marks, it says which notes have a
fermata, and lists the tempo marks.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from scoregraph.errors import InputError
from scoregraph.model.meter import Measure, Meter
from scoregraph.model.notes import Note, Notes
from scoregraph.model.relations import Edges, note_relations
from scoregraph.model.score import Part, Score

if TYPE_CHECKING:
    from torch_geometric.data import HeteroData

EdgeType = tuple[str, str, str]

_MEASURE_COLUMNS = (
    "onset_ticks", "duration_ticks", "fifths", "lead_ticks", "numerator", "denominator",
    "repeat_start", "repeat_end", "times",
)  # fmt: skip

SECONDS_COLUMNS = {
    "performed": ("onset_seconds", "duration_seconds"),
    "aligned": ("played_onset", "played_duration"),
}
"""More columns of notes, by the flag that says whether a score has them. They are zero otherwise,
since the graphs of one batch must have the same columns.
"""


@dataclass(frozen=True, eq=False)
class ScoreGraph:
    """Nodes are sorted by `index`, their position in the whole score, and edges join those."""

    score_id: str
    ticks_per_quarter: int
    nodes: Mapping[str, Mapping[str, np.ndarray]]
    edges: Mapping[EdgeType, Edges]
    attributes: Mapping[str, Any] = field(default_factory=dict)
    """Of the whole graph: the title, the composer, the parts, the measures' signs and the flags."""

    def to_hetero(self) -> "HeteroData":
        """The graph for PyTorch Geometric. Edges that leave the nodes are dropped."""
        import torch
        from torch_geometric.data import HeteroData

        data = HeteroData(
            score_id=self.score_id, ticks_per_quarter=self.ticks_per_quarter, **self.attributes
        )
        for kind, columns in self.nodes.items():
            store = data[kind]
            store.num_nodes = len(columns["index"])
            for name, values in columns.items():
                # PyG would renumber an attribute called `index` when it joins graphs.
                store["position" if name == "index" else name] = torch.from_numpy(values.copy())
                if name.endswith("_ticks"):
                    quarters = values / self.ticks_per_quarter
                    store[name.removesuffix("_ticks")] = torch.from_numpy(quarters)
        for edge_type in self.edges:
            data[edge_type].edge_index = torch.from_numpy(self._between_rows(edge_type))
        return data

    def _between_rows(self, edge_type: EdgeType) -> Edges:
        """The edges whose two ends are here, by the nodes' rows, sorted by source and target."""
        edges, rows = self.edges[edge_type], []
        for kind, ends in zip(edge_type[::2], edges, strict=True):
            index = self.nodes[kind]["index"]
            row_of = np.full(max(index.max(initial=0), ends.max(initial=0)) + 1, -1)
            row_of[index] = np.arange(len(index))
            rows.append(row_of[ends])
        source, target = rows
        kept = np.flatnonzero((source >= 0) & (target >= 0))
        order = (source[kept] * (target.max(initial=0) + 1) + target[kept]).argsort(kind="stable")
        return np.stack([source[kept[order]], target[kept[order]]])


def measure_range(numbers: list[str], first: str | None, last: str | None) -> range:
    """The positions from the first measure numbered `first` to the next numbered `last`."""
    start, stop = 0, len(numbers)
    try:
        if first is not None:
            start = numbers.index(first)
        if last is not None:
            stop = numbers.index(last, start) + 1
    except ValueError:
        raise InputError(f"The score has no measures from {first!r} to {last!r}.") from None
    # Both halves of a measure that a repeat sign splits have one number.
    while stop < len(numbers) and numbers[stop] == last:
        stop += 1
    return range(start, stop)


def graph_of(score: Score, *, first: str | None = None, last: str | None = None) -> ScoreGraph:
    """The graph without a database. `first` and `last` are measure numbers."""
    bars = measure_range([measure.number for measure in score.measures], first, last)
    places, beats = score.locate(score.notes.onset_ticks), score.beats
    measure_of = {
        "note": places.measure_index,
        "beat": beats.measure,
        "measure": np.arange(len(score.measures)),
    }
    columns = {
        "note": _note_columns(score.notes) | {"fermata": fermatas(score)},
        "beat": {"onset_ticks": beats.onset_ticks, "number": beats.number},
        "measure": _measure_columns(score),
    }
    nodes = {}
    for kind, own in columns.items():
        start, stop = measure_of[kind].searchsorted([bars.start, bars.stop])
        nodes[kind] = {"index": np.arange(start, stop)}
        nodes[kind] |= {name: values[start:stop] for name, values in own.items()}

    edges = {("note", k.lower(), "note"): v for k, v in note_relations(score.notes).items()}
    edges["beat", "has_note", "note"] = np.stack([places.beat_index, np.arange(len(score.notes))])
    edges["measure", "has_beat", "beat"] = np.stack([beats.measure, np.arange(len(beats))])
    for kind in ("beat", "measure"):
        edges[kind, "next", kind] = np.stack([nodes[kind]["index"], nodes[kind]["index"] + 1])
    played = np.array(score.order.positions, dtype=np.int64)
    edges["measure", "played_next", "measure"] = np.stack([played[:-1], played[1:]])
    measures = score.measures[bars.start : bars.stop]
    attributes = {
        "title": score.title,
        "composer": score.composer,
        "variant": score.variant,
        "spelled": score.spelled,
        "performed": score.notes.onset_seconds is not None,
        "aligned": score.notes.played_onset is not None,
        "part_ids": [part.id for part in score.parts],
        "part_names": [part.name for part in score.parts],
        "measure_numbers": [measure.number for measure in measures],
        "measure_endings": [measure.ending for measure in measures],
        "measure_jumps": [list(measure.jumps) for measure in measures],
        "tempo_marks": [
            [mark.onset_ticks, mark.text, mark.quarters_per_minute]
            for mark in score.marks
            if mark.kind == "tempo"
            and measures[0].onset_ticks <= mark.onset_ticks < measures[-1].offset_ticks
        ],
    }
    return ScoreGraph(score.id, score.ticks_per_quarter, nodes, edges, attributes)


def _note_columns(notes: Notes) -> dict[str, np.ndarray]:
    return {
        name: np.zeros(len(notes)) if values is None else values
        for name, values in vars(notes).items()
    }


def fermatas(score: Score) -> np.ndarray:
    """Per note, 1 if it has a fermata and else 0."""
    held = np.zeros(len(score.notes), dtype=np.int64)
    held[[m.note for m in score.marks if m.kind == "fermata" and m.note is not None]] = 1
    return held


def _measure_columns(score: Score) -> dict[str, np.ndarray]:
    rows = [
        (
            m.onset_ticks, m.duration_ticks, m.fifths, m.lead_ticks, m.meter.numerator,
            m.meter.denominator, m.repeat_start, m.repeat_end, m.times,
        )
        for m in score.measures
    ]  # fmt: skip
    return dict(zip(_MEASURE_COLUMNS, np.array(rows, dtype=np.int64).T, strict=True))


def score_of(graph: "HeteroData") -> Score:
    """The music of one graph. A range of measures becomes a score that starts at time zero."""
    start = int(graph["measure"].onset_ticks[0])
    names = list(Note._fields)
    for flag, columns in SECONDS_COLUMNS.items():
        if getattr(graph, flag):
            names += columns
    notes = {name: graph["note"][name].cpu().numpy() for name in names}
    notes["onset_ticks"] = notes["onset_ticks"] - start
    return Score(
        ticks_per_quarter=int(graph.ticks_per_quarter),
        notes=Notes(**notes),
        measures=_measures_of(graph, start),
        parts=tuple(map(Part, graph.part_ids, graph.part_names)),
        title=graph.title,
        composer=graph.composer,
        spelled=bool(graph.spelled),
        variant=graph.variant,
    )


def _measures_of(graph: "HeteroData", start: int) -> tuple[Measure, ...]:
    columns = {name: graph["measure"][name].tolist() for name in _MEASURE_COLUMNS}
    return tuple(
        Measure(
            number=number,
            onset_ticks=columns["onset_ticks"][row] - start,
            duration_ticks=columns["duration_ticks"][row],
            meter=Meter(columns["numerator"][row], columns["denominator"][row]),
            fifths=columns["fifths"][row],
            lead_ticks=columns["lead_ticks"][row],
            repeat_start=bool(columns["repeat_start"][row]),
            repeat_end=bool(columns["repeat_end"][row]),
            ending=graph.measure_endings[row],
            jumps=tuple(graph.measure_jumps[row]),
            times=columns["times"][row],
        )
        for row, number in enumerate(graph.measure_numbers)
    )
