"""Analysing a score again, with everything that people have decided held fixed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import torch

from learners.task import Evidence, Task
from learners.tasks.cadence.agreement import agreeing_readings
from learners.tasks.harmony.chain_task import ChainHarmony
from learners.tasks.harmony.guidance import Guide
from scoregraph.model.analysis import CADENCE_TYPES, Analysis, Cadence, Harmony
from scoregraph.model.corrections import Edit, corrected, guide_version_of, with_follow_ups
from scoregraph.model.harmonies import with_harmony
from scoregraph.model.ranges import TimeRange, merged, range_of, within
from scoregraph.model.score import Score


@dataclass(frozen=True)
class ModelLayer:
    """A model's stored layer, with the task that made it and what its network has seen."""

    layer: Analysis
    task: Task
    evidence: Evidence


@dataclass(frozen=True)
class Reanalysis:
    """Finds the follow-ups of one score's edits. Without `cadence` those stay as they are."""

    harmony: ModelLayer
    cadence: ModelLayer | None = None

    @cached_property
    def _guide(self) -> Guide | None:
        task = self.harmony.task
        return Guide(task, self.harmony.evidence) if isinstance(task, ChainHarmony) else None

    @property
    def _version(self) -> str | None:
        return guide_version_of(self.harmony.layer)

    @torch.inference_mode()
    def guided(self, edits: Sequence[Edit]) -> list[Edit]:
        """The log of edits, in which all that ask for it have this model's follow-ups."""
        log, version = list(edits), self._version
        for index, edit in enumerate(log):
            if edit.guide and edit.guided_by != version:
                follow_ups = self._follow_ups(log[:index], edit)
                log[index] = replace(edit, guided_by=version, follow_ups=follow_ups)
        return log

    def _follow_ups(self, earlier: Sequence[Edit], edit: Edit) -> tuple[Edit, ...]:
        score, layer = self.harmony.evidence.score, self.harmony.layer
        base = with_follow_ups(layer, earlier, self._version)
        before = corrected(score, base, [x for x in earlier if x.task == "harmony"]).of(Harmony)
        log = [x for x in (*earlier, edit) if x.task == "harmony"]
        decided = _decided(log)
        found = [] if edit.remove else self._harmony_changes(edit, before, decided)
        found = _outside(score, found, decided)
        after = corrected(score, base, log).of(Harmony)
        for harmony in found:
            after = with_harmony(after, harmony)
        changes = [Edit("harmony", tuple(found)), *self._cadence_changes(earlier, after)]
        return tuple(change for change in changes if change.items)

    def _harmony_changes(
        self, edit: Edit, before: Sequence[Harmony], decided: Sequence[TimeRange]
    ) -> list[Harmony]:
        """A cadence changes its own two chords, if they do not make it. The rest follows them."""
        score, found = self.harmony.evidence.score, list[Harmony]()
        for item in edit.items:
            if isinstance(item, Cadence) and item.type in CADENCE_TYPES:
                found += agreeing_readings(score, before, item.onset_ticks, item.type, item.key)[0]
        leading = [*found, *(item for item in edit.items if isinstance(item, Harmony))]
        fixed = [*decided, *(range_of(score, harmony) for harmony in found)]
        for harmony in leading:
            found += self._guide.following(harmony, before, fixed) if self._guide else []
        return found

    def _cadence_changes(self, earlier: Sequence[Edit], harmonies: list[Harmony]) -> list[Edit]:
        """A person's cadences and checks lie on top of these, so they need no care here."""
        if self.cadence is None:
            return []
        evidence = replace(self.cadence.evidence, earlier={"harmony": harmonies})
        new = [x for x in self.cadence.task.decode(evidence) if isinstance(x, Cadence)]
        old = with_follow_ups(self.cadence.layer, earlier, self._version).of(Cadence)
        kept = set(map(_gist, old)) & set(map(_gist, new))
        gone, come = ([x for x in some if _gist(x) not in kept] for some in (old, new))
        return [Edit("cadence", tuple(gone), remove=True), Edit("cadence", tuple(come))]


def _outside(
    score: Score, harmonies: Sequence[Harmony], ranges: Sequence[TimeRange]
) -> list[Harmony]:
    borders = [0, *(ticks for span in merged(ranges) for ticks in span), score.duration_ticks]
    free = zip(borders[::2], borders[1::2], strict=True)
    return [item for item in within(score, harmonies, free) if isinstance(item, Harmony)]


def _gist(cadence: Cadence) -> tuple[object, ...]:
    return cadence.onset_ticks, cadence.type, cadence.key


def _decided(edits: Sequence[Edit]) -> list[TimeRange]:
    """Where people have set, removed or checked harmonies."""
    checked = [x.checked_range for x in edits if x.checked_range]
    items = (item for edit in edits for item in edit.items if isinstance(item, Harmony))
    return checked + [(harmony.onset_ticks, harmony.offset_ticks) for harmony in items]
