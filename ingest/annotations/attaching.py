"""What an edited export adds to the layers that a score has by now."""

from collections.abc import Sequence
from dataclasses import replace

from ingest.annotations.export_record import entry_of, say_the_same, spot_of, wording_of
from ingest.results import Annotations, FileEdit, Timed, in_measures, timed_items
from scoregraph.model.analysis import Analysis, Harmony, preferred
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS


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
    layers = [
        x
        for x in without_known_figures(found, had).layers
        if x.task in STATED_TASKS or not (found.exported and _has_original(had, x))
    ]
    standing = _Standing(preferred([*layers, *stored]), found.edits)
    corrected = {layer.task for layer in had if layer.source == "correction"}
    edits = [edit for edit in found.edits if edit.carried and edit.task not in corrected]
    own = (replace(x, author=author or x.author) for x in found.edits if not x.carried)
    overtaken = []
    for edit in own:
        if standing.has_done(edit):
            continue
        if standing.has_overtaken(edit):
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


def without_known_figures(found: Annotations, had: Sequence[Analysis]) -> Annotations:
    """Figures and chord symbols come along in every copy of a score, and count if they differ.

    A file that takes the place of an earlier one of its name has to bring them again.
    """

    def is_copy(layer: Analysis, old: Analysis) -> bool:
        takes_its_place = old.file == layer.file and not found.exported
        return old.task == layer.task and old.items == layer.items and not takes_its_place

    stated = (layer for layer in found.layers if layer.task in STATED_TASKS)
    copies = {layer.task for layer in stated if any(is_copy(layer, old) for old in had)}
    return replace(found, layers=tuple(x for x in found.layers if x.task not in copies))


def _has_original(stored: Sequence[Analysis], copy: Analysis) -> bool:
    """A copy without an author has got one in the store, and is known by its labels' places."""
    spots = set(map(spot_of, timed_items([copy])))
    return any(
        layer.author == copy.author
        or (copy.author is None and spots <= set(map(spot_of, timed_items([layer]))))
        for layer in stored
        if layer.task == copy.task and layer.source == "annotation"
    )


class _Standing:
    """The labels that count now, against which the edits of an export are held."""

    def __init__(self, layers: Sequence[Analysis], edits: Sequence[FileEdit]) -> None:
        self._tasks = {layer.task for layer in layers}
        self._labels = {
            spot_of(item): (item, layer.origin_of(item))
            for layer in layers
            for item in timed_items([layer])
        }
        self._removers = {
            (layer.task, removal.onset_ticks): removal.author
            for layer in layers
            for removal in layer.removals
        }
        exported = {wording_of(entry_of(edit.item)) for edit in edits if edit.carried}
        self._newly_corrected = [
            (item, origin)
            for item, origin in self._labels.values()
            if origin.source == "correction" and wording_of(entry_of(item)) not in exported
        ]

    def has_done(self, edit: FileEdit) -> bool:
        """Whether the edit would change nothing."""
        if spot_of(edit.item) not in self._labels:
            return edit.remove and edit.task in self._tasks
        label, origin = self._labels[spot_of(edit.item)]
        return not edit.remove and origin.source != "model" and say_the_same(edit.item, label)

    def has_overtaken(self, edit: FileEdit) -> bool:
        """Whether the edit would undo what another person has done since the export."""
        return self._is_anothers_place(edit) or any(
            origin.author != edit.author and _covers(edit.item, label)
            for label, origin in self._newly_corrected
        )

    def _is_anothers_place(self, edit: FileEdit) -> bool:
        """Whether another person has changed or removed the very label that was edited."""
        if spot_of(edit.item) not in self._labels:
            remover = self._removers.get((edit.task, edit.item.onset_ticks), edit.author)
            return edit.replaces is not None and remover != edit.author
        label, origin = self._labels[spot_of(edit.item)]
        is_anothers = origin.source == "correction" and origin.author != edit.author
        return is_anothers and not (edit.replaces and say_the_same(edit.replaces, label))


def _covers(edited: Timed, label: Timed) -> bool:
    if not (isinstance(edited, Harmony) and isinstance(label, Harmony)):
        return False
    return edited.onset_ticks < label.onset_ticks < edited.offset_ticks
