"""Which models exist, and which one analyses each task."""

from typing import Any

from graphstore import models
from learners.cards import Card, ModelFile
from scoregraph.errors import InputError, NotFoundError
from workers.runtime.context import Context
from workers.services.backlog import backlog, work_off
from workers.services.listing import Registered, list_models


def register(context: Context, card: Card, weights: bytes) -> None:
    context.artifacts.put(weights)
    for task in card.tasks:
        models.register(context.database, task, card.version, card.model_dump_json())


def active_models(context: Context) -> dict[str, ModelFile]:
    return {e.model.task: _fetched(context, e).model for e in list_models(context) if e.active}


def _fetched(context: Context, entry: Registered) -> Registered:
    if not entry.shipped:
        context.artifacts.fetch(entry.model.card.sha256)
    return entry


def describe_models(context: Context) -> list[dict[str, Any]]:
    return [
        {
            "task": entry.model.task,
            "version": (card := entry.model.card).version,
            "active": entry.active,
            "pinned": entry.active and models.pinned(context.database, entry.model.task),
            "shipped": entry.shipped,
            "created": card.created,
            "parent": card.ancestors[-1]["version"] if card.ancestors else None,
            "card": card.model_dump(exclude={"vocabulary", "trained_on"}),
        }
        for entry in sorted(list_models(context), key=lambda entry: entry.model.task)
    ]


def find_model(context: Context, task: str, version: str | None = None) -> Registered:
    """A version of a task's model, by default the one in use. `shipped` names the shipped one."""
    for entry in list_models(context):
        if entry.model.task != task:
            continue
        if version is None and entry.active:
            return _fetched(context, entry)
        if version == "shipped" and entry.shipped:
            return entry
        if version == entry.model.card.version:
            return _fetched(context, entry)
    raise NotFoundError(
        f"There is no model {version or 'in use'} for {task!r}. `scoregraph models` lists them."
    )


def use_model(
    context: Context, task: str, version: str, *, pin: bool = False, back: bool = False
) -> int:
    """Choose a task's model. Returns how many scores are now to be analysed again."""
    entry, before = find_model(context, task, version), active_models(context).get(task)
    version = entry.model.card.version
    previous = before.card.version if before and not (entry.active or back) else None
    if pin and entry.shipped:
        # An upgrade replaces the shipped file, so a pin needs a copy of its own.
        register(context, entry.model.card, entry.model.weights.read_bytes())
    follows = entry.shipped and not pin
    models.activate(context.database, task, version, shipped=follows, pin=pin, previous=previous)
    work_off(context)
    return backlog(context).scores


def roll_back(context: Context, task: str) -> str:
    """Go back to the version that the one in use took over from, and return it."""
    version = find_model(context, task).model.card.version
    if (previous := models.previous_of(context.database, task, version)) is None:
        raise InputError(f"No model was in use for {task} before {version}.")
    known = any(e.model.card.version == previous for e in list_models(context))
    use_model(context, task, previous if known else "shipped", back=True)
    return find_model(context, task).model.card.version
