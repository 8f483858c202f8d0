"""An encoder with the heads of its tasks, and its weights on disk."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import safetensors.torch
import torch
from torch import nn

from learners.cards import ModelFile
from learners.config import Config
from learners.data.batch import collate
from learners.data.hymns import is_hymn
from learners.data.sample import Basics, Sample, make_sample
from learners.data.slots import SLOTS
from learners.data.songs import is_song
from learners.data.windows import Window
from learners.nn.custom import CustomEncoder
from learners.nn.encoder import Encoder
from learners.nn.pyramid import PyramidEncoder
from learners.published.encoders import PublishedEncoder
from learners.published.front_ends import RollEncoder, TokenEncoder
from learners.registry import TASKS, task_entry
from learners.rule_task import NoEncoder
from learners.task import Evidence, Task
from scoregraph.errors import InputError, naming
from scoregraph.model.analysis import RENAMED_LABELS, Item
from scoregraph.model.score import Score

Results = Mapping[str, Sequence[Item]]

CONVENTIONS = "conventions"
"""The entry of a vocabulary that lists the corpora whose habits a network can follow."""


def build_encoder(config: Config, slots: int, conventions: int) -> Encoder:
    """The encoder that the configuration chooses, with weights drawn at random."""
    if config.encoder_source:
        return CustomEncoder(config, slots)
    if config.encoder == "pyramid":
        return PyramidEncoder(config, slots, conventions)
    if config.encoder == "roll":
        return RollEncoder(config, slots)
    if config.encoder == "tokens":
        return TokenEncoder(config, slots)
    return PublishedEncoder(config, slots)


class Network(nn.Module):
    """One encoder, and the head of each task that shares it."""

    def __init__(self, tasks: Sequence[str], config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__()
        self.config, self.vocabulary = config, vocabulary
        entry = task_entry(tasks[0])
        self.view, slots = entry.view, SLOTS[entry.view]
        self.encoder: Encoder
        if entry.rules:
            self.encoder = NoEncoder(config, slots)
        else:
            self.encoder = build_encoder(config, slots, 1 + len(vocabulary[CONVENTIONS]))
        self.tasks: dict[str, Task] = {
            name: task_entry(name).load().build(config, vocabulary[name]) for name in tasks
        }
        self.heads = nn.ModuleDict({_module_name(name): task for name, task in self.tasks.items()})
        for task in self.tasks.values():
            task.connect(self.tasks)

    @property
    def device(self) -> torch.device:
        return next(self.parameters()).device

    def sample(
        self,
        score: Score,
        convention: str = "",
        earlier: Results | None = None,
        basics: Basics | None = None,
    ) -> Sample:
        """A corpus that the network was not trained on gets the general convention.

        In that, the harmony of a hymn is heard as the analysts of the chorales hear it, and that
        of a song as those of `augmentednet` do, whose songs are When in Rome's.
        """
        known: list[str] = self.vocabulary[CONVENTIONS]
        sample = make_sample(score, self.view, self.config, earlier, basics)
        if convention not in known and "harmony" in self.tasks:
            if is_hymn(sample):
                convention = "chorales"
            elif is_song(score):
                convention = "augmentednet"
        index = known.index(convention) + 1 if convention in known else 0
        return replace(sample, convention=index)

    @torch.no_grad()
    def observe(self, inputs: Sequence[tuple[Score, Sample]]) -> list[Evidence]:
        """Run the encoder once over whole scores, each given with its `sample`."""
        windows = [Window.whole(sample) for _, sample in inputs]
        batch = collate(windows, self.device)
        encoded, found = self.encoder(batch), []
        outputs = {name: task.onset_outputs(encoded, batch) for name, task in self.tasks.items()}
        notes = onsets = slice(0, 0)
        for (score, sample), window in zip(inputs, windows, strict=True):
            notes = slice(notes.stop, notes.stop + len(score.notes))
            onsets = slice(onsets.stop, onsets.stop + window.stop)
            evidence = Evidence(
                score,
                sample,
                encoded.part(notes, onsets),
                {name: rows[onsets] for name, rows in outputs.items() if rows is not None},
                batch.onset_quarters[onsets],
                batch if len(inputs) == 1 else None,
            )
            found.append(evidence)
        return found

    def to_bytes(self) -> bytes:
        """Half precision, which halves the file and changes no figure in its first digits."""
        state = self.state_dict()
        return safetensors.torch.save({k: v.cpu().half().contiguous() for k, v in state.items()})


def _module_name(task: str) -> str:
    """A piece label may be called like a method of a module, such as `type`.

    The weights of one that has been renamed keep its first name.
    """
    first_names = {new: old for old, new in RENAMED_LABELS.items()}
    return task if task in TASKS else f"label {first_names.get(task, task)}"


def load_network(model: ModelFile, device: torch.device) -> Network:
    card = model.card
    with naming(model.weights):
        data = model.weights.read_bytes()
        if hashlib.sha256(data).hexdigest() != card.sha256:
            raise InputError(f"the weights are not those of the card of model {card.version}.")
        if unknown := card.config.keys() - Config.model_fields.keys():
            raise InputError(f"its card has the setting {min(unknown)!r}, of a later Scoregraph.")
    network = Network(card.tasks, Config.model_validate(card.config), card.vocabulary)
    network.load_state_dict(safetensors.torch.load(data))
    for name, task in network.tasks.items():
        task.decoding = dict(card.decoding.get(name, {}))
    return network.to(device).eval()
