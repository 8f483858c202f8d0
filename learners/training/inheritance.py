"""Starting a network from the weights of earlier models."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor

from learners.cards import ModelFile
from learners.config import Config
from learners.network import CONVENTIONS, Network, load_network
from scoregraph.errors import InputError

_CONVENTION_TABLES = {"encoder.context.weight", "encoder.circle.convention.weight"}


def inherited(
    parents: Sequence[ModelFile], tasks: Sequence[str], config: Config, corpora: Sequence[str] = ()
) -> Network:
    """With the mean of the parents' weights. A head may be added, which starts from chance.

    With the setting `new_conventions`, those of `corpora` that the parents lack are added. The
    circle may be twice as wide as theirs.
    """
    versions = " and ".join(parent.card.version for parent in parents)
    if len({lineage([parent])[0]["version"] for parent in parents}) > 1:
        raise InputError(f"{versions} do not descend from one model, so they cannot be averaged.")
    earlier = [load_network(parent, torch.device("cpu")) for parent in parents]
    # The first one's classes and conventions stay, since its weights are laid out for them.
    vocabulary = dict(earlier[0].vocabulary)
    added = [
        c for c in corpora if config.new_conventions and c and c not in vocabulary[CONVENTIONS]
    ]
    network = Network(tasks, config, vocabulary | {CONVENTIONS: vocabulary[CONVENTIONS] + added})
    states = [parent.state_dict() for parent in earlier]
    mean = {k: torch.stack([s[k] for s in states if k in s]).mean(0) for k in states[0]}
    for name in _CONVENTION_TABLES & mean.keys():
        # A new convention starts as the general one, which stands before all the others.
        general = mean[name][-1 - len(vocabulary[CONVENTIONS])]
        mean[name] = torch.cat([mean[name], general.expand(len(added), -1)])
    if config.circle_width == 2 * earlier[0].config.circle_width:
        shapes = {name: weights.shape for name, weights in network.state_dict().items()}
        for name in [name for name in mean if "circle" in name and name in shapes]:
            mean[name] = _doubled(mean[name], shapes[name], table=name in _CONVENTION_TABLES)
    try:
        if network.load_state_dict(mean, strict=False).unexpected_keys:
            raise RuntimeError
    except RuntimeError:
        raise InputError(f"The settings change the shape of the network of {versions}.") from None
    for name, task in network.tasks.items():
        task.decoding = dict(earlier[0].tasks[name].decoding)
    for name, weights in network.named_parameters():
        weights.requires_grad_(not config.freeze or name not in mean)
    if not any(weights.requires_grad for weights in network.parameters()):
        raise InputError(f"With `freeze`, the settings must add a head to {versions}.")
    return network


def _doubled(weights: Tensor, shape: torch.Size, *, table: bool) -> Tensor:
    """Weights that compute the same when each unit has a twin beside it.

    The twins share out their old weights unevenly, and so go on to learn different things.
    """
    if table:
        return weights.repeat_interleave(2, dim=1)
    if shape[0] > len(weights):
        weights = weights.repeat_interleave(2, dim=0)
    if weights.shape == shape:
        return weights
    # The inputs from the circle stand behind any others.
    others, own = weights.tensor_split([weights.shape[1] - shape[1]], dim=1)
    uneven = torch.randn_like(own) * own.std() / 4
    twins = torch.stack([own / 2 + uneven, own / 2 - uneven], dim=2)
    return torch.cat([others, twins.flatten(1)], dim=1)


def lineage(parents: Sequence[ModelFile]) -> list[dict[str, Any]]:
    """The runs that the parents' weights come from, each once and the oldest first."""
    runs: dict[str, dict[str, Any]] = {}
    for card in (parent.card for parent in parents):
        own = {"version": card.version} | card.model_dump(include={"config", "budget", "data"})
        runs |= {run["version"]: run for run in (*card.ancestors, own)}
    return list(runs.values())
