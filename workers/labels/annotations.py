"""Adding an annotation file, or an edited export, to a score that is stored already."""

import hashlib
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from graphstore.analyses.corrections import Correction, read_corrections
from graphstore.analyses.former import read_former
from graphstore.analyses.headers import bases, read_headers
from graphstore.analyses.revision import Revision
from ingest import SourceFile, read_annotations
from ingest.annotations.attaching import what_is_new, without_known_figures
from ingest.annotations.export_record import entry_of, wording_of
from ingest.annotations.predicted import without_predicted
from ingest.results import Annotations, FileEdit, Timed, in_measures
from scoregraph.editions.alignment import Alignment, align
from scoregraph.editions.carrying import carried_item, carried_layer, described
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, preferred
from scoregraph.model.corrections import Edit
from scoregraph.model.former import KEPT_TASKS
from scoregraph.model.ranges import onset_of
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from workers.labels.analyses import Named, counting_tasks, named_analyses
from workers.labels.authorship import OWNER, UNNAMED, Caller
from workers.labels.renewal import submit_renewal
from workers.runtime.context import Context


@dataclass(frozen=True)
class Attached:
    """What became of a file."""

    layers: Sequence[Analysis]
    corrections: int
    """How many labels she had set or removed, if the file is an export."""
    warnings: Sequence[str]
    name: str | None = None
    """Among the score's analyses, if it has brought one."""
    preferred: Sequence[str] = ()
    """The tasks for which that counts."""


def annotate(
    context: Context, score_id: str, file: SourceFile, author: str | None, caller: Caller = OWNER
) -> Attached:
    """Store a file's labels. They replace only those of the same author's file of that name.

    Where an `author` is given, they take over from an analysis of hers that counts.
    """
    context.store.check_current(score_id)
    score = context.store.load(score_id)
    found = read_annotations(file, score)
    if not found.layers and not found.edits:
        causes = "".join(f" {text}" for text in found.warnings)
        raise InputError(f"{file.name}: no label in it belongs to this score.{causes}")
    key = hashlib.sha256(file.data).hexdigest()
    found = replace(found, layers=tuple(replace(layer, file_key=key) for layer in found.layers))
    return attach(context, score, without_predicted(found, file.name), author, caller)


def attach(
    context: Context, score: Score, found: Annotations, author: str | None, caller: Caller
) -> Attached:
    """Store what a file gives a score. If that has been replaced, it goes to the new edition."""
    while True:
        if later := context.store.replaced_by(score.id):
            alignment = align(score, context.store.load(later))
            score, found = alignment.new, _carried(alignment, found)
            continue
        try:
            attached = context.store.revise(score, partial(_store, found, author, caller))
        except InputError:
            if not context.store.replaced_by(score.id):
                raise
        else:
            submit_renewal(context, score.id)
            return attached


def _carried(alignment: Alignment, found: Annotations) -> Annotations:
    layers, edits, lost = [], [], []
    for layer in found.layers:
        moved, unfit = carried_layer(alignment, layer)
        layers += [moved] if moved.items else []
        lost += unfit
    for edit in found.edits:
        parts = [item for item in carried_item(alignment, edit.item) if isinstance(item, Timed)]
        edits += [replace(edit, item=item) for item in parts]
        lost += [] if parts else [edit.item]
    warnings = [*found.warnings, f"The labels went to the new edition {alignment.new.id}."]
    warnings += [f"Does not fit that edition: {described(alignment.old, item)}" for item in lost]
    return replace(found, layers=tuple(layers), edits=tuple(edits), warnings=tuple(warnings))


