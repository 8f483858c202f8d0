"""The third stage: the models at work on a batch of scores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from graphstore.analyses.basis import basis_among
from graphstore.analyses.stamps import built_on
from learners.registry import answered_tasks
from scoregraph.model.analysis import Analysis
from scoregraph.model.idiom_rules import idiom_of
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
        settings = (serving.models, serving.convention, device)
        idiom, stated = idiom_of(order.score).name, order.stated.layers
        analysts.append(Analyst(order.score, *settings, idiom=idiom, stated=stated))
        groups.setdefault(_encoded_tasks(order), []).append(analysts[-1])
    for tasks, group in groups.items():
        observe_together(group, tasks)
    return [_decoded(order, analyst) for order, analyst in zip(orders, analysts, strict=True)]


def _modelled_tasks(order: Order) -> list[str]:
    """Without patterns, which are found on layers that are made here or are stored."""
    answered = answered_tasks(order.serving.models)
    return [task for task in order.tasks if task in answered and task != "patterns"]


def _encoded_tasks(order: Order) -> tuple[str, ...]:
    """Passages are embedded by the harmony's encoder, also in music that gets no numerals."""
    tasks, serving = _modelled_tasks(order), order.serving
    is_embedder = serving.embedder.card.version == serving.models["harmony"].card.version
    if PASSAGES in order.tasks and is_embedder and "harmony" not in tasks:
        tasks.append("harmony")
    return tuple(tasks)


def _stamped(order: Order, layer: Analysis, basis: Sequence[str] = ()) -> Analysis:
    """With the states of the people's layers under it, as the store has them."""
    states = built_on(layer.task, layer.made_from, basis, order.stated.built_on)
    return replace(layer, built_on=states)


def _decoded(order: Order, analyst: "Analyst") -> Analysed:
    layers = notated_layers(order.score) if NOTATION in order.tasks else []
    layers += [_stamped(order, analyst.layer(task)) for task in _modelled_tasks(order)]
    if "patterns" in order.tasks:
        basis = order.basis or basis_among(order.score, [*order.annotations, *layers])
        layer = analyst.layer("patterns", basis.layers)
        made_from = tuple((task, basis.versions.get(task, own)) for task, own in layer.made_from)
        layers.append(_stamped(order, replace(layer, made_from=made_from), basis.built_on))
    if PASSAGES not in order.tasks and "harmony" not in order.tasks:
        return Analysed(order.score, layers)
    embedder = order.serving.embedder
    if embedder.card.version != analyst.models["harmony"].card.version:
        analyst = analyst.with_models({"harmony": embedder})
    return Analysed(order.score, layers, Embedded(embedder.card.version, analyst.passages()))
