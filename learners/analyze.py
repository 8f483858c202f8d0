"""Running models on a score."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from typing import Any

import torch
from torch_geometric.data import HeteroData

from learners.cards import ModelFile
from learners.devices import choose_device, reusing_memory
from learners.embedding import on_measures_of, passages
from learners.explanation.explain import explain
from learners.guidance import ModelLayer, Reanalysis
from learners.network import Network, load_network
from learners.predictions import Predictions
from learners.recipes import is_by_modal_rules, maker_of
from learners.stamping import made_from
from learners.tasks.harmony.task import HarmonyTask
from learners.tasks.modal.cadences import find_cadences
from scoregraph.errors import NotFoundError
from scoregraph.graph import score_of
from scoregraph.model.analysis import Analysis, Cadence, Harmony, Item, Link, preferred
from scoregraph.model.corrections import Edit
from scoregraph.model.idioms import Idiom
from scoregraph.model.passages import Passage
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS

_KEPT_NETWORKS = 24
"""Room for the shipped ones twice over. Callers take them in turn, so one too many reloads all."""
_MANY_NOTES = 20_000
_loaded: dict[tuple[str, str], Network] = {}


def network_of(model: ModelFile, device: str = "auto") -> Network:
    """The loaded network of a model. Those that were used last stay in memory."""
    key = (model.card.sha256, device)
    if key in _loaded:
        _loaded[key] = _loaded.pop(key)
    else:
        if len(_loaded) >= _KEPT_NETWORKS:
            del _loaded[next(iter(_loaded))]
        # Explanations need gradients of a network that an analysis may have loaded.
        with torch.inference_mode(False):
            _loaded[key] = load_network(model, choose_device(device))
    return _loaded[key]


class Analyst:
    """The models applied to one score, or on its graph from `graphstore.export`."""

    def __init__(
        self,
        score: Score | HeteroData,
        models: Mapping[str, ModelFile],
        convention: str = "",
        device: str = "auto",
        *,
        idiom: Idiom = "tonal",
        stated: Sequence[Analysis] = (),
    ) -> None:
        """Numerals follow the figures and chord symbols that count among the `stated` layers."""
        graph = None
        if not isinstance(score, Score):
            graph, score = score, score_of(score)
        self.score: Score = score
        self.models, self._convention, self._device = models, convention, device
        self._idiom = idiom
        self._stated = [x for x in preferred(stated) if x.task in STATED_TASKS]
        self._memory = reusing_memory if len(score.notes) > _MANY_NOTES else nullcontext
        self.predictions = Predictions(
            score,
            lambda task: network_of(models[task], device) if task in models else None,
            convention,
            graph,
            idiom=idiom,
            stated=[item for layer in self._stated for item in layer.items],
        )

    def with_models(self, others: Mapping[str, ModelFile]) -> "Analyst":
        """One for the same score, with other models for some tasks."""
        settings = ({**self.models, **others}, self._convention, self._device)
        return Analyst(self.score, *settings, idiom=self._idiom, stated=self._stated)

    @torch.inference_mode()
    def layer(self, task: str, given: Sequence[Analysis] = ()) -> Analysis:
        """What the model of a task says of the score. Patterns build on the `given` layers."""
        with self._memory():
            items = tuple(self._items(task, given))
        spelled, idiom = self.score.spelled, self._idiom
        return Analysis(
            task,
            "model",
            items,
            maker_of(self.models, task, idiom),
            made_from=made_from(self.models, task, self._convention, spelled=spelled, idiom=idiom),
        )

    def _items(self, task: str, given: Sequence[Analysis]) -> Sequence[Item]:
        if task == "keys":
            return self._keys()
        if is_by_modal_rules(task, self._idiom):
            score, results = self.predictions.basis_of(task, given)
            return find_cadences(score, [x for x in results["lines"] if isinstance(x, Link)])
        if task == "patterns" and is_by_modal_rules("cadence", self._idiom):
            given = [*given, self.layer("cadence", given)]
        return self.predictions.items(task, given)

    def _keys(self) -> Sequence[Item]:
        task = network_of(self.models["harmony"], self._device).tasks["harmony"]
        evidence = self.predictions.evidence("harmony")
        return task.keys(evidence) if evidence and isinstance(task, HarmonyTask) else ()

    def explain(self, task: str, ticks: int, method: str, k: int) -> dict[str, Any]:
        """The harmony or cadence that starts at a time."""
        timed = (x for x in self.layer(task).items if isinstance(x, Harmony | Cadence))
        item = next((x for x in timed if x.onset_ticks == ticks), None)
        with torch.no_grad():
            evidence = self.predictions.evidence(task)
        if item is None or evidence is None:
            raise NotFoundError(f"The model no longer finds that {task}. Ingest the score again.")
        return explain(network_of(self.models[task], self._device), task, evidence, item, method, k)

    @torch.inference_mode()
    def guided(self, layers: Sequence[Analysis], edits: Sequence[Edit]) -> list[Edit]:
        """The edits with their follow-ups. `layers` are these models' harmony and cadences."""
        by_task = {
            x.task: ModelLayer(x, network_of(self.models[x.task], self._device).tasks[x.task], seen)
            for x in layers
            if (seen := self.predictions.observed(x.task))
        }
        if "harmony" not in by_task:
            return list(edits)
        return Reanalysis(by_task["harmony"], by_task.get("cadence")).guided(edits)

    def passages(self) -> list[Passage]:
        """Embeddings of four measures at a time, for the search of similar passages."""
        evidence = self.predictions.evidence("harmony")
        return on_measures_of(self.score, passages(evidence), evidence.score) if evidence else []


@torch.inference_mode()
def observe_together(analysts: Sequence[Analyst], tasks: Collection[str]) -> None:
    """Run the encoders that the tasks need over all the scores, short ones in batches.

    The analysts keep the states, so that their layers of these tasks need no further pass.
    """
    has_long = any(len(analyst.score.notes) > _MANY_NOTES for analyst in analysts)
    with reusing_memory() if has_long else nullcontext():
        Predictions.observe_together([analyst.predictions for analyst in analysts], tasks)


def analyze(
    score: Score | HeteroData,
    models: Mapping[str, ModelFile],
    tasks: Collection[str] | None = None,
    *,
    convention: str = "",
    device: str = "auto",
    idiom: Idiom = "tonal",
    given: Sequence[Analysis] = (),
) -> list[Analysis]:
    """One layer for each of `tasks`, by default for each model.

    `convention` names a training corpus whose habits of labelling the models should follow.
    Numerals follow the `given` figures and chord symbols. Patterns build on the given harmonies,
    cadences and lines, and else on the models'.
    """
    analyst = Analyst(score, models, convention, device, idiom=idiom, stated=given)
    return [analyst.layer(task, given) for task in (models if tasks is None else tasks)]
