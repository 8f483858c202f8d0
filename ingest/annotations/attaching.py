"""What an edited export adds to the layers that a score has by now."""

from collections.abc import Sequence
from dataclasses import replace

from ingest.annotations.export_record import say_the_same, spot_of
from ingest.results import Annotations, FileEdit, Timed, in_measures, timed_items
from scoregraph.model.analysis import Analysis, Origin, preferred
from scoregraph.model.origin import origin_of
from scoregraph.model.score import Score


def what_is_new(
    score: Score, found: Annotations, stored: Sequence[Analysis], author: str | None
) -> Annotations:
    """A file's annotations and edits without those that the score has. `author` brings the file.

    So attaching a file twice changes nothing, and an old export brings back no old label. An edit
    is left out with a warning where another person has corrected its label since the export.
    """
    layers = [x for x in found.layers if not (found.exported and _has_original(stored, x))]
    current = {layer.task: layer for layer in preferred([*layers, *stored])}
    corrected = {layer.task for layer in stored if layer.source == "correction"}
    standing = {
        spot_of(item): (item, origin_of(layer, item))
        for layer in current.values()
        for item in timed_items([layer])
    }
    edits, overtaken = [], []
    for edit in found.edits:
        if edit.carried:
            if edit.task not in corrected:
                edits.append(edit)
            continue
        edit = replace(edit, author=author or edit.author)
        if (there := standing.get(spot_of(edit.item))) is None:
            if not (edit.remove and edit.task in current):
                edits.append(edit)
        elif not _is_done(edit, *there):
            if _is_overtaken(edit, *there):
                overtaken.append(score.measure_at(edit.item.onset_ticks).number)
            else:
                edits.append(edit)
    warnings = found.warnings
    if overtaken:
        warnings += (
            "Edits are left out where someone else has corrected the label since the export "
            f"({in_measures(overtaken)}). Export the score again to see those corrections.",
        )
    return replace(found, layers=tuple(layers), edits=tuple(edits), warnings=warnings)


def _has_original(stored: Sequence[Analysis], copy: Analysis) -> bool:
    """A copy without an author has got one in the store, and is known by its labels' places."""
    spots = set(map(spot_of, timed_items([copy])))
    return any(
        layer.author == copy.author
        or (copy.author is None and spots <= set(map(spot_of, timed_items([layer]))))
        for layer in stored
        if layer.task == copy.task and layer.source == "annotation"
    )


def _is_done(edit: FileEdit, label: Timed, origin: Origin) -> bool:
    return not edit.remove and origin.source != "model" and say_the_same(edit.item, label)


def _is_overtaken(edit: FileEdit, label: Timed, origin: Origin) -> bool:
    is_anothers = origin.source == "correction" and (origin.author or None) != edit.author
    return is_anothers and not (edit.replaces and say_the_same(edit.replaces, label))
