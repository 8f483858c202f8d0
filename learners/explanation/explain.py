"""Attributions through Captum, the subgraph that they pick, and how faithful that is."""

import warnings
from typing import Any

import torch
from torch import Tensor

from learners.data.realisation import ADDED
from learners.explanation.neighbourhood import Neighbourhood
from learners.network import Network
from learners.task import Evidence
from scoregraph.errors import InputError
from scoregraph.model.analysis import Cadence, Harmony
from scoregraph.model.document import item_record
from scoregraph.model.notes import note_id
from scoregraph.model.relations import RELATIONS
from scoregraph.prose.reasons import merged_reasons

_STEPS = 12
_FEATURES = 12
_NOTES_PER_K = 3


def attribute(around: Neighbourhood, method: str) -> list[Tensor]:
    from captum import attr

    inputs = tuple(weights.requires_grad_() for weights in around.ones())
    with torch.enable_grad(), warnings.catch_warnings():
        # Captum announces the hooks that it sets and removes.
        warnings.simplefilter("ignore", UserWarning)
        if method == "integrated_gradients":
            found = attr.IntegratedGradients(around).attribute(inputs, n_steps=_STEPS)
        elif method == "saliency":
            found = attr.Saliency(around).attribute(inputs, abs=False)
        else:
            kind = attr.GuidedBackprop if method == "guided_backpropagation" else attr.Deconvolution
            found = kind(around).attribute(inputs)
    return [values[0].detach().float() for values in found]


def subgraph(
    around: Neighbourhood, notes: Tensor, relations: Tensor, k: int
) -> tuple[Tensor, Tensor]:
    """The best `k` relations of each type with their notes, and the best notes, as masks."""
    kept = torch.zeros(len(relations), dtype=torch.bool, device=notes.device)
    for kind in range(len(RELATIONS)):
        own = (around.relations[0] == kind).nonzero().squeeze(1)
        kept[own[relations[own].topk(min(k, len(own))).indices]] = True
    marked = torch.zeros(len(notes), dtype=torch.bool, device=notes.device)
    marked[around.relations[1:, kept].flatten()] = True
    marked[notes.topk(min(_NOTES_PER_K * k, len(notes))).indices] = True
    return marked, kept


def fidelity(around: Neighbourhood, notes: Tensor, relations: Tensor) -> dict[str, float]:
    """Whether the prediction falls without the subgraph, and whether it falls with it alone."""
    necessary, insufficient = (
        not around.holds(~notes, ~relations),
        not around.holds(notes, relations),
    )
    return {
        "fidelity_plus": float(necessary),
        "fidelity_minus": float(insufficient),
        "characterization": characterization(necessary, insufficient),
    }


def characterization(plus: float, minus: float) -> float:
    """The harmonic mean of fidelity+ and 1 - fidelity-."""
    return 2 * plus * (1 - minus) / (plus + 1 - minus) if plus and minus < 1 else 0.0


def _followed(evidence: Evidence, item: Harmony | Cadence) -> str | None:
    """The task that states the chord at the item, if `figures` or `symbols` do."""
    if not (realisation := evidence.realisation):
        return None
    ticks = item.onset_ticks
    if any(x.onset_ticks <= ticks < x.offset_ticks for x in realisation.symbols):
        return "symbols"
    is_figured = any(x.onset_ticks <= ticks < x.held_until for x in realisation.stacks)
    return "figures" if is_figured else None


def explain(
    network: Network, task: str, evidence: Evidence, item: Harmony | Cadence, method: str, k: int
) -> dict[str, Any]:
    """As JSON. An importance is what a thing adds to the log probability of the item."""
    if network.config.encoder != "pyramid":
        raise InputError("Only models with the `pyramid` encoder can be explained.")
    around, score = Neighbourhood(network, task, evidence, item), evidence.written
    notes, relations, *features = attribute(around, method)
    marked, kept = subgraph(around, notes, relations, k)
    measured = fidelity(around, marked, kept)
    # The notes of a realisation count, but cannot be shown.
    is_written = torch.from_numpy(around.written_notes != ADDED).to(notes.device)
    marked, kept = marked & is_written, kept & is_written[around.relations[1:]].all(0)
    names = [f"note: {name}" for name in around.batch.feature_names["note"]]
    names += [f"onset: {name}" for name in around.batch.feature_names["onset_group"]]
    weights = torch.cat(features)

    def ranked(values: Tensor, mask: Tensor) -> list[tuple[int, float]]:
        return sorted(
            ((i, round(float(values[i]), 4)) for i in mask.nonzero().ravel().tolist()),
            key=lambda p: -p[1],
        )

    def name(note: Tensor | int) -> str:
        return note_id(int(around.written_notes[int(note)]))

    strongest = weights.abs() >= weights.abs().topk(_FEATURES).values[-1]
    return {
        "task": task,
        "item": item_record(score, item),
        "method": method,
        "follows": _followed(evidence, item),
        "notes": [{"id": name(i), "importance": value} for i, value in ranked(notes, marked)],
        "relations": [
            {"type": RELATIONS[kind], "from": name(first), "to": name(second), "importance": value}
            for i, value in ranked(relations, kept)
            for kind, first, second in [around.relations[:, i]]
        ],
        "features": [
            {"name": names[i], "importance": value} for i, value in ranked(weights, strongest)
        ],
        "reasons": [
            {"name": reason, "importance": value}
            for reason, value in merged_reasons(zip(names, weights.tolist(), strict=True))
        ],
    } | measured
