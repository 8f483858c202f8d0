"""Running models on a score."""

from collections.abc import Collection, Mapping

import torch

from learners.cards import ModelFile
from learners.devices import choose_device
from learners.network import Network, load_network
from learners.reader import Reader
from scoregraph.analysis import Analysis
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
    """
    reader = Reader(
        score, lambda t: network_of(models[t], device) if t in models else None, convention
    )
    return [
        Analysis(task, "model", tuple(reader.items(task)), model=models[task].card.version)
        for task in (models if tasks is None else tasks)
    ]
