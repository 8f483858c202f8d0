"""The form task: at each onset, whether a phrase, theme or section starts, and a phrase arrives."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.data.sample import NO_LABEL, Sample, Target
from learners.designs import design
from learners.nn.encoder import Encoded
from learners.task import Case, Evidence, Tally, Task
from learners.tasks.form.metrics import boundary_counts, form_counts, form_figures, starts_of
from learners.tasks.form.outline_head import OutlineHead
from learners.tasks.form.segments import nested_segments
from learners.tasks.form.sonata import sonata_outline, with_functions
from learners.tasks.form.sonata_starts import chosen_starts, shipped_weights, start_features
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import LEVELS, Cadence, Item, Segment

_EVENTS = (*LEVELS, "arrival")
_APART = {"phrase": 1.1, "theme": 4.0, "section": 8.0, "arrival": 0.9}
"""The least distance between two of a kind, in bars."""
_THRESHOLD = 0.35
_THRESHOLDS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65)
_FEW = 5
"""With fewer validation pieces than this, a convention takes the general thresholds."""
_CLOSING, _SURE_CADENCE = ("PAC", "IAC", "HC"), 0.6
_SONATA_PART = 0.75
"""About how often such a start lies within a bar of an analyst's."""
_NO_PHRASE = 0.1
"""The probability of a phrase's start within a bar at which the outline counts half."""


