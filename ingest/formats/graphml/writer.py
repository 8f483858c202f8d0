"""The graph of a score as GraphML. `label` is a node's kind, and `type` a relation's."""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, zip_longest

import numpy as np
from lxml import etree

from ingest.annotations.credits import credit_text
from ingest.annotations.labelled import detail_texts, origin_cells
from scoregraph.elements import child, serialized
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    ChordNotes,
    ChordSymbol,
    Figures,
    Harmony,
    Item,
    KeySpan,
    Link,
    ModalCadence,
    Occurrence,
    Pattern,
    Segment,
    Span,
)
from scoregraph.model.document import Json, item_record, mark_records, measure_records, note_records
from scoregraph.model.harmony_as import DERIVED_TASKS
from scoregraph.model.motifs import motif_records
from scoregraph.model.notes import note_id
from scoregraph.model.path import measure_moves, measure_places
from scoregraph.model.relations import note_relations
from scoregraph.model.score import Score
from scoregraph.theory.figured_bass import figures_text

_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}
_LINKS = {"lines": "LINE_NEXT", "voices": "VOICE_NEXT"}

Entry = tuple[str, dict[str, str], Json]
"""The tag `node` or `edge`, its attributes, and its properties."""


def to_graphml(score: Score, layers: Sequence[Analysis]) -> str:
    entries = [*_music(score), *(entry for layer in layers for entry in _analysis(score, layer))]
    return graphml_of(entries, credits=credit_text(score))


def graphml_of(entries: Sequence[Entry], *, edges: str = "directed", credits: str = "") -> str:
    """Any graph. Properties that are no number, text or truth value are left out."""
    root = etree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph, keys = child(root, "graph", edgedefault=edges), dict[tuple[str, str, str], str]()
    if credits:
        child(graph, "data", credits, key="credit")
        keys["graph", "credit", "string"] = "credit"
    for tag, attributes, properties in sorted(entries, key=lambda entry: entry[0] == "edge"):
        element = child(graph, tag, **attributes)
        for name, value in properties.items():
            if kind := _TYPES.get(type(value)):
                key = keys.setdefault((tag, name, kind), f"k{len(keys)}")
                child(element, "data", str(value).lower() if kind == "boolean" else value, key=key)
    for (tag, name, kind), key in keys.items():
        graph.addprevious(
            child(root, "key", id=key, attr_name=name, attr_type=kind, **{"for": tag})
        )
    return serialized(root)


def _node(name: str, label: str, properties: Json) -> Entry:
    kept = {"text" if key == "label" else key: v for key, v in properties.items() if key != "id"}
    return "node", {"id": name}, {"label": label} | kept


def _edge(start: str, end: str, kind: str, /, **properties: object) -> Entry:
    return "edge", {"source": start, "target": end}, {"type": kind} | properties


def _music(score: Score) -> Iterator[Entry]:
    beats = score.beats
    yield from _measures(score)
    for index, measure in enumerate(beats.measure.tolist()):
        onset = score.quarters(int(beats.onset_ticks[index]))
        yield _node(f"b{index}", "Beat", {"onset": onset, "beat": int(beats.number[index])})
        yield _edge(f"m{measure}", f"b{index}", "HAS_BEAT")
    for letter, count in (("m", len(score.measures)), ("b", len(beats))):
        yield from (_edge(f"{letter}{i}", f"{letter}{i + 1}", "NEXT") for i in range(count - 1))
    places = score.locate(score.notes.onset_ticks).beat_index
    for record, beat in zip(note_records(score), places.tolist(), strict=True):
        yield _node(record["id"], "Note", record)
        yield _edge(f"b{beat}", record["id"], "HAS_NOTE")
    for name, pairs in note_relations(score.notes).items():
        yield from (_edge(note_id(u), note_id(v), name) for u, v in np.transpose(pairs).tolist())


