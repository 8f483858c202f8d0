"""From states per onset to spans with numerals.

One Viterbi pass finds the keys, and a second the chords within them. Both switch cheaply only
where the network finds a change. Each span is then named as a whole, from its mean state.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.data.hymns import is_hymn
from learners.decoding.calibration import calibrate
from learners.decoding.viterbi import best_path
from learners.task import Evidence
from learners.tasks.harmony.classes import TONICIZATIONS, chord_of
from learners.tasks.harmony.committee import Head
from learners.tasks.harmony.following import Following, gains
from learners.tasks.harmony.stated import as_stated
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import Alternative, Harmony
from scoregraph.theory.cadences import TONIC_QUALITIES
from scoregraph.theory.chords import Chord
from scoregraph.theory.numerals import numeral_of

DEFAULTS = {"key_switch": 4.0, "chord_switch": 1.0, "change_weight": 0.5}
ALTERNATIVES = 3
_KEYS, _CHORDS = 3, 4
"""How many keys, and chords in each, are weighed for a span."""


def decode_harmony(head: Head, evidence: Evidence, decoding: Mapping[str, float]) -> list[Harmony]:
    """The harmonies of a whole score."""
    key = best_path(*key_scores(head, evidence.outputs["harmony"], DEFAULTS | dict(decoding)))
    return harmonies_in(head, evidence, decoding, 0, key)


def harmonies_in(
    head: Head, evidence: Evidence, decoding: Mapping[str, float], first: int, key: Ints
) -> list[Harmony]:
    """The harmonies from the onset `first` on, for as long as `key` gives each onset its key."""
    sample, stretch = evidence.sample, slice(first, first + len(key))
    x, shifts = evidence.outputs["harmony"][stretch], sample.onset_shift[stretch]
    reader: Head | Following = head
    if evidence.realisation:
        stated = torch.from_numpy(gains(evidence.realisation, sample)[stretch]).to(x.device)
        reader, x = Following(head), torch.cat([x, stated], dim=1)
    starts = _span_starts(reader, x, DEFAULTS | dict(decoding), key, shifts)
    span = torch.from_numpy(np.searchsorted(starts, np.arange(len(x)), side="right") - 1).to(
        x.device
    )
    weight = evidence.onset_quarters[stretch].clamp(0.05, 2)[:, None]
    states = scatter(x * weight, span, dim_size=len(starts)) / scatter(
        weight, span, dim_size=len(starts)
    )
    labels, probability = _readings(reader, states, torch.from_numpy(key[starts]).to(x.device))
    confidence = _confidences(probability, decoding).round(4).tolist()
    _, _, suspension, *_ = reader.event_logits(states).T
    six_four = (suspension > 0).tolist()
    readings = [
        [chord_of(*row, shift) for row in rows]
        for rows, shift in zip(labels, shifts[starts].tolist(), strict=True)
    ]
    # The analysts of chorales call every such chord I64.
    if not is_hymn(sample):
        _name_cadential_six_fours(readings, six_four)

    ticks = np.append(sample.onset_ticks, evidence.score.duration_ticks)
    onsets = ticks[first + starts].tolist()
    ends = [*onsets[1:], int(ticks[stretch.stop])]
    harmonies: list[Harmony] = []
    for index, (best, *others) in enumerate(readings):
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
    return as_stated(harmonies, evidence.realisation) if evidence.realisation else harmonies


def _name_cadential_six_fours(readings: list[list[Chord]], six_four: list[bool]) -> None:
    """Rename, in both lists, each tonic six-four that goes on to its dominant in root position."""
    for index in reversed(range(len(readings) - 1)):
        (best, *others), following = readings[index], readings[index + 1][0]
        is_tonic = best.root == best.tonicized_key.tonic and best.quality in TONIC_QUALITIES
        resolves = _is_dominant(following) and following.tonicized_key == best.tonicized_key
        if is_tonic and best.inversion == 2 and resolves:
            dominant = replace(best, root=following.root, quality="major triad", inversion=0)
            readings[index] = [dominant, *(best if x == dominant else x for x in others)]
            six_four[index] = True


def _is_dominant(chord: Chord) -> bool:
    return chord.root == chord.tonicized_key.tonic + 1 and chord.inversion == 0


def key_scores(head: Head, x: Tensor, decoding: Mapping[str, float]) -> tuple[Floats, Floats]:
    """Per onset, the log probabilities of the keys, and what it costs to change the key there."""
    change, modulation, *_ = head.event_logits(x).T
    unlikely = (-decoding["change_weight"] * change).clamp(min=0)
    costs = decoding["key_switch"] + functional.softplus(-modulation) / 2 + unlikely
    return head.keys(x).clamp(min=-8).cpu().numpy(), costs.cpu().numpy()


def _span_starts(
    head: Head | Following, x: Tensor, decoding: Mapping[str, float], key: Ints, shifts: Ints
) -> Ints:
    change = head.event_logits(x)[:, 0].cpu().numpy()
    unlikely = -decoding["change_weight"] * change
    chords = head.chords(x, torch.from_numpy(key).to(x.device))
    # Only a chord that is the best somewhere in the piece can be on the best path.
    likely = chords.max(1).indices.unique()
    joint = chords[:, likely, None] + head.inversions(x, likely[None])
    joint = joint.flatten(1)
    joint = joint[:, joint.max(1).indices.unique()].clamp(min=-12)
    state = best_path(joint.cpu().numpy(), decoding["chord_switch"] + unlikely)
    # The same chord may be struck anew in another function, or resolve its six-four.
    borders = np.diff(np.stack([state, key, shifts]), prepend=-1).any(axis=0)
    return np.flatnonzero(borders | (change > 0))


def _readings(
    head: Head | Following, x: Tensor, key: Tensor
) -> tuple[list[list[list[int]]], Floats]:
    """Per span, the best reading in its key and then the best others, with their probabilities."""
    of_keys = head.keys(x)
    keys = of_keys.scatter(1, key[:, None], torch.inf).topk(_KEYS).indices
    states, flat_keys = x.repeat_interleave(_KEYS, 0), keys.flatten()
    chord_scores, chords = head.chords(states, flat_keys).topk(_CHORDS)
    joint = (
        (of_keys.gather(1, keys).view(-1, 1) + chord_scores)[:, :, None, None]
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
