"""Model cards, and the models that ship with Scoregraph. Nothing here imports torch."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from learners.registry import answered_tasks, runs_by_default
from scoregraph.errors import InputError, naming
from scoregraph.files import check_output, write_output

SHIPPED = Path(__file__).parent / "weights"
UNLABELLED = "unlabelled"
"""On a card, the pieces without people's labels count as a corpus of this name."""

Figures = dict[str, dict[str, dict[str, int | float]]]
"""By task, corpus and metric."""


class Card(BaseModel):
    """All that is needed to rebuild a network, and to judge it."""

    model_config = ConfigDict(frozen=True)

    format: int = 1
    tasks: list[str]
    sha256: str
    """Of the safetensors file."""
    config: dict[str, Any]
    vocabulary: dict[str, Any]
    """What each task took from the training data, such as its classes."""
    decoding: dict[str, dict[str, float]] = {}
    """Each task's thresholds and calibration, chosen on `valid`."""
    data: dict[str, int]
    """Training pieces per corpus."""
    fingerprint: str
    select: str = ""
    """The Cypher query that chose the training data, if the roles did not."""
    budget: dict[str, int | float]
    valid: Figures = {}
    ancestors: list[dict[str, Any]] = []
    """The runs whose weights this one went on from, oldest first."""
    teachers: list[dict[str, Any]] = []
    """The runs of the models whose probabilities it has learned."""
    gpu: str = ""
    """The name of the GPU on which its `budget` was spent, if any."""
    licence: str = ""
    verdicts: dict[str, str] = {}
    """For a retrained model, how it fared against the one in use."""
    contests: dict[str, dict[str, Any]] = {}
    """The figures behind each verdict: the works that judged, both scores, and the interval."""
    created: str
    trained_on: str = ""
    """Hashes of the scores and works that it or an ancestor has learned from."""
    sketches: str = ""
    """By which `learners.learned` knows those scores in another encoding."""

    @property
    def version(self) -> str:
        return self.sha256[:12]

    @property
    def conventions(self) -> list[str]:
        """The training corpora whose habits of labelling it can follow."""
        return [name for name in self.vocabulary.get("conventions", ()) if name]


@dataclass(frozen=True)
class ModelFile:
    """A task's model. Tasks that were trained together share the file and the card."""

    task: str
    card: Card
    weights: Path


@cache
def shipped_models() -> Mapping[str, ModelFile]:
    """By task."""
    return models_in(SHIPPED)


def models_in(folder: Path) -> dict[str, ModelFile]:
    """By task, the models of a folder that is laid out like that of the shipped ones."""
    models: dict[str, ModelFile] = {}
    for path in sorted(folder.glob("*.json")):
        card = Card.model_validate_json(path.read_bytes())
        models |= {t: ModelFile(t, card, path.with_suffix(".safetensors")) for t in card.tasks}
    return models


def model_in(folder: Path, *, trust_code: bool = False) -> ModelFile:
    """The one model of a user's folder. One with its own encoder needs `trust_code`."""
    with naming(folder):
        try:
            models = {model.card.version: model for model in models_in(folder).values()}
        except ValidationError:
            raise InputError("a JSON file in it is no model's card.") from None
        if len(models) != 1:
            raise InputError(f"it must be a folder with one model, and has {len(models)}.")
        (model,) = models.values()
        if not trust_code:
            refuse_code(model.card)
    return model


def refuse_code(card: Card) -> None:
    """Raise if building the model would run Python code from its card."""
    if card.config.get("encoder_source"):
        raise InputError(
            f"the model {card.version} has its own encoder, {card.config.get('encoder')}, whose "
            "Python code the workers would run. If you trust its author, add --trust-code."
        )


def shipped_tasks(names: Iterable[str] | None) -> list[str]:
    """The named tasks, each once, or without names those that run on any score by default.

    One without a shipped model is refused.
    """
    defaults = (task for task in shipped_models() if runs_by_default(task, spelled=True))
    tasks = list(dict.fromkeys(names or defaults))
    known = answered_tasks(shipped_models())
    if unknown := [name for name in tasks if name not in known]:
        raise InputError(f"There is no task {unknown[0]!r}. The tasks are {', '.join(known)}.")
    return tasks


def check_convention(name: str) -> None:
    """Refuse a name that is not empty and is no training corpus of a shipped model."""
    known = {corpus for model in shipped_models().values() for corpus in model.card.data}
    if name and name not in known:
        raise InputError(f"The convention {name!r} is none of {', '.join(sorted(known))}.")


def save_model(model: ModelFile, folder: Path, *, overwrite: bool = False) -> Path:
    """Write weights and card in the layout of the shipped ones, and return the card's path."""
    path = folder / f"{'-'.join(model.card.tasks)}.json"
    # Before the weights are written, so that card and weights stay a pair.
    check_output(path, overwrite=overwrite)
    write_output(path.with_suffix(".safetensors"), model.weights.read_bytes(), overwrite=overwrite)
    write_output(path, model.card.model_dump_json(indent=1).encode() + b"\n", overwrite=overwrite)
    return path