def _measures(score: Score) -> Iterator[Entry]:
    """With the path through them, and the tempo marks. GraphML has no lists, so those are texts."""
    rows = zip(measure_records(score), measure_places(score), strict=True)
    for index, (record, place) in enumerate(rows):
        lists = {name: ", ".join(map(str, place[name])) or None for name in ("jumps", "steps")}
        yield _node(f"m{index}", "Measure", record | place | lists)
    for old, new, properties in measure_moves(score):
        yield _edge(f"m{old}", f"m{new}", "PLAYED_NEXT", **properties)
    for index, (mark, record) in enumerate(zip(score.marks, mark_records(score), strict=True)):
        if mark.kind == "tempo":
            measure = score.locate(np.array([mark.onset_ticks])).measure_index[0]
            yield _node(f"mark-{index}", "Mark", record)
            yield _edge(f"m{measure}", f"mark-{index}", "HAS_MARK")


def _analysis(score: Score, layer: Analysis) -> Iterator[Entry]:
    onset, offset = score.notes.onset_ticks, score.notes.offset_ticks
    motifs: dict[str, str] = {}
    for motif in motif_records(score, layer):
        own_name = motif.pop("motif")
        motifs[own_name] = f"motif-{len(motifs)}"
        yield _node(motifs[own_name], "Motif", {"name": own_name} | motif)
    for index, item in enumerate(layer.items):
        name, origin = f"{layer.task}-{index}", origin_cells(layer, item)
        if isinstance(item, Span | Cadence | Segment | Pattern | Occurrence):
            record = item_record(score, item) | origin
            if isinstance(item, Harmony):
                record |= detail_texts(item)
            elif isinstance(item, Figures):
                record["text"] = figures_text(item.figures)
            elif isinstance(item, Occurrence):
                record["variation"] = ", ".join(item.variation)
            yield _node(name, _node_label(layer, item), record)
        if isinstance(item, Harmony | ChordSymbol | KeySpan):
            held = np.maximum(offset, onset + 1) > item.onset_ticks
            covered = np.flatnonzero(held & (onset < item.offset_ticks)).tolist()
            kind = "COVERS" if isinstance(item, Harmony) else "SPANS"
            yield from (_edge(name, note_id(note), kind) for note in covered)
        elif isinstance(item, Figures):
            yield from (_edge(name, note_id(note), "STANDS_ON") for note in item.notes)
        elif isinstance(item, ModalCadence):
            for note, role in zip_longest(item.notes, item.roles):
                yield _edge(name, note_id(note), "ARRIVES_ON", role=role or None)
        elif isinstance(item, Cadence):
            yield from (_edge(name, note_id(note), "ARRIVES_ON") for note in item.notes)
        elif isinstance(item, Pattern):
            roles = zip(item.notes, item.roles, strict=True)
            yield from (_edge(name, note_id(note), "INVOLVES", role=role) for note, role in roles)
        elif isinstance(item, Occurrence):
            yield _edge(name, motifs[item.motif], "OCCURRENCE_OF")
            for place, note in enumerate(item.notes):
                yield _edge(name, note_id(note), "MADE_OF", index=place)
        elif isinstance(item, ChordNotes):
            yield from (
                _edge(u, v, "CHORD_WITH", **origin)
                for u, v in combinations(map(note_id, item.notes), 2)
            )
        elif isinstance(item, Link):
            ends = (note_id(item.first), note_id(item.second))
            yield _edge(*ends, _LINKS[layer.task], confidence=item.confidence, **origin)
    for earlier, later in pairwise(range(sum(isinstance(x, Span) for x in layer.items))):
        yield _edge(f"{layer.task}-{earlier}", f"{layer.task}-{later}", "NEXT")


def _node_label(layer: Analysis, item: Item) -> str:
    """As in the database, which has no harmonies as symbols or figures."""
    if layer.task in DERIVED_TASKS:
        return layer.task.title().replace("_", "")
    return "Cadence" if isinstance(item, Cadence) else type(item).__name__
