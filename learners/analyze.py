"""Running models on a score."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import torch

from learners.cards import ModelFile
from learners.devices import choose_device
from learners.network import Network, load_network
from learners.registry import task_entry
from learners.task import Evidence
from scoregraph.analysis import Analysis, Item
from scoregraph.score import Score

_KEPT_NETWORKS = 8
_loaded: dict[tuple[str, str], Network] = {}


def network_of(model: ModelFile, device: str = "auto") -> Network:
    key = (model.card.sha256, device)
    if key not in _loaded:
        if len(_loaded) >= _KEPT_NETWORKS:
            del _loaded[next(iter(_loaded))]
        _loaded[key] = load_network(model, choose_device(device))
    return _loaded[key]


@torch.no_grad()
def analyze(
    score: Score,
    models: Mapping[str, ModelFile],
    tasks: Collection[str] | None = None,
    *,
    convention: str = "",
    device: str = "auto",
) -> list[Analysis]:
    """One layer for each of `tasks`, by default for each model.

    `convention` names a training corpus whose habits of labelling the models should follow.
    Tasks that share a network share its pass over the score.
    """
    seen: dict[str, Evidence] = {}
    results: dict[str, Sequence[Item]] = {}

    def result(task: str) -> Sequence[Item]:
        if not score.notes.duration_ticks.any():
            return ()
        if task not in results:
            model = models[task]
            network = network_of(model, device)
            if model.card.sha256 not in seen:
                seen[model.card.sha256] = network.observe(score, convention)
            earlier = {name: result(name) for name in task_entry(task).uses if name in models}
            evidence = replace(seen[model.card.sha256], earlier=earlier)
            results[task] = network.tasks[task].decode(evidence)
        return results[task]

    return [
        Analysis(task, "model", tuple(result(task)), model=models[task].card.version)
        for task in (models if tasks is None else tasks)
    ]
