"""From states per onset to spans with numerals.

One Viterbi pass finds the keys, and a second the chords within them. Both switch cheaply only
where the network finds a change. Each span is then named as a whole, from its mean state.
"""

from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.decoding.calibration import calibrate
from learners.decoding.viterbi import best_path
from learners.task import Evidence
from learners.tasks.harmony.chain import HarmonyHead
from learners.tasks.harmony.classes import TONICIZATIONS, chord_of
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import Alternative, Harmony
from scoregraph.theory.chords import Chord
from scoregraph.theory.numerals import numeral_of

DEFAULTS = {"key_switch": 4.0, "chord_switch": 1.0, "change_weight": 0.5}
ALTERNATIVES = 3
_KEYS, _CHORDS = 3, 4
"""How many keys, and chords in each, are weighed for a span."""


def decode_harmony(
    head: HarmonyHead, evidence: Evidence, decoding: Mapping[str, float]
) -> list[Harmony]:
    x, sample = evidence.encoded.onsets, evidence.sample
    starts, key = find_spans(head, evidence, DEFAULTS | dict(decoding))
    span = torch.from_numpy(np.searchsorted(starts, np.arange(len(x)), side="right") - 1).to(
        x.device
    )
    weight = evidence.batch.onset_quarters.clamp(0.05, 2)[:, None]
    states = scatter(x * weight, span, dim_size=len(starts)) / scatter(
        weight, span, dim_size=len(starts)
    )
    labels, probability = _readings(head, states, torch.from_numpy(key[starts]).to(x.device))
    confidence = _confidences(probability, decoding).round(4).tolist()
    _, _, suspension = head.events(states).T
    six_four = (suspension > 0).tolist()

    onsets = sample.onset_ticks[starts].tolist()
    ends = [*onsets[1:], evidence.score.duration_ticks]
    harmonies: list[Harmony] = []
    for index, shift in enumerate(sample.onset_shift[starts].tolist()):
        best, *others = (chord_of(*row, shift) for row in labels[index])
        alternatives = tuple(
            Alternative(numeral_of(other), other.key, share)
            for other, share in zip(others, confidence[index][1:], strict=True)
        )
        onset, suspended = onsets[index], six_four[index] and _is_dominant(best)
        if harmonies and (harmonies[-1].chord, harmonies[-1].six_four) == (best, suspended):
            onset = harmonies.pop().onset_ticks
        if ends[index] > onset:
            share, name = confidence[index][0], numeral_of(best)
            harmonies.append(
                Harmony(
                    onset, ends[index] - onset, best, name, suspended, None, share, alternatives
                )
            )
    return harmonies


def _is_dominant(chord: Chord) -> bool:
    return chord.root == chord.tonicized_key.tonic + 1 and chord.inversion == 0


def find_spans(
    head: HarmonyHead, evidence: Evidence, decoding: Mapping[str, float]
) -> tuple[Ints, Ints]:
    """The first onset of each span, and the key at every onset."""
    x = evidence.encoded.onsets
    change, modulation, _ = head.events(x).T
    unlikely = -decoding["change_weight"] * change.cpu().numpy()
    key_costs = decoding["key_switch"] + functional.softplus(-modulation).cpu().numpy() / 2
    key = best_path(head.keys(x).clamp(min=-8).cpu().numpy(), key_costs + np.maximum(unlikely, 0))

    chords = head.chords(x, torch.from_numpy(key).to(x.device))
    # Only a chord that is the best somewhere in the piece can be on the best path.
    likely = chords.max(1).indices.unique()
    joint = chords[:, likely, None] + head.inversions(x, likely[None])
    joint = joint.flatten(1)
    joint = joint[:, joint.max(1).indices.unique()].clamp(min=-12)
    state = best_path(joint.cpu().numpy(), decoding["chord_switch"] + unlikely)
    # The same chord may be struck anew in another function, or resolve its six-four.
    changes = change.cpu().numpy() > 0
    borders = np.diff(np.stack([state, key, evidence.sample.onset_shift]), prepend=-1).any(axis=0)
    return np.flatnonzero(borders | changes), key


def _readings(head: HarmonyHead, x: Tensor, key: Tensor) -> tuple[list[list[list[int]]], Floats]:
    """Per span, the best reading in its key and then the best others, with their probabilities."""
    key_scores = head.keys(x)
    keys = key_scores.scatter(1, key[:, None], torch.inf).topk(_KEYS).indices
    states, flat_keys = x.repeat_interleave(_KEYS, 0), keys.flatten()
    chord_scores, chords = head.chords(states, flat_keys).topk(_CHORDS)
    joint = (
        (key_scores.gather(1, keys).view(-1, 1) + chord_scores)[:, :, None, None]
        + head.inversions(states, chords)[:, :, :, None]
        + head.tonicizations(states, flat_keys, chords)[:, :, None, :]
    ).reshape(len(x), -1)
    best = joint[:, : joint.shape[1] // _KEYS].argmax(1, keepdim=True)
    chosen = joint.scatter(1, best, torch.inf).topk(1 + ALTERNATIVES).indices
    pair, rest = chosen // (4 * TONICIZATIONS), chosen % (4 * TONICIZATIONS)
    labels = [
        keys.gather(1, pair // _CHORDS),
        chords.view(len(x), -1).gather(1, pair),
        rest // TONICIZATIONS,
        rest % TONICIZATIONS,
    ]
    return torch.stack(labels, dim=2).tolist(), joint.gather(1, chosen).exp().cpu().numpy()


def _confidences(probability: Floats, curve: Mapping[str, float]) -> Floats:
    """Calibrate each reading, and keep the alternatives below the first and within the rest."""
    shares = calibrate(probability, curve)
    first, others = shares[:, :1], np.minimum(shares[:, 1:], shares[:, :1])
    room = np.minimum((1 - first) / np.maximum(others.sum(axis=1, keepdims=True), 1e-9), 1)
    return np.concatenate([first, others * room], axis=1)
