"""Measuring registered models on the scores that have a role."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from graphstore.catalog import Membership
from learners.cards import Figures
from learners.piece import Piece
from learners.registry import task_entry
from scoregraph.errors import InputError
from workers.context import Context
from workers.datasets import load_pieces, split_for
from workers.registry import active_models, find_model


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
