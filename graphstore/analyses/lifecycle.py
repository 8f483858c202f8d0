"""Writing, deleting, flagging and reading the labels of one layer, whatever its task."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Protocol

from graphstore.analyses import cadences, harmonies, labels, motifs, patterns, plain_spans, segments
from graphstore.analyses.headers import Header, counting, read_headers
from graphstore.analyses.links import Chords, Links
from graphstore.analyses.note_facts import Spellings, Staves
from graphstore.analyses.sharing import NODES, Sharing, of_links
from graphstore.database import Transaction, rows
from scoregraph.model.analysis import Analysis, Item, Origin
from scoregraph.model.corrections import place_of
from scoregraph.model.score import Score


class _Kind(Protocol):
    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None: ...

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]: ...


_BETWEEN_NOTES = {"lines": "LINE_NEXT", "voices": "VOICE_NEXT", "chords": "CHORD_WITH"}
_KINDS: dict[str, _Kind] = {
    "harmony": harmonies,
    "cadence": cadences,
    "figures": plain_spans.FIGURES,
    "symbols": plain_spans.SYMBOLS,
    "keys": plain_spans.KEYS,
    "form": segments,
    "patterns": patterns,
    "motifs": motifs,
    "lines": Links(_BETWEEN_NOTES["lines"]),
    "voices": Links(_BETWEEN_NOTES["voices"]),
    "chords": Chords(Links(_BETWEEN_NOTES["chords"])),
    "staves": Staves(),
    "spelling": Spellings(),
}

_DELETE = "MATCH (a:Analysis {id: $layer}) DETACH DELETE a"
_PREFER = """
MATCH (:Score {id: $score})<-[:OF]-(a:Analysis {task: $task})
WITH a, a.id = $layer AS wanted WHERE a.preferred <> wanted
SET a.preferred = wanted
WITH a, wanted MATCH (a)-[r]->() SET r.preferred = wanted
"""


def sharing_of(task: str) -> Sharing:
    """How the task's labels are shared with a combined layer."""
    return of_links(_BETWEEN_NOTES[task]) if task in _BETWEEN_NOTES else NODES


def write_labels(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    """Add labels to a stored layer. They get the source, author and model of `layer`."""
    _KINDS.get(layer.task, labels).write(tx, score, layer_id, layer)


def delete_layer(tx: Transaction, score_id: str, header: Header) -> None:
    """A combined layer must go before those whose labels it shares."""
    sharing_of(header.layer.task).release(tx, score_id, header.id)
    rows(tx, _DELETE, layer=header.id)


def flag_preferred(tx: Transaction, score_id: str, task: str, best: Header | None) -> None:
    """Set `preferred` on all layers, labels and relations of a task."""
    rows(tx, _PREFER, score=score_id, task=task, layer=best.id if best else "")
    sharing_of(task).flag_preferred(tx, score_id, task)


def set_preferences(tx: Transaction, score_id: str, *, current: bool) -> None:
    """Prefer each task's layer that counts, or for an edition that is not `current`, none."""
    for task, best in counting(read_headers(tx, score_id)).items():
        if best.preferred != current:
            flag_preferred(tx, score_id, task, best if current else None)


def read_layer(
    tx: Transaction, score_id: str, header: Header, stored: Sequence[Header]
) -> Analysis:
    """A layer with its labels. `stored` has all of the score's."""
    if header.layer.is_combined:
        items = sorted(read_labels(tx, score_id, header, stored).values(), key=place_of)
        return replace(header.layer, items=tuple(items))
    kind = _KINDS.get(header.layer.task, labels)
    return replace(header.layer, items=kind.read(tx, score_id, header.id))


def read_labels(
    tx: Transaction, score_id: str, header: Header, stored: Sequence[Header]
) -> dict[str, Item]:
    """A layer's labels with their origins, by their element ids."""
    task = header.layer.task
    items = _KINDS[task].read(tx, score_id, header.id)
    origins = sharing_of(task).origins(tx, score_id, header.id)
    if task in _BETWEEN_NOTES:
        # To save room, a link names only the author of a correction.
        plain = [x.layer for x in stored if x.layer.task == task and not x.layer.is_combined]
        makers = {x.source: x for x in sorted(plain, key=lambda layer: layer.chosen)}
        for element, origin in origins.items():
            if maker := makers.get(origin.source):
                origins[element] = Origin(origin.source, maker.author, maker.model)
    pairs = zip(origins.items(), items, strict=True)
    return {element: replace(item, origin=origin) for (element, origin), item in pairs}


def read_layers(
    tx: Transaction,
    score_id: str,
    tasks: Collection[str] | None,
    sources: Collection[str],
    at_hand: Sequence[Analysis] = (),
) -> tuple[Analysis, ...]:
    """In the order of storing. The items of a layer that is `at_hand` are not read again."""
    if tasks is not None and not tasks:
        return ()
    known = {(layer.task, layer.digest): layer.items for layer in at_hand}
    stored, layers = read_headers(tx, score_id), []
    for header in stored:
        layer = header.layer
        if layer.source not in sources or (tasks is not None and layer.task not in tasks):
            continue
        if items := known.get((layer.task, header.digest)):
            layers.append(replace(layer, items=items))
        else:
            layers.append(read_layer(tx, score_id, header, stored))
    return tuple(layers)


def model_versions(tx: Transaction, score_id: str) -> dict[str, str]:
    """For each task, the version of the model whose layer the score has."""
    return {x.layer.task: x.layer.model for x in read_headers(tx, score_id) if x.layer.model}