def _store(found: Annotations, author: str | None, caller: Caller, revision: Revision) -> Attached:
    reverted = _take_back_reverted(revision, found, author, caller)
    found = replace(found, warnings=(*found.warnings, *reverted))
    if found.exported or found.edits:
        typed = next((edit.author for edit in found.edits if not edit.carried), None)
        editor = caller.author(author or typed)
        changes = read_former(revision.tx, revision.score.id)
        former = [x.layer for change in changes for x in change.layers if x.layer.items]
        found = what_is_new(revision.score, found, revision.layers(KEPT_TASKS), editor, former)
    else:
        found = without_known_figures(found, revision.layers(STATED_TASKS))
    before = {(x.layer.task, x.layer.maker): x.digest for x in revision.stored}
    # Other people's labels in an export stay theirs, and no token writes a correction for them.
    layers = revision.put(
        [caller.signed(x, None if found.exported and x.author else author) for x in found.layers],
        whole_files=not found.exported,
        by_name=bool(author),
    )
    edits = [edit for edit in found.edits if caller.token in (None, edit.author)]
    revision.correct([_correction_of(edit) for edit in edits])
    if not layers:
        return Attached(layers, len(edits), found.warnings)
    if author:
        _take_over(revision, layers)
    plain = [header.layer for header in revision.stored if not header.layer.is_combined]
    named = [x for x in named_analyses(plain, []) if x.layers[0].maker == layers[0].maker]
    own = replace(named[0], layers=[layer for one in named for layer in one.layers])
    counts = counting_tasks(own, preferred(plain))
    warnings = [*found.warnings, *_why_not_preferred(own, counts)]
    if any(before.get((x.task, x.maker), x.digest) != x.digest for x in layers):
        warnings.append(f"{own.file} replaces the earlier one, which is among the former labels.")
    return Attached(layers, len(edits), warnings, own.name, counts)


def _take_over(revision: Revision, layers: Sequence[Analysis]) -> None:
    chosen = {(x.layer.task, x.layer.author) for x in revision.stored if x.layer.chosen}
    for layer in layers:
        if layer.fits and (layer.task, layer.author) in chosen:
            revision.choose(layer)


def _why_not_preferred(own: Named, counts: Sequence[str]) -> list[str]:
    if not (others := [layer for layer in own.layers if layer.task not in counts]):
        return []
    cause = "another analysis is preferred" if others[0].fits else "it does not fit the notes"
    tasks = " and ".join(layer.task for layer in others)
    return [f"{own.file} is stored, but does not count for {tasks}: {cause}. You can prefer it."]


def not_counting(context: Context, score_id: str, brought: Sequence[Analysis]) -> list[str]:
    """A warning for each task in which none of the files that came with an upload counts."""
    stored = context.database.reading(lambda tx: read_headers(tx, score_id))
    counted = {(task, header.digest) for task, header in bases(stored).items()}
    served = {layer.task for layer in brought if (layer.task, layer.digest) in counted}
    held = {(header.layer.task, header.digest) for header in stored}
    warnings = [
        f"{layer.file} is stored, but another analysis counts for {layer.task}. You can prefer it."
        if (layer.task, layer.digest) in held
        else f"{layer.file} has been replaced or removed here. To have it again, attach it."
        for layer in brought
        if layer.fits and layer.task not in served
    ]
    return list(dict.fromkeys(warnings))


def _correction_of(edit: FileEdit) -> Correction:
    """Its id starts with the hash of its file, so that the file can take the edit back."""
    return Correction(edit.edit, edit.author or UNNAMED, edit.copy + uuid.uuid4().hex[:16])


def _take_back_reverted(
    revision: Revision, found: Annotations, author: str | None, caller: Caller
) -> list[str]:
    """Undo what an earlier state of her file has corrected, and this one does not. Gives warnings.

    A file that names nobody may be another person's copy under the same name, and undoes nothing.
    """
    score, warnings = revision.score, []
    still_there = {_wording(edit.edit) for edit in found.edits}
    for copy, analyst in found.copies.items():
        editor = caller.author(author or analyst)
        log = read_corrections(revision.tx, score.id)
        own = [old for old in log if old.id.startswith(copy) and old.author == editor]
        if not (reverted := [old for old in own if _wording(old.edit) not in still_there]):
            continue
        onsets = (onset_of(score, old.edit.items[0]) for old in reverted)
        where = in_measures(score.measure_at(onset).number for onset in onsets)
        if editor == UNNAMED:
            warnings.append(
                f"Earlier edits from a file of this name stay ({where}), since it names no "
                "author and may be another person's. You can undo them on the page."
            )
            continue
        for old in reverted:
            revision.undo(old.id)
        warnings.append(f"Your earlier edits that the file no longer has are undone ({where}).")
    return warnings


def _wording(edit: Edit) -> tuple[object, ...]:
    labels = (wording_of(entry_of(item)) for item in edit.items if isinstance(item, Timed))
    return (edit.remove, *labels)
