"""What an edited export adds to the layers that a score has by now."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ingest.annotations.export_record import say_the_same, spot_of
from ingest.results import Annotations, FileEdit, Timed, in_measures, timed_items
from scoregraph.model.analysis import Analysis, Harmony, Origin, preferred
from scoregraph.model.origin import origin_of
from scoregraph.model.score import Score


def what_is_new(
    score: Score,
    found: Annotations,
    stored: Sequence[Analysis],
    author: str | None,
    former: Sequence[Analysis] = (),
) -> Annotations:
    """A file's annotations and edits without those that the score has, or has had in `former`.

    `author` brings the file. So attaching a file twice changes nothing, and an old export brings
    back no old label. An edit is left out with a warning where another person has corrected its
    place since the export.
    """
    had = [*stored, *former]
    layers = [x for x in found.layers if not (found.exported and _has_original(had, x))]
    current = {layer.task: layer for layer in preferred([*layers, *stored])}
    corrected = {layer.task for layer in had if layer.source == "correction"}
    standing = {
        spot_of(item): (item, origin_of(layer, item))
        for layer in current.values()
        for item in timed_items([layer])
    }
    exported = {spot_of(edit.item): edit.item for edit in found.edits if edit.carried}
    edits, overtaken = [], []
    for edit in found.edits:
        if edit.carried:
            if edit.task not in corrected:
                edits.append(edit)
            continue
        edit = replace(edit, author=author or edit.author)
        there = standing.get(spot_of(edit.item))
        if (there and _is_done(edit, *there)) or (
            not there and edit.remove and edit.task in current
        ):
            continue
        is_corrected = edit.task in current and current[edit.task].source == "correction"
        was_removed = there is None and edit.replaces is not None and is_corrected
        later = (x for x in standing.values() if x is there or _is_new_inside(edit, x[0], exported))
        if was_removed or any(_is_overtaken(edit, *label) for label in later):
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


def _is_new_inside(edit: FileEdit, label: Timed, exported: Mapping[Any, Timed]) -> bool:
    """Whether an edited harmony would cover another one, which the export did not have."""
    if not (isinstance(edit.item, Harmony) and isinstance(label, Harmony)):
        return False
    known = exported.get(spot_of(label))
    is_inside = edit.item.onset_ticks < label.onset_ticks < edit.item.offset_ticks
    return is_inside and not (known and say_the_same(known, label))


def _is_done(edit: FileEdit, label: Timed, origin: Origin) -> bool:
    return not edit.remove and origin.source != "model" and say_the_same(edit.item, label)


def _is_overtaken(edit: FileEdit, label: Timed, origin: Origin) -> bool:
    is_anothers = origin.source == "correction" and (origin.author or None) != edit.author
    return is_anothers and not (edit.replaces and say_the_same(edit.replaces, label))
