"""Adding an annotation file to a score that is stored already."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from graphstore.analyses.corrections import Correction
from graphstore.analyses.revision import Revision
from ingest import SourceFile, read_annotations
from ingest.annotations.predicted import without_predicted
from scoregraph.editions.alignment import align
from scoregraph.editions.carrying import carried_layer, described
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Harmony, Item, preferred
from scoregraph.model.corrections import Edit
from scoregraph.model.score import Score
from workers.runtime.context import Context
from workers.services.analyses import Named, counting_tasks, named_analyses
from workers.services.authorship import OWNER, UNNAMED, Caller
from workers.services.renewal import submit_renewal


@dataclass(frozen=True)
class Attached:
    """What became of an annotation file."""

    layers: Sequence[Analysis]
    warnings: Sequence[str]
    name: str | None
    """Among the score's analyses. None if the file has only changed some labels of an export."""
    preferred: list[str]
    """The tasks for which it counts."""


def annotate(
    context: Context, score_id: str, file: SourceFile, author: str | None, caller: Caller = OWNER
) -> Attached:
    """Store a file's labels. They replace only those of the same author's file of that name.

    Where an `author` is given, they take over from an analysis of hers that counts.
    """
    context.store.check_current(score_id)
    score = context.store.load(score_id)
    found = read_annotations(file, score)
    if not found.layers:
        causes = "".join(f" {text}" for text in found.warnings)
        raise InputError(f"{file.name}: no label in it belongs to this score.{causes}")
    found = without_predicted(found, file.name)
    layers = [caller.signed(layer, author) for layer in found.layers]
    attached = add_to_current_edition(context, score, layers, takes_over=bool(author))
    return replace(attached, warnings=[*found.warnings, *attached.warnings])


def add_to_current_edition(
    context: Context, score: Score, layers: Sequence[Analysis], *, takes_over: bool = False
) -> Attached:
    """Store a file's layers. If the score has been replaced, they go on to its new edition."""
    warnings = []
    while True:
        if later := context.store.replaced_by(score.id):
            alignment = align(score, context.store.load(later))
            carried = [carried_layer(alignment, layer) for layer in layers]
            warnings.append(f"The labels went to the new edition {later}.")
            lost = (item for _, unfit in carried for item in unfit)
            warnings += [f"Does not fit that edition: {described(score, item)}" for item in lost]
            score, layers = alignment.new, [layer for layer, _ in carried if layer.items]
            continue
        try:
            attached = context.store.revise(score, partial(_attach, layers, takes_over))
        except InputError:
            if not context.store.replaced_by(score.id):
                raise
        else:
            submit_renewal(context, score.id)
            return replace(attached, warnings=[*warnings, *attached.warnings])


def _attach(layers: Sequence[Analysis], takes_over: bool, revision: Revision) -> Attached:
    stored = revision.put(whole_layers(layers))
    for layer in stored:
        chosen = (x.layer for x in revision.stored if x.layer.chosen and x.layer.task == layer.task)
        if takes_over and layer.fits and any(x.author == layer.author for x in chosen):
            revision.choose(layer)
    add_as_corrections(revision, layers)
    if not stored:
        return Attached(layers, [], None, sorted({layer.task for layer in layers}))
    plain = [header.layer for header in revision.stored if not header.layer.is_combined]
    own = next(x for x in named_analyses(plain, []) if x.layers[0].maker == stored[0].maker)
    counts = counting_tasks(own, preferred(plain))
    return Attached(layers, _why_not_preferred(own, counts), own.name, counts)


def _why_not_preferred(own: Named, counts: list[str]) -> list[str]:
    if not (others := [layer for layer in own.layers if layer.task not in counts]):
        return []
    cause = "another analysis is preferred" if others[0].fits else "it does not fit the notes"
    tasks = " and ".join(layer.task for layer in others)
    return [f"{own.file} is stored, but does not count for {tasks}: {cause}. You can prefer it."]


def with_analyses(file: SourceFile, analyses: Sequence[SourceFile]) -> SourceFile:
    """A score file with annotation files, whatever their names, as if they lay beside it."""
    if analyses and file.name.lower().endswith(".zip"):
        raise InputError(f"{file.name}: put the analyses into the zip, each beside its score.")
    given = {analysis.name: analysis.data for analysis in analyses}
    if len(given) < len(analyses):
        raise InputError("Two of the analyses have one file name. Rename one of them.")
    return replace(file, companions=file.companions | given)


def whole_layers(layers: Sequence[Analysis]) -> list[Analysis]:
    """All but the few labels that a person set in an export of a model's layer."""
    return [layer for layer in layers if layer.checked is None]


def add_as_corrections(revision: Revision, layers: Sequence[Analysis]) -> None:
    """Store the labels that `whole_layers` leaves, which as a layer would hide all the others.

    A label that the score's corrections say already is passed over.
    """
    for layer in (layer for layer in layers if layer.checked is not None):
        corrected = (x for x in revision.counting([layer.task]) if x.is_combined)
        known = {_plain(item) for other in corrected for item in other.items}
        author = layer.added_by or layer.author or UNNAMED
        new = [item for item in map(_plain, layer.items) if item not in known]
        revision.correct([Correction(Edit(layer.task, (item,)), author) for item in new])


def _plain(item: Item) -> Item:
    """Without the file's text, which a typed correction does not have."""
    return replace(item, label=None) if isinstance(item, Harmony) else item
