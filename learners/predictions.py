"""The results of all tasks for one score, each computed once and only when it is needed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property

import torch
from torch_geometric.data import HeteroData

from learners.data.realisation import Realisation, realise
from learners.data.sample import Basics, Sample, basics_of, held_notes
from learners.network import Network, Results
from learners.recipes import is_by_modal_rules, model_inputs, used_tasks
from learners.registry import input_tasks, model_task, task_entry
from learners.rule_task import RuleTask
from learners.task import Evidence
from scoregraph.model.analysis import MODAL_RULES, Analysis, Item, Spelling, preferred
from scoregraph.model.downbeats import rebarred
from scoregraph.model.idioms import Idiom, ScoreIdiom
from scoregraph.model.score import Score
from scoregraph.transcription.arrangement import with_spelling
from scoregraph.transcription.rounding import with_full_lengths

_NOTES_PER_PASS = 3000
"""More would no longer fit the processor's cache."""


class Predictions:
    """Tasks that share a network share its pass over the score."""

    def __init__(
        self,
        score: Score,
        network_for: Callable[[str], Network | None],
        convention: str,
        graph: HeteroData | None = None,
        *,
        idiom: Idiom = "tonal",
        stated: Sequence[Item] = (),
    ) -> None:
        """Without the score's `graph`, its edges are built from it.

        `stated` has the figures and chord symbols that the harmony is to follow.
        """
        self._graph, self._idiom, self._stated = graph, idiom, stated
        self._score, self._network_for, self._convention = score, cache(network_for), convention
        self._basics: dict[int, Basics] = {}
        self._seen: dict[Network, Evidence] = {}
        self._results: dict[str, Sequence[Item]] = {}

    def evidence(self, task: str) -> Evidence | None:
        """None for a task that has no network, and for a score of rests."""
        if (seen := self.observed(task)) is None:
            return None
        return replace(seen, earlier={name: self.items(name) for name in task_entry(task).uses})

    def observed(self, task: str) -> Evidence | None:
        """The same without the results that the task's decoder uses."""
        if not (network := self._network_for(task)):
            return None
        # A chart of chord symbols may have no notes but those of its realisation.
        realisation = self._realisation_for(network)
        if not (realisation.score if realisation else self._score).notes.duration_ticks.any():
            return None
        if network not in self._seen:
            self._keep(network, *network.observe([self.input_of(task, network)]))
        return self._seen[network]

    def _keep(self, network: Network, evidence: Evidence) -> None:
        self._seen[network] = replace(evidence, realisation=self._realisation_for(network))

    @staticmethod
    def observe_together(scores: Sequence["Predictions"], tasks: Collection[str]) -> None:
        """Make the passes that the tasks need, directly or through others, for several at once."""
        needed = {one: one._needed(tasks) for one in scores}
        # A task has more inputs than any of its inputs has, so this order puts those first.
        inputs = {x: input_tasks(x, spelled=False) for own in needed.values() for x in own}
        for task in sorted(inputs, key=lambda name: len(inputs[name])):
            waiting: dict[Network, list[Predictions]] = defaultdict(list)
            for one, own in needed.items():
                if task in own and (network := one._network_for(task)) and network not in one._seen:
                    waiting[network].append(one)
            for network, some in waiting.items():
                given = {one: one.input_of(task, network) for one in some}
                for group in _passes(network, given):
                    found = network.observe([given[one] for one in group])
                    for one, evidence in zip(group, found, strict=True):
                        one._keep(network, evidence)

    def _needed(self, tasks: Collection[str]) -> set[str]:
        """The tasks with an encoder among `tasks` and their inputs."""
        if not self._score.notes.duration_ticks.any():
            return set()
        needed = set()
        for task in tasks:
            if is_by_modal_rules(task, self._idiom):
                needed |= model_inputs(task, self._idiom, spelled=self._score.spelled)
            elif self._network_for(model_task(task)):
                needed |= model_inputs(task, self._idiom, spelled=self._score.spelled)
                needed.add(model_task(task))
        return {task for task in needed if not task_entry(task).rules}

    @torch.no_grad()
    def items(self, task: str, given: Sequence[Analysis] = ()) -> Sequence[Item]:
        """What a task's network finds; nothing if it has none.

        A task of rules reads the `given` layers in place of what their own tasks' networks find.
        """
        network = self._network_for(task)
        if network and isinstance(rules := network.tasks[task], RuleTask):
            return rules.find(*self.basis_of(task, given))
        if task not in self._results:
            evidence = self.evidence(task)
            self._results[task] = (
                network.tasks[task].decode(evidence) if network and evidence else ()
            )
        return self._results[task]

    def basis_of(self, task: str, given: Sequence[Analysis] = ()) -> tuple[Score, Results]:
        """The score as a task's rules get it, and the results that they read."""
        used = used_tasks(task, self._idiom)
        # What she has asked a model for, though it is of another idiom, is no basis.
        known = {
            layer.task: layer.items
            for layer in preferred(given)
            if layer.source != "model" or layer.task in used or layer.model == MODAL_RULES
        }
        results = known | {name: self.items(name) for name in used if name not in known}
        return replace(self._score_for(task), idiom=ScoreIdiom(self._idiom, "")), results

    def input_of(self, task: str, network: Network) -> tuple[Score, Sample]:
        """The score as a task's network gets it, and its features for that network."""
        realisation = self._realisation_for(network)
        score = realisation.score if realisation else self._score_for(task)
        results = {name: self.items(name) for name in task_entry(task).feature_tasks}
        if id(score) not in self._basics:
            # MIDI's notes have changed, as have a realisation's, and so have their edges.
            self._basics[id(score)] = basics_of(
                score, self._graph if score is self._score else None
            )
        return score, network.sample(score, self._convention, results, self._basics[id(score)])

    def _realisation_for(self, network: Network) -> Realisation | None:
        return self._realisation if self._stated and "harmony" in network.tasks else None

    @cached_property
    def _realisation(self) -> Realisation:
        score = self._score_for("harmony")
        held = held_notes(score, self._graph if score is self._score else None)
        return realise(score, self._stated, held, lead_sheet=self._idiom == "lead sheet")

    def _score_for(self, task: str) -> Score:
        if self._score.spelled:
            return self._score
        return self._spelled_midi if task_entry(task).view == "spelled" else self._rounded_midi

    @cached_property
    def _rounded_midi(self) -> Score:
        return with_full_lengths(self._score)

    @cached_property
    def _spelled_midi(self) -> Score:
        """For a network that reads note names, MIDI is spelled and its downbeats are found."""
        names = [item for item in self.items("spelling") if isinstance(item, Spelling)]
        return rebarred(with_spelling(self._rounded_midi, names) if names else self._rounded_midi)


def _passes(
    network: Network, inputs: Mapping[Predictions, tuple[Score, Sample]]
) -> list[list[Predictions]]:
    """The scores in groups that can go through the encoder at once."""
    alone: list[list[Predictions]] = []
    joined: list[list[Predictions]] = []
    room = 0
    for one, (score, sample) in inputs.items():
        if not network.encoder.may_batch(sample):
            alone.append([one])
            continue
        if len(score.notes) > room:
            joined.append([])
            room = _NOTES_PER_PASS
        joined[-1].append(one)
        room -= len(score.notes)
    return alone + joined
