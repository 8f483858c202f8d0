"""The model analyses a score again around people's corrections."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from graphstore.analyses.basis import read_stated
from graphstore.jobs import Job
from learners.cards import ModelFile
from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import MODAL_RULES, Analysis, preferred
from scoregraph.model.corrections import Edit, guide_version_of
from scoregraph.model.idiom_rules import idiom_of
from scoregraph.model.score import Score
from workers.models.registry import find_model
from workers.models.serving import serving_score
from workers.runtime.context import Context

if TYPE_CHECKING:
    from learners.analyze import Analyst

_TASKS = ("harmony", "cadence")
_last_analyst: dict[tuple[str, ...], "Analyst"] = {}


def submit_guidance(context: Context, score_id: str, edit: Edit) -> Job | None:
    """Queue the job for a stored edit, if that asks for one."""
    if not edit.guide:
        return None
    job = context.jobs.create("guide", {}, score_id=score_id)
    context.send([job])
    return job


def guide_score(context: Context, score_id: str) -> int:
    """Follow up the guiding corrections that the model of the stored harmony has not seen."""
    corrections = context.store.corrections(score_id)
    if not any(found.edit.guide for found in corrections):
        return 0
    score, layers = context.store.load_with_layers(
        score_id, tasks=_TASKS, sources=("annotation", "model")
    )
    own = _own_layers(layers)
    try:
        makers = {x.task: find_model(context, x.task, x.model).model for x in own}
    except NotFoundError:
        # Their model is gone. The backlog analyses the score again, and guides it then.
        return 0
    if "harmony" not in makers:
        return 0
    guided_by = {found.edit.guided_by for found in corrections if found.edit.guide}
    if guided_by == {guide_version_of(layer) for layer in own if layer.task == "harmony"}:
        return 0
    analyst = _analyst(context, score, makers)
    edits = analyst.guided(own, [found.edit for found in corrections])
    pairs = zip(corrections, edits, strict=True)
    if new := [replace(found, edit=edit) for found, edit in pairs if edit is not found.edit]:
        context.store.keep_follow_ups(score, new)
    return sum(len(change.items) for found in new for change in found.edit.follow_ups)


def _analyst(context: Context, score: Score, makers: Mapping[str, ModelFile]) -> "Analyst":
    """The last one is kept, so that the network reads a score once while somebody types."""
    from learners.analyze import Analyst

    serving, idiom = serving_score(context, score.id), idiom_of(score).name
    stated = context.store.snapshot(score.id, lambda tx: read_stated(tx, score.id))
    models, convention = {**serving.models, **makers}, serving.convention
    versions = (model.card.version for model in models.values())
    key = (score.id, convention, idiom, *stated.built_on, *versions)
    if key not in _last_analyst:
        _last_analyst.clear()
        _last_analyst[key] = Analyst(
            score, models, convention, context.settings.device, idiom=idiom, stated=stated.layers
        )
    return _last_analyst[key]


def _own_layers(layers: Sequence[Analysis]) -> list[Analysis]:
    """Where a person has annotated a task, or a file has brought its labels, no model is guided."""
    own = (x for x in preferred(layers) if x.source == "model" and x.author is None)
    return [layer for layer in own if layer.model != MODAL_RULES]
