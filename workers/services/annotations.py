"""Adding an annotation file to a score that is stored already."""

from collections.abc import Sequence
from dataclasses import replace

from graphstore.analyses.corrections import Correction
from ingest import SourceFile, read_annotations
from ingest.annotations.predicted import without_predicted
from ingest.results import Annotations
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Harmony, Item
from scoregraph.model.corrections import Edit
from scoregraph.model.score import Score
from workers.runtime.context import Context
from workers.services.renewal import submit_renewal


def annotate(context: Context, score_id: str, file: SourceFile, author: str | None) -> Annotations:
    """The layers replace those of the same author, by default the file's analyst and name."""
    context.store.check_current(score_id)
    score = context.store.load(score_id)
    found = read_annotations(file, score)
    if not found.layers:
        causes = "".join(f" {text}" for text in found.warnings)
        raise InputError(f"{file.name}: no label in it belongs to this score.{causes}")
    found = without_predicted(found, file.name)
    layers = tuple(replace(layer, author=author or layer.author) for layer in found.layers)
    context.store.put(score, whole_layers(layers))
    add_as_corrections(context, score, layers)
    submit_renewal(context, score_id)
    return replace(found, layers=layers)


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


def add_as_corrections(context: Context, score: Score, layers: Sequence[Analysis]) -> None:
    """Store the labels that `whole_layers` leaves, which as a layer would hide all the others.

    A label that the score's corrections say already is passed over.
    """
    corrections = []
    for layer in (layer for layer in layers if layer.checked is not None):
        stored = context.store.load_with_layers(
            score.id, tasks=[layer.task], sources=["correction"]
        )
        known = {_plain(item) for corrected in stored[1] for item in corrected.items}
        corrections += [
            Correction(Edit(layer.task, (item,)), layer.author or "")
            for item in map(_plain, layer.items)
            if item not in known
        ]
    if corrections:
        context.store.correct(score, corrections)


def _plain(item: Item) -> Item:
    """Without the file's text, which a typed correction does not have."""
    return replace(item, label=None) if isinstance(item, Harmony) else item
