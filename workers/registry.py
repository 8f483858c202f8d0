"""Which models exist, and which one analyses each task."""

from dataclasses import dataclass

from graphstore import models
from graphstore.jobs import Job
from learners.cards import Card, ModelFile, shipped_models
from scoregraph.errors import NotFoundError
from workers.context import Context


@dataclass(frozen=True)
class Registered:
    model: ModelFile
    shipped: bool
    active: bool


def register(context: Context, card: Card, weights: bytes) -> None:
    context.artifacts.put(weights)
    for task in card.tasks:
        models.register(context.database, task, card.version, card.model_dump_json())


def list_models(context: Context) -> list[Registered]:
    """A task uses its shipped model until another is chosen."""
    shipped = shipped_models()
    trained = []
    for stored in models.stored_models(context.database):
        card = Card.model_validate_json(stored.card)
        model = ModelFile(stored.task, card, context.artifacts.path(card.sha256))
        if stored.task not in shipped or shipped[stored.task].card.version != card.version:
            trained.append(Registered(model, shipped=False, active=stored.active))
    chosen = {entry.model.task for entry in trained if entry.active}
    return [Registered(m, True, task not in chosen) for task, m in shipped.items()] + trained


def active_models(context: Context) -> dict[str, ModelFile]:
    return {entry.model.task: entry.model for entry in list_models(context) if entry.active}


def find_model(context: Context, task: str, version: str | None = None) -> Registered:
    """A version of a task's model, by default the one in use. `shipped` names the shipped one."""
    for entry in list_models(context):
        names = {entry.model.card.version, entry.shipped and "shipped", entry.active and None}
        if entry.model.task == task and version in names:
            return entry
    raise NotFoundError(
        f"There is no model {version or 'in use'} for {task!r}. `scoregraph models` lists them."
    )


def use_model(context: Context, task: str, version: str) -> list[Job]:
    """Choose a task's model, and queue the scores that another version has analysed."""
    entry = find_model(context, task, version)
    version = entry.model.card.version
    models.activate(context.database, task, None if entry.shipped else version)
    jobs = [
        context.jobs.create("infer", {"tasks": [task]}, score_id=score_id)
        for score_id in models.analysed_by_others(context.database, task, version)
    ]
    context.send(jobs)
    return jobs
