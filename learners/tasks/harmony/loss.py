"""How far a chain head is from the labels of a batch."""

import torch
from torch import Tensor
from torch.nn import functional

from learners.data.graph import ModelGraph
from learners.data.slots import FIFTHS
from learners.tasks.harmony.chain import EVENTS, NumeralChain
from learners.tasks.harmony.classes import KEYS, QUALITY_NAMES

_PHRASE_END_WEIGHT = 3.0


def chain_loss(head: NumeralChain, x: Tensor, borders: Tensor | None, batch: ModelGraph) -> Tensor:
    """The negative log likelihood of the numerals, and of the events at each onset."""
    tonic, minor, root, quality, inversion, target, change, six_four = batch.targets["harmony"].T
    tonic, root = tonic + batch.onset_shift, root + batch.onset_shift
    has_key = (tonic >= 0) & (tonic < FIFTHS)
    has_chord = has_key & (root >= 0) & (root < FIFTHS)
    key = (2 * tonic + minor) * has_key
    chord = ((root * len(QUALITY_NAMES) + quality) * has_chord)[:, None]
    parts = (
        head.chords(x, key).gather(1, chord)
        + head.inversions(x, chord)[:, 0].gather(1, inversion.clamp(min=0)[:, None])
        + head.tonicizations(x, key, chord)[:, 0].gather(1, target.clamp(min=0)[:, None])
    ).squeeze(1)
    # A masked combination would swamp the loss, and the head cannot learn it anyway.
    parts = parts * (has_chord & (parts > -1e3))
    likelihood = parts + head.keys(x).gather(1, key[:, None]).squeeze(1) * has_key

    modulates = (change > 0) & (torch.diff(key, prepend=key[:1]) != 0)
    events = torch.stack([change > 0, modulates, six_four > 0], dim=1).float()
    logits, phrase_end = head.event_logits(x).float().tensor_split([EVENTS.index("phrase end")], 1)
    # A window's first onset has nothing before it to differ from.
    inner = has_key & (torch.diff(batch.onset_window, prepend=key[:1] * 0 - 1) == 0)
    of_events = event_losses(logits, borders, events) * inner
    loss: Tensor = of_events.mean() - over_time(likelihood, batch)
    if phrase_end.numel() and (ends := batch.targets.get("phrase end")) is not None:
        of_ends = functional.binary_cross_entropy_with_logits(
            phrase_end[:, 0], (ends > 0).float(), reduction="none"
        )
        loss = loss + _PHRASE_END_WEIGHT * (of_ends * (ends >= 0)).mean()
    return loss


def over_time(values: Tensor, batch: ModelGraph) -> Tensor:
    """The mean of a value per onset. Accuracy is a share of time, so long onsets count for more."""
    weight = batch.onset_quarters.clamp(0.1, 4).sqrt()
    return (values * weight).sum() / weight.sum()


def event_losses(logits: Tensor, borders: Tensor | None, events: Tensor) -> Tensor:
    """Per onset, the sum over the events. The encoder's `borders` learn the first, a change."""
    if borders is not None:
        logits = torch.cat([logits, borders[:, None]], dim=1)
        events = torch.cat([events, events[:, :1]], dim=1)
    return functional.binary_cross_entropy_with_logits(logits, events, reduction="none").sum(1)


def pitch_loss(head: NumeralChain, x: Tensor, batch: ModelGraph, hidden: Tensor) -> Tensor:
    """The negative log likelihood of the hidden notes' slots, wherever they sound.

    The bass has logits of its own. Inner and top notes borrow the two of the tonicized key.
    """
    of_bass = head.bass_logits(x)[:, None, :FIFTHS]
    of_others = head.target_logits(x)[:, :KEYS].unflatten(1, (FIFTHS, 2)).mT
    scores = torch.cat([of_bass, of_others], dim=1).float().log_softmax(2)
    is_bass, is_top = batch.sounding("bass", "top").long().T
    # The row of `scores`: 0 for the bass, 1 for an inner note and 2 for the top.
    place_in_chord, note = (1 - is_bass) * (1 + is_top), batch.sounding_note
    cell = (3 * batch.sounding_onset + place_in_chord) * FIFTHS + batch.note_slot[note]
    # A note counts once, however long it is held.
    weight = hidden[note] / torch.bincount(note, minlength=len(hidden))[note]
    return -(scores.flatten().index_select(0, cell) * weight).sum() / weight.sum().clamp(min=1)
