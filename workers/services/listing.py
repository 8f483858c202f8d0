"""The shipped and the trained models, as one list."""

from dataclasses import dataclass

from graphstore import models
from learners.cards import Card, ModelFile, shipped_models
from workers.runtime.context import Context


@dataclass(frozen=True)
class Registered:
    """A task's model. The weights of a trained one may not be on this machine yet."""

    model: ModelFile
    shipped: bool
    active: bool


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
