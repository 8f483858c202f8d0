"""The spelling task: first the key signatures, then each note's name within its signature.

So a piece is in F sharp or in G flat throughout, and never half in each.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.data.sample import NO_LABEL, Sample, Target
from learners.decoding.viterbi import best_path
from learners.nn.encoder import Encoded
from learners.piece import Piece
from learners.task import Case, Evidence, Tally, Task
from learners.tasks.spelling.signatures import SIGNATURES, order_odds, signature_path
from scoregraph.model.analysis import Analysis, Item, Spelling

_NAMES = 3
"""Of a pitch class: the one nearest to the signature, and those twelve fifths to either side."""
_LABEL = 100
"""Added to places on the line of fifths, since a negative target means none."""
_SWITCHES = (4.0, 8.0, 16.0, 32.0, 64.0)


class SpellingTask(Task):
    name = "spelling"
    criterion = "spelling"
    order: Tensor | None

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        width = config.note_width
        self.signature = nn.Linear(config.width, 12 + SIGNATURES + 1)
        self.context = nn.Linear(config.width, width + 12 * 4)
        self.note = nn.Sequential(nn.LayerNorm(width), nn.Linear(width, width))
        self.places = nn.Embedding(12 * 12 + SIGNATURES, width)
        self.names = nn.Sequential(
            nn.ReLU(), nn.Linear(width, width), nn.ReLU(), nn.Linear(width, _NAMES)
        )
        nn.init.normal_(self.places.weight, std=0.3)
        order = torch.zeros(SIGNATURES, SIGNATURES) if config.signature_order else None
        self.register_buffer("order", order)

    @classmethod
    def cases(cls, piece: Piece) -> list[Case]:
        score = piece.score
        if (stored := super().cases(piece)) or not score.spelled or not len(score.notes):
            return stored
        bars = score.locate(score.notes.onset_ticks).measure_index.tolist()
        items = tuple(
            Spelling(note, tpc, score.measures[bars[note]].fifths)
            for note, tpc in enumerate(score.notes.tpc.tolist())
        )
        return [Case(score, Analysis(cls.name, "annotation", items), piece.corpus)]

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        values = np.full((len(sample.note_x), 2), NO_LABEL)
        for item in case.reference.of(Spelling):
            if abs(item.fifths) <= 7:
                values[item.note] = (item.tpc + _LABEL, item.fifths + 7)
        return {"spelling": Target("note", values)}

    def _signatures(self, encoded: Encoded, batch: ModelGraph) -> tuple[Tensor, Tensor]:
        """Per measure, the log probabilities of the signatures, and the logit of a change there."""
        relative, absolute, change = self.signature(encoded.onsets).split([12, SIGNATURES, 1], 1)
        fifths = torch.arange(SIGNATURES, device=relative.device) - 7
        logits = relative.gather(1, (fifths + batch.onset_shift[:, None]) % 12) + absolute
        measure, count = batch.beat_measure[batch.onset_beat], len(batch.measure_window)
        pooled = scatter(torch.cat([logits, change], dim=1), measure, dim_size=count, reduce="mean")
        return pooled[:, :-1].log_softmax(1), pooled[:, -1]

    def _names(self, encoded: Encoded, batch: ModelGraph, fifths: Tensor) -> tuple[Tensor, Tensor]:
        """Per note, its three names on the line of fifths and their log probabilities."""
        shift = batch.onset_shift[batch.note_onset]
        degree = (batch.note_midi * 7 - fifths + 3) % 12
        names = (fifths - 3 + degree)[:, None] + 12 * torch.arange(-1, 2, device=fifths.device)
        context, line = (
            self.context(encoded.onsets)
            .index_select(0, batch.note_onset)
            .split([self.places.embedding_dim, 12 * 4], dim=1)
        )
        h = self.note(encoded.notes) + context + self.places(12 * batch.note_slot + degree)
        logits = self.names(h + self.places(12 * 12 + fifths + 7))
        # The context also votes on the line of fifths, counted from the signature's own place.
        places = names - fifths[:, None] + ((fifths + shift) % 12)[:, None] + 15
        return names, (logits + line.gather(1, places)).log_softmax(1)

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        tpc, signature = batch.targets["spelling"].T
        known, signature = signature >= 0, signature.clamp(min=0)
        measure = batch.note_measure
        scores, change = self._signatures(encoded, batch)
        names, shares = self._names(encoded, batch, signature - 7)
        right = (shares * (names == (tpc - _LABEL)[:, None])).sum(1)
        opens = (torch.diff(measure) != 0) & (torch.diff(batch.note_window) == 0)
        opens &= known[1:] & known[:-1]
        changed = (torch.diff(signature) != 0)[opens].float()
        changes = functional.binary_cross_entropy_with_logits(
            change[measure[1:][opens]], changed, reduction="sum"
        )
        likelihood = ((4 * right + scores[measure, signature]) * known).sum() / known.sum()
        loss: Tensor = 3 * changes / opens.sum().clamp(min=1) - likelihood
        return loss

    def fit_pieces(self, cases: Sequence[Case]) -> None:
        """Once only, since the few pieces of a later run would say less."""
        if self.order is not None and not self.order.any():
            self.order.copy_(torch.from_numpy(order_odds(case.score for case in cases)))

    def _path(self, evidence: Evidence, switch: float) -> Tensor:
        """The signature at each note."""
        batch = evidence.batch
        scores, change = self._signatures(evidence.encoded, batch)
        if not evidence.score.spelled:
            scores = _with_stated(scores, evidence)
        costs = switch * (0.25 + functional.softplus(-change) / 4)
        if self.order is None:
            path = best_path(scores.clamp(min=-6).cpu().numpy(), costs.cpu().numpy())
        else:
            path = signature_path(*(x.cpu().numpy() for x in (scores, costs, self.order)))
        measure = batch.note_measure
        return torch.from_numpy(path).to(measure.device)[measure] - 7

    def _spelled(self, evidence: Evidence, switch: float) -> tuple[Tensor, Tensor, Tensor]:
        """Per note, its name, its signature, and the name's probability."""
        fifths = self._path(evidence, switch)
        names, scores = self._names(evidence.encoded, evidence.batch, fifths)
        # No name has more than two sharps or flats.
        share, best = scores.masked_fill((names < -15) | (names > 19), -torch.inf).max(1)
        return names.gather(1, best[:, None])[:, 0], fifths, share.exp()

    def decode(self, evidence: Evidence) -> list[Spelling]:
        tpc, fifths, share = self._spelled(evidence, self.decoding.get("switch", _SWITCHES[2]))
        shares = share.cpu().double().numpy().round(4)
        rows = zip(tpc.tolist(), fifths.tolist(), shares.tolist(), strict=True)
        return [Spelling(note, *row) for note, row in enumerate(rows)]

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        found = {item.note: item for item in estimated if isinstance(item, Spelling)}
        pairs = [(item, found[item.note]) for item in case.reference.of(Spelling)]
        return Counter(
            notes=len(pairs),
            spelling=sum(true.tpc == guess.tpc for true, guess in pairs),
            signature=sum(true.fifths == guess.fifths for true, guess in pairs),
            twin=sum(
                guess.fifths - true.fifths == guess.tpc - true.tpc in (-12, 12)
                for true, guess in pairs
            ),
        )

    def figures(self, tally: Tally) -> dict[str, float]:
        notes = max(tally["notes"], 1)
        return {
            "spelling": tally["spelling"] / notes,
            "spelling, with enharmonic signatures": (tally["spelling"] + tally["twin"]) / notes,
            "key signature": tally["signature"] / notes,
        }

    def tune(self, valid: Sequence[tuple[Case, Evidence]]) -> None:
        true = [self.targets(c, e.sample)["spelling"].values - (_LABEL, 7) for c, e in valid]

        def right(switch: float) -> int:
            found = (torch.stack(self._spelled(e, switch)[:2], 1).cpu().numpy() for _, e in valid)
            return sum(int((a == b).sum(0) @ (4, 1)) for a, b in zip(found, true, strict=True))

        self.decoding = {"switch": max(_SWITCHES, key=right)}


def _with_stated(scores: Tensor, evidence: Evidence) -> Tensor:
    """The notes cannot tell F sharp from G flat, but the signature in a MIDI file can.

    It is trusted no further than that, since many files state a wrong one.
    """
    stated = np.array([measure.fifths for measure in evidence.score.measures])
    sample, scores = evidence.sample, scores.clone()
    stated = stated[sample.beat_measure[sample.onset_beat[0]] :][: len(scores)]
    for fifths in (-7, -6, -5, 5, 6, 7):
        rows = torch.from_numpy(stated == fifths).to(scores.device)
        own, twin = fifths + 7, fifths + 7 - 12 * int(np.sign(fifths))
        scores[rows, own] = scores[rows, own].logaddexp(scores[rows, twin])
        scores[rows, twin] = -torch.inf
    return scores
