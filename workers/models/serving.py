"""What analyses a score: the models that serve its corpora, and the layers that it lacks."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from graphstore.analyses.idioms import rules_stamp
from graphstore.analyses.stamps import Recipe, Staleness, Stamps
from graphstore.scores import conventions
from learners.cards import ModelFile
from learners.recipes import maker_of
from learners.registry import answered_tasks, runs_by_default
from learners.stamping import made_from
from scoregraph.model.idioms import Idiom
from scoregraph.model.notated import notated_stamp
from workers.models.conventions import convention_in
from workers.models.listing import Registry, read_registry
from workers.runtime.context import Context

NOTATION = "notation"
"""Stands among the tasks for the layers of what a score's file states."""
PASSAGES = "passages"
"""And this for the embeddings of its passages, which also come with each harmony layer."""
IDIOM = "idiom"
"""And this for finding its idiom anew, and removing the model's layers that do not belong there."""


@dataclass(frozen=True)
class Serving:
    """The models for the scores of some corpora."""

    models: Mapping[str, ModelFile]
    convention: str
    embedder: ModelFile

    def recipes(self, *, spelled: bool, idiom: Idiom) -> dict[str, Recipe]:
        """By task, what a layer would be made from now."""
        recipes = {
            task: (
                (task, maker_of(self.models, task, idiom)),
                *made_from(self.models, task, self.convention, spelled=spelled, idiom=idiom),
            )
            for task in answered_tasks(self.models)
        }
        if spelled:
            # The layers of what a file states are stored together, so one stands for all.
            recipes[NOTATION] = (("voices", "notation"), *notated_stamp())
        return recipes

    def staleness(self, stamps: Stamps) -> Staleness:
        """The tasks in which a score with these stamps is behind. It has none if it is not."""
        spelled, idiom = stamps.spelled, stamps.idiom
        recipes = self.recipes(spelled=spelled, idiom=idiom)
        tasks = [
            task
            for task, recipe in recipes.items()
            if recipe not in stamps.recipes
            and (runs_by_default(task, spelled=spelled, idiom=idiom) or task in stamps.asked_for)
        ]
        if "harmony" not in tasks and stamps.passages not in (None, self.embedder.card.version):
            tasks.append(PASSAGES)
        if stamps.surplus or stamps.idiom_rules not in (None, rules_stamp()):
            tasks.append(IDIOM)
        return Staleness(tasks, hashlib.sha256(repr(recipes).encode()).hexdigest()[:16])


@dataclass(frozen=True)
class ModelsInUse:
    """The choices of models and conventions for the whole library, as of one moment."""

    registry: Registry
    conventions: Mapping[str, str | None]

    def serving(self, corpora: Collection[str]) -> Serving:
        """For a score that is in just these corpora."""
        models = self.registry.models_for(corpora)
        convention = convention_in(corpora, self.conventions, models)
        return Serving(models, convention, self.registry.embedder)


def models_in_use(context: Context) -> ModelsInUse:
    """The weights of a trained model may not be on this machine yet: see `fetched`."""
    return ModelsInUse(read_registry(context), conventions.chosen(context.database))


def serving_score(context: Context, score_id: str) -> Serving:
    """What analyses a stored score, with the weights on this machine."""
    corpora = conventions.corpora_of(context.database, score_id)
    return fetched(context, models_in_use(context).serving(corpora))


def fetched(context: Context, serving: Serving) -> Serving:
    """The same, once its weights are on this machine."""
    for model in (*serving.models.values(), serving.embedder):
        fetch_weights(context, model)
    return serving


def fetch_weights(context: Context, model: ModelFile) -> ModelFile:
    """The same for one model."""
    if not model.weights.exists():
        context.artifacts.fetch(model.card.sha256)
    return model
