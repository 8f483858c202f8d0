"""Measuring registered models on the scores that have a role."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from graphstore.scores.catalog import Membership
from learners.cards import Figures
from learners.piece import Piece
from learners.registry import task_entry
from scoregraph.errors import InputError
from workers.runtime.context import Context
from workers.services.datasets import load_pieces, split_for
from workers.services.evidence import frozen_split
from workers.services.registry import active_models, find_model


def evaluate_models(
    context: Context,
    tasks: Sequence[str],
    *,
    role: str = "test",
    corpora: Collection[str] = (),
    version: str | None = None,
    convention: str | None = None,
    unspelled: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Figures:
    if role not in ("test", "valid"):
        raise InputError(f"The role {role!r} is neither test nor valid.")
    families: dict[str, list[str]] = {}
    for task in dict.fromkeys(tasks):
        families.setdefault(task_entry(task).label or task_entry(task).family, []).append(task)
    chosen = [find_model(context, task, version).model for task in tasks]
    # The results that a task uses come from its own network where that has them.
    models = active_models(context) | {t: replace(m, task=t) for m in chosen for t in m.card.tasks}
    models |= {model.task: model for model in chosen}

    from learners.analyze import network_of
    from learners.training.evaluation import evaluate

    def pieces(members: list[Membership], names: list[str]) -> Iterator[Piece]:
        for done, piece in enumerate(load_pieces(context, members, names), 1):
            yield piece
            progress(done, len(members))

    figures: Figures = {}
    for names in families.values():
        members = getattr(split_for(context, names[0], corpora), role)
        networks = {name: network_of(m, context.settings.device) for name, m in models.items()}
        figures |= evaluate(
            networks,
            pieces(members, names),
            tasks=names,
            convention=convention,
            unspelled=unspelled,
        )
        if unmeasured := [name for name in names if not figures[name]]:
            raise InputError(f"No score with the role `{role}` has labels for {unmeasured[0]}.")
    return figures


def compare_models(
    context: Context, task: str, versions: Sequence[str]
) -> dict[str, dict[str, int | float]]:
    """Each version's figures on the frozen validation set."""
    from learners.analyze import network_of
    from learners.training.evaluation import evaluate

    chosen = [find_model(context, task, version).model for version in versions]
    seen = " ".join(model.card.trained_on for model in chosen)
    members = frozen_split(context, chosen[0].card.model_copy(update={"trained_on": seen})).valid
    pieces = [replace(piece, corpus="valid") for piece in load_pieces(context, members, [task])]
    found = {}
    for model in chosen:
        models = active_models(context) | dict.fromkeys(model.card.tasks, model)
        networks = {name: network_of(m, context.settings.device) for name, m in models.items()}
        if not (figures := evaluate(networks, pieces, tasks=[task])[task]):
            raise InputError(
                f"No validation score that is new to these models has labels for {task}."
            )
        found[model.card.version] = figures["valid"]
    return found
