"""The cadence task: at each onset, one of the six types or none."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import softmax
from torch import Tensor

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.data.sample import NO_LABEL, Sample, Target
from learners.decoding.calibration import calibrate, fit_calibration
from learners.designs import design
from learners.nn.encoder import Encoded
from learners.task import Case, Evidence, Lesson, Tally, Task
from learners.tasks.cadence.agreement import agreeing_readings, allowed_types, chords_at, is_perfect
from learners.tasks.cadence.degrees import DegreeHead
from learners.tasks.cadence.fermatas import fermata_odds
from learners.tasks.cadence.heads import NONE, CadenceHead, ChainHead
from learners.tasks.cadence.metrics import cadence_counts, cadence_figures
from learners.tasks.harmony.chain_task import ChainHarmony
from learners.tasks.harmony.repeats import Repeats
from scoregraph.arrays import Floats, Ints
from scoregraph.errors import InputError
from scoregraph.model.analysis import CADENCE_TYPES, Cadence, Harmony, Item
from scoregraph.model.harmonies import with_harmony
from scoregraph.model.ranges import in_ranges
from scoregraph.theory.cadences import key_of

_THRESHOLD = 0.35
_YIELDING = 0.3
"""Harmonies yield to a cadence if its odds, times theirs beside the best reading, reach this."""
_CLOSE_ONSETS, _REPEAT_SHARE = 7, 0.7
"""How many onsets up to an arrival make two closes the same, and the weight of their mean."""
_FEW = 20
"""Fewer validation cadences of a type than this cannot choose a threshold."""


class CadenceTask(Task):
    name = "cadence"
    criterion = "macro F1 by note"

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        if config.circle_only and config.cadence_head != "degrees":
            raise InputError("With `circle_only`, cadences need the head `degrees`.")
        self.head: CadenceHead = design("cadence", config.cadence_head)(config)
        self.mixed = self.teachable = isinstance(self.head, ChainHead)
        self._seen: WeakKeyDictionary[Encoded, tuple[Ints, Floats]] = WeakKeyDictionary()
        """The peaks of a score, which the harmony task asks for first."""

    def connect(self, others: Mapping[str, Task]) -> None:
        if isinstance(harmony := others.get("harmony"), ChainHarmony):
            harmony.revise = self.revised
            if isinstance(self.head, DegreeHead):
                self.head.harmony = (harmony,)

    @classmethod
    def build_vocabulary(cls, cases: Sequence[Case], config: Config) -> dict[str, Any]:
        """The types that each corpus labels. The others are unknown there, not absent."""
        types: dict[str, set[str]] = defaultdict(set)
        for case in (case for case in cases if case.reference.checked is None):
            types[case.corpus] |= {cadence.type for cadence in case.reference.of(Cadence)}
        return {"types": {corpus: sorted(found) for corpus, found in sorted(types.items())}}

    def _types(self, case: Case) -> Sequence[str]:
        if case.reference.checked is not None:
            return CADENCE_TYPES
        types: Sequence[str] = self.vocabulary["types"].get(case.corpus, CADENCE_TYPES)
        return types

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        """One bit for each class that the label allows."""
        ticks, labelled = sample.onset_ticks, self._types(case)
        unknown = sum(1 << i for i, kind in enumerate(CADENCE_TYPES) if kind not in labelled)
        allowed = np.full(len(ticks), 1 << NONE | unknown)
        for cadence in case.reference.of(Cadence):
            allowed[ticks == cadence.onset_ticks] = 1 << CADENCE_TYPES.index(cadence.type)
        if case.reference.until_ticks is not None:
            allowed[ticks > case.reference.until_ticks] = NO_LABEL
        if case.reference.checked is not None:
            allowed[~np.isin(ticks, case.reference.checked)] = NO_LABEL
        return {"cadence": Target("onset", allowed)}

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        return self.head.loss(encoded, batch, batch.targets["cadence"])

    def lesson(self, encoded: Encoded, batch: ModelGraph) -> Lesson:
        return {"shares": self.head.scores(encoded, batch).exp()}

    def taught_loss(self, encoded: Encoded, batch: ModelGraph, lesson: Lesson) -> Tensor:
        assert isinstance(self.head, ChainHead)
        return self.head.taught_loss(encoded, batch, lesson["shares"])

    def onset_outputs(self, encoded: Encoded, batch: ModelGraph) -> Tensor | None:
        """The scores of the classes. A published head may mix the notes of a batch."""
        return self.head.scores(encoded, batch) if isinstance(self.head, ChainHead) else None

    def _peaks(self, evidence: Evidence) -> tuple[Ints, Floats]:
        """The onsets where a cadence is likelier than at any other within a beat, by class."""
        if (known := self._seen.get(evidence.encoded)) is not None:
            return known
        if (own := evidence.outputs.get(self.name)) is None:
            own = self.head.scores(evidence.encoded, evidence.batch)
        scores = _with_repeats(own.cpu().double().numpy(), evidence)
        scores[:, NONE] -= fermata_odds(evidence.sample)
        shares = softmax(scores, axis=1)
        total, ticks = 1 - shares[:, NONE], evidence.sample.onset_ticks
        reach = evidence.score.beats.unit_ticks[evidence.sample.onset_beat]
        first = np.searchsorted(ticks, ticks - reach, side="right")
        last = np.searchsorted(ticks, ticks + reach, side="left")
        likely = np.flatnonzero(total > 0.05)
        peaks = [i for i in likely if first[i] + total[first[i] : last[i]].argmax() == i]
        self._seen[evidence.encoded] = found = np.array(peaks, dtype=np.int64), shares[peaks]
        return found

    def _candidates(self, evidence: Evidence) -> tuple[Ints, Floats]:
        """The peaks with the shares of the types, given the harmonies that stand there."""
        onsets, shares = self._peaks(evidence)
        harmonies, possible = _harmonies(evidence), shares.copy()
        for row, ticks in zip(possible, evidence.sample.onset_ticks[onsets].tolist(), strict=True):
            row[:NONE] *= allowed_types(evidence.score, harmonies, ticks)
        return onsets, (possible / possible.sum(axis=1, keepdims=True))[:, :NONE]

    def revised(self, evidence: Evidence, harmonies: list[Harmony]) -> list[Harmony]:
        """Where a cadence is likelier than the chords that forbid it, their next readings stand."""
        onsets, shares = self._peaks(evidence)
        for ticks, row in zip(evidence.sample.onset_ticks[onsets].tolist(), shares, strict=True):
            kind = int(row.argmax())
            if kind == NONE or allowed_types(evidence.score, harmonies, ticks)[kind]:
                continue
            others, odds = agreeing_readings(evidence.score, harmonies, ticks, CADENCE_TYPES[kind])
            if odds * row[kind] >= _YIELDING * (1 - row[kind]):
                for other in others:
                    harmonies = with_harmony(harmonies, other)
        return harmonies

    def threshold(self, kind: str) -> float:
        return self.decoding.get(kind, _THRESHOLD)

    def decode(self, evidence: Evidence) -> list[Cadence]:
        onsets, shares = self._candidates(evidence)
        margins = shares / [self.threshold(kind) for kind in CADENCE_TYPES]
        found = margins.max(axis=1) >= 1
        kinds, ticks = margins[found].argmax(axis=1), evidence.sample.onset_ticks[onsets[found]]
        confidence = calibrate(shares[found][np.arange(len(kinds)), kinds], self.decoding)
        score, harmonies, cadences = evidence.written, _harmonies(evidence), []
        symbols = evidence.realisation.symbols if evidence.realisation else ()
        by_symbol = in_ranges(ticks, [(x.onset_ticks, x.offset_ticks) for x in symbols])
        for index, time in enumerate(ticks.tolist()):
            kind, share = CADENCE_TYPES[kinds[index]], float(confidence[index].round(4))
            # The network has not learned from lead sheets, and takes many of their PACs for IACs.
            if kind == "IAC" and by_symbol[index] and is_perfect(score, harmonies, time):
                kind = "PAC"
            _, arrival = chords_at(score, harmonies, time)
            key = key_of(kind, arrival.chord) if arrival else None
            # A chord symbol may stand over a rest, where no note could carry the cadence.
            if (notes := score.notes_at(time)) or not evidence.realisation:
                cadences.append(Cadence(time, kind, key, notes, share))
        return cadences

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        checked, found = case.reference.checked, [c for c in estimated if isinstance(c, Cadence)]
        return cadence_counts(
            case.score,
            case.reference.of(Cadence),
            [c for c in found if checked is None or c.onset_ticks in checked],
            types=self._types(case),
            until_ticks=case.reference.until_ticks,
        )

    def figures(self, tally: Tally) -> dict[str, float]:
        return cadence_figures(tally)

    def tune(self, valid: Sequence[tuple[Case, Evidence]]) -> None:
        """Calibrate, then cut each type where F1 is expected to peak: at half of that F1."""
        shares, truths = [], []
        totals = np.zeros(len(CADENCE_TYPES))
        for case, evidence in valid:
            onsets, found = self._candidates(evidence)
            bits = self.targets(case, evidence.sample)["cadence"].values
            true = bits[:, None] == 1 << np.arange(len(CADENCE_TYPES))
            labelled = bits[onsets] >= 0
            shares.append(found[labelled] * np.isin(CADENCE_TYPES, self._types(case)))
            truths.append(true[onsets][labelled])
            totals += true.sum(axis=0)
        share, right = np.concatenate(shares), np.concatenate(truths)
        self.decoding = fit_calibration(share[share > 0.1], right[share > 0.1])
        cuts = np.linspace(0.05, 0.95, 91)
        for index, kind in enumerate(CADENCE_TYPES):
            kept = share[:, index] >= cuts[:, None]
            scores = (
                2 * (kept & right[:, index]).sum(1) / np.maximum(kept.sum(1) + totals[index], 1)
            )
            wanted = max(scores.max() / 2, 0.15) if totals[index] >= _FEW else 0.2
            cut = cuts[np.abs(calibrate(cuts, self.decoding) - wanted).argmin()]
            self.decoding[kind] = round(float(cut), 2)


def _with_repeats(scores: Floats, evidence: Evidence) -> Floats:
    """Each time that a close comes again, at any pitch, is one more opinion on it."""
    group = Repeats(evidence.score, evidence.sample).groups(_CLOSE_ONSETS)
    totals = np.zeros_like(scores)
    np.add.at(totals, group, scores)
    means = totals[group] / np.bincount(group)[group, None]
    pooled: Floats = _REPEAT_SHARE * means + (1 - _REPEAT_SHARE) * scores
    return pooled


def _harmonies(evidence: Evidence) -> list[Harmony]:
    return [item for item in evidence.earlier.get("harmony", ()) if isinstance(item, Harmony)]
