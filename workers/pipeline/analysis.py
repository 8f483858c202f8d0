"""The third stage: the models at work on a batch of scores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from graphstore.analyses.basis import basis_among
from scoregraph.model.analysis import Analysis
from scoregraph.model.notated import notated_layers
from scoregraph.model.passages import Embedded
from scoregraph.model.score import Score
from workers.models.serving import NOTATION, PASSAGES, fetched
from workers.pipeline.orders import Order
from workers.runtime.context import Context

if TYPE_CHECKING:
    from learners.analyze import Analyst


@dataclass(frozen=True)
class Analysed:
    """What the models have made of one score."""

    score: Score
    layers: Sequence[Analysis] = ()
    passages: Embedded | None = None


def analyse(context: Context, orders: Sequence[Order]) -> list[Analysed]:
    """Each encoder reads the scores together, once for all the tasks that share it."""
    from learners.analyze import Analyst, observe_together

    device, analysts = context.settings.device, []
    groups: dict[tuple[str, ...], list[Analyst]] = {}
    for order in orders:
        serving = fetched(context, order.serving)
        analysts.append(Analyst(order.score, serving.models, serving.convention, device))
        groups.setdefault(_encoded_tasks(order), []).append(analysts[-1])
    for tasks, group in groups.items():
        observe_together(group, tasks)
    return [_decoded(order, analyst) for order, analyst in zip(orders, analysts, strict=True)]


def _encoded_tasks(order: Order) -> tuple[str, ...]:
    """Patterns have no encoder, and are found on layers that are made here or are stored."""
    return tuple(x for x in order.tasks if x in order.serving.models and x != "patterns")


def _decoded(order: Order, analyst: "Analyst") -> Analysed:
    layers = notated_layers(order.score) if NOTATION in order.tasks else []
    layers += [analyst.layer(task) for task in _encoded_tasks(order)]
    if "patterns" in order.tasks:
        basis = order.basis or basis_among(order.score, [*order.annotations, *layers])
        layer = analyst.layer("patterns", basis.layers)
        made_from = tuple((task, basis.versions.get(task, own)) for task, own in layer.made_from)
        layers.append(replace(layer, made_from=made_from, built_on=basis.built_on))
    if PASSAGES not in order.tasks and "harmony" not in order.tasks:
        return Analysed(order.score, layers)
    embedder = order.serving.embedder
    if embedder.card.version != analyst.models["harmony"].card.version:
        analyst = analyst.with_models({"harmony": embedder})
    return Analysed(order.score, layers, Embedded(embedder.card.version, analyst.passages()))