class FormTask(Task):
    name = "form"
    criterion = "F1 by bar"

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        self.events = nn.Linear(config.width, len(_EVENTS))
        nn.init.constant_(self.events.bias, -4)
        self.outline = OutlineHead() if config.form_features else None
        self.sonata_weights = shipped_weights()

    @classmethod
    def build_vocabulary(cls, cases: Sequence[Case], config: Config) -> dict[str, Any]:
        """Where some corpora label all three levels, the general convention takes their grain."""
        nested = {case.corpus for case in cases if starts_of(case.reference.of(Segment), "theme")}
        others = sorted({case.corpus for case in cases} - nested)
        return {"other grains": others} if nested and others else {}

    def _has_other_grain(self, case: Case) -> bool:
        return bool(case.corpus) and case.corpus in self.vocabulary.get("other grains", ())

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        segments, ticks = case.reference.of(Segment), sample.onset_ticks
        times: dict[str, list[int]] = defaultdict(list)
        for segment in segments:
            times[segment.level].append(segment.onset_ticks)
            if segment.arrival_ticks is not None:
                times["arrival"].append(segment.arrival_ticks)
        values = np.full((len(ticks), len(_EVENTS)), NO_LABEL)
        decided = (
            np.ones(len(ticks), bool)
            if case.reference.checked is None
            else np.isin(ticks, case.reference.checked)
        )
        for column, event in enumerate(_EVENTS):
            if times[event]:
                # A start on a rest belongs to the next note.
                starts = np.isin(np.arange(len(ticks)), ticks.searchsorted(times[event]))
                values[decided, column] = starts[decided]
        other = np.where(decided & self._has_other_grain(case), 1, NO_LABEL)
        return {"form": Target("onset", values), "other grain": Target("onset", other)}

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        wanted, logits = batch.targets["form"].clone(), self.events(encoded.onsets)
        foreign = (batch.targets["other grain"] > 0) & (batch.onset_convention == 0)
        wanted[foreign, : len(LEVELS)] = NO_LABEL
        losses = functional.binary_cross_entropy_with_logits(
            logits, (wanted > 0).float(), reduction="none"
        )
        loss: Tensor = 10 * (losses * (wanted >= 0)).sum() / len(wanted)
        return loss + self.outline.loss(batch, wanted[:, :3]) if self.outline else loss

    def onset_outputs(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        """The probabilities of the events, and after them the outline's."""
        events: Tensor = self.events(encoded.onsets).sigmoid()
        return torch.cat([events, self.outline.shares(batch)], dim=1) if self.outline else events

    def shares(self, evidence: Evidence) -> dict[str, Floats]:
        """A start of a higher level is one of the lower levels too, and a repeat sign is a hint."""
        outputs = evidence.outputs[self.name].cpu().double().numpy()
        shares = dict(zip(_EVENTS, outputs.T, strict=False))
        bars, ticks = evidence.score.measures, evidence.sample.onset_ticks
        if self.outline:
            # The outline knows roughly where a section starts, and the network exactly.
            phrase, given = shares["phrase"], outputs[:, len(_EVENTS) :]
            place = phrase / (_mass(phrase, ticks, _bar_ticks(evidence)) + _NO_PHRASE)
            shares["theme"] = (shares["theme"] + phrase * given[:, 0]) / 2
            shares["section"] = (shares["section"] + place * given[:, 1]) / 2
        shares["theme"] = np.maximum(shares["theme"], shares["section"])
        shares["phrase"] = np.maximum(shares["phrase"], shares["theme"])
        signs = [
            b.onset_ticks
            for a, b in pairwise(bars)
            if b.repeat_start or (a.repeat_end and not a.ending)
        ]
        for index in ticks.searchsorted(signs).clip(max=len(ticks) - 1):
            near = slice(max(index - 8, 0), index + 8)
            shares["section"][near.start + shares["phrase"][near].argmax()] += 0.5
        return shares

    def _peaks(
        self, evidence: Evidence, shares: Floats, event: str, threshold: float
    ) -> dict[int, float]:
        """The likeliest onsets in turn, each with the probability of the bar around it."""
        score, ticks = evidence.score, evidence.sample.onset_ticks
        bar = _bar_ticks(evidence)
        mass = _mass(shares, ticks, 0 if event == "arrival" else bar * 0.75)
        free, peaks = ticks >= ticks[0] + _APART[event] * bar * 0.9, {}
        free &= (event == "arrival") | (ticks < score.duration_ticks - _APART[event] * bar / 2)
        likely = np.flatnonzero(mass >= threshold)
        for index in likely[np.argsort(-shares[likely], kind="stable")].tolist():
            if free[index]:
                peaks[int(ticks[index])] = round(min(float(mass[index]), 1), 4)
                free[
                    slice(
                        *ticks.searchsorted(ticks[index] + np.array([-1, 1]) * _APART[event] * bar)
                    )
                ] = False
        return peaks

    def _threshold(self, evidence: Evidence, event: str) -> float:
        general = self.decoding.get(event, _THRESHOLD)
        return self.decoding.get(f"{event} {evidence.sample.convention}", general)

    def decode(self, evidence: Evidence) -> list[Segment]:
        """A performance has no beats for the network to count, so G-PELT divides it."""
        score, shares = evidence.score, self.shares(evidence)
        if score.notes.onset_seconds is not None:
            segments: list[Segment] = design("form", "published")(score, "g-pelt")
            return segments
        peaks = {
            e: self._peaks(evidence, shares[e], e, self._threshold(evidence, e)) for e in _EVENTS
        }
        bar = _bar_ticks(evidence)
        parts = self._sonata_parts(evidence, shares)
        peaks["section"] = _with_sonata_parts(peaks["section"], parts.values(), bar)
        # A start that nearly meets one of the level below moves onto it.
        for lower, upper in pairwise(LEVELS):
            times = np.array([*peaks[lower], -(10**15)])
            nearest = {t: int(times[np.abs(times - t).argmin()]) for t in peaks[upper]}
            peaks[upper] = {
                n if abs(n - t) <= bar else t: peaks[upper][t] for t, n in nearest.items()
            }
        peaks["arrival"] = _at_cadences(peaks["arrival"], evidence)
        arrivals = _ending_phrases(peaks, evidence, shares["phrase"])
        return with_functions(nested_segments(score, peaks, arrivals), parts)

    def _sonata_parts(self, evidence: Evidence, shares: Mapping[str, Floats]) -> dict[str, int]:
        """Where each starts, in ticks; nothing if the piece is no sonata form."""
        if (outline := sonata_outline(evidence.score)) is None:
            return {}
        features = start_features(outline, evidence, shares)
        starts = chosen_starts(outline, features, self.sonata_weights)
        return {part: evidence.score.measures[at].onset_ticks for part, at in starts.items()}

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        if case.reference.checked is not None:
            return Counter()
        found = [item for item in estimated if isinstance(item, Segment)]
        return form_counts(case.score, case.reference.of(Segment), found)

    def figures(self, tally: Tally) -> dict[str, float]:
        """With the criterion: the mean over the labelled levels, which may be sections alone."""
        figures = form_figures(tally)
        shares = [figures[name] for level in LEVELS if (name := f"{level} F1 by bar") in figures]
        return figures | {self.criterion: float(np.mean(shares))} if shares else figures

    def tune(self, valid: Sequence[tuple[Case, Evidence]]) -> None:
        """Corpora cut at different grains, so each convention gets its own thresholds."""
        totals: dict[str, Counter[float]] = defaultdict(Counter)
        pieces = Counter(evidence.sample.convention for _, evidence in valid)
        for case, evidence in (pair for pair in valid if pair[0].reference.checked is None):
            segments, shares = case.reference.of(Segment), self.shares(evidence)
            for event in _EVENTS:
                true = starts_of(segments, event) or [
                    s.arrival_ticks for s in segments if event == "arrival" and s.arrival_ticks
                ]
                for threshold in _THRESHOLDS if true else ():
                    found = list(self._peaks(evidence, shares[event], event, threshold))
                    counts = boundary_counts(
                        case.score, event, true, found, scale=float(event != "arrival")
                    )
                    own = evidence.sample.convention
                    names = [f"{event} {own}"] if pieces[own] >= _FEW else []
                    if event in ("arrival", "section") or not self._has_other_grain(case):
                        names.append(event)
                    for name in names:
                        totals[name][threshold] += counts[f"{event} F1 by bar"]
        # Few pieces give a ragged curve, so each threshold counts with its neighbours.
        curves = {name: [found[t] for t in _THRESHOLDS] for name, found in sorted(totals.items())}
        self.decoding = {
            name: _THRESHOLDS[np.convolve(curve, [1, 2, 1], "same").argmax()]
            for name, curve in curves.items()
        }


def _bar_ticks(evidence: Evidence) -> float:
    score = evidence.score
    return float(score.measures[len(score.measures) // 2].meter.quarters) * score.ticks_per_quarter


def _mass(shares: Floats, ticks: Ints, reach: float) -> Floats:
    """For each onset, the sum of the shares within so many ticks."""
    total = np.append(0, shares.cumsum())
    first, last = ticks.searchsorted(ticks - reach), ticks.searchsorted(ticks + reach, "right")
    mass: Floats = total[last] - total[first]
    return mass


def _with_sonata_parts(
    sections: dict[int, float], starts: Iterable[int], bar: float
) -> dict[int, float]:
    """The parts of a sonata form are sections, and take the place of starts near them."""
    reach, parts = _APART["section"] * bar, [ticks for ticks in starts if ticks]
    apart = (ticks for ticks in sections if all(abs(ticks - part) > reach for part in parts))
    return {ticks: sections[ticks] for ticks in apart} | dict.fromkeys(parts, _SONATA_PART)


def _at_cadences(arrivals: dict[int, float], evidence: Evidence) -> dict[int, float]:
    """A sure cadence is a phrase's arrival, and any cadence draws a near arrival onto itself."""
    reach, found = _APART["arrival"] * _bar_ticks(evidence), dict(arrivals)
    for cadence in evidence.earlier.get("cadence", ()):
        if isinstance(cadence, Cadence) and cadence.type in _CLOSING:
            near = [time for time in arrivals if abs(time - cadence.onset_ticks) <= reach]
            shares = [cadence.confidence or 1.0, *(found.pop(time, 0.0) for time in near)]
            if near or shares[0] >= _SURE_CADENCE:
                found[cadence.onset_ticks] = max(shares)
    return found


def _ending_phrases(
    peaks: dict[str, dict[int, float]], evidence: Evidence, shares: Floats
) -> dict[int, float]:
    """A phrase has one arrival, so between two there must be a start: the likeliest is added."""
    ticks, arrivals = evidence.sample.onset_ticks, sorted(peaks["arrival"])
    starts = np.array(sorted({time for level in LEVELS for time in peaks[level]}))
    for earlier, later in pairwise(arrivals):
        first, last = ticks.searchsorted([earlier, later])
        # Chord symbols can make two cadences under one held note, in which no phrase starts.
        if first < last and starts.searchsorted(earlier) == starts.searchsorted(later):
            index = first + shares[first:last].argmax()
            peaks["phrase"][int(ticks[index])] = round(float(shares[index]), 4)
    return peaks["arrival"]
