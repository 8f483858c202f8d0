"""Bringing a task's stored combined layer to what it should be, label by label."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from graphstore.analyses import motifs
from graphstore.analyses.headers import Header, create_headers, new_header, revise_header
from graphstore.analyses.lifecycle import read_labels, sharing_of, write_labels
from graphstore.database import Transaction
from scoregraph.model.analysis import Analysis, Item, Origin
from scoregraph.model.score import Score


def write_combined(
    tx: Transaction, score: Score, layer: Analysis, old: Header | None, stored: Sequence[Header]
) -> list[Item]:
    """Store a combined layer in place of the `old` one, and return that one's labels.

    A label that another layer has is shared with it. Only the rest are written.
    """
    sharing = sharing_of(layer.task)
    header = replace(new_header(score.id, layer, stored), preferred=True)
    if old:
        header = replace(header, id=old.id, preferred=old.preferred)
        standing = read_labels(tx, score.id, old, stored)
        revise_header(tx, header)
    else:
        standing = {}
        create_headers(tx, score.id, [header])
    if layer.task == "motifs":
        motifs.rewrite(tx, score, header.id, layer, standing.values())
        return list(standing.values())

    wanted = dict.fromkeys((item, layer.origin_of(item)) for item in layer.items)
    gone = [element for element, item in standing.items() if (item, item.origin) not in wanted]
    if gone:
        sharing.release(tx, score.id, header.id, gone)
    present = {(item, item.origin) for item in standing.values()}
    missing: dict[Origin, list[Item]] = defaultdict(list)
    for item, origin in (pair for pair in wanted if pair not in present):
        missing[origin].append(item)

    for origin, items in missing.items():
        elements = _labels_of(tx, score.id, layer.task, origin, stored)
        if shared := [elements[item] for item in items if item in elements]:
            sharing.share(tx, header.id, shared)
        if own := tuple(item for item in items if item not in elements):
            part = Analysis(layer.task, origin.source, own, origin.model, origin.author)
            write_labels(tx, score, header.id, part)
    return list(standing.values())


def _labels_of(
    tx: Transaction, score_id: str, task: str, origin: Origin, stored: Sequence[Header]
) -> dict[Item, str]:
    """The element ids of the labels in the layer that has this origin, if there is one."""
    for header in stored:
        layer = header.layer
        maker = (layer.source, layer.author, layer.model)
        is_base = layer.task == task and (layer.chosen or layer.source != "annotation")
        if is_base and maker == (origin.source, origin.author, origin.model):
            labels = read_labels(tx, score_id, header, stored)
            return {item: element for element, item in labels.items()}
    return {}
