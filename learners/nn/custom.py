"""A researcher's own PyG module as an encoder. docs/encoders.md has an example."""

import hashlib
import importlib.util
import sys
from typing import Any

import torch
from torch import Tensor, nn
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.features.names import example_score
from learners.nn.encoder import Encoded, Encoder
from scoregraph.errors import InputError
from scoregraph.files import write_whole
from scoregraph.graph import graph_of
from scoregraph.settings import load_settings


class CustomEncoder(Encoder):
    """Runs the module in `config.encoder_source`.

    That returns an `Encoded`, or just a state for each note. Then an onset's is the mean of its
    notes'.
    """

    def __init__(self, config: Config, slots: int) -> None:
        super().__init__(config, slots)
        self.to_notes = nn.Linear(config.width, config.note_width)
        try:
            self.module = _class_of(config)(config, slots)
            # A trial shows mistakes before the data is prepared, and gives lazy modules their size.
            with torch.no_grad():
                self.eval()(graph_of(example_score()).to_hetero())
        except InputError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"The encoder {config.encoder} has failed with {cause}") from error
        self.train()

    def encode(self, batch: ModelGraph) -> Encoded:
        result, config = self.module(batch), self.config
        notes, onsets = len(batch.note_x), len(batch.onset_x)
        if isinstance(result, Encoded):
            self._check(result.notes, "notes, note_width", (notes, config.note_width))
            self._check(result.onsets, "onset groups, width", (onsets, config.width))
            return Encoded(result.notes.float(), result.onsets.float(), result.borders)
        self._check(result, "notes, width", (notes, config.width))
        pooled = scatter(result, batch.note_onset, dim_size=onsets, reduce="mean")
        return Encoded(self.to_notes(result).float(), pooled.float())

    def _check(self, states: object, meaning: str, shape: tuple[int, int]) -> None:
        found = list(states.shape) if isinstance(states, Tensor) else f"a {type(states).__name__}"
        if found != list(shape):
            raise InputError(
                f"The encoder {self.config.encoder} must return [{meaning}], here {list(shape)}, "
                f"but it returns {found}."
            )


def _class_of(config: Config) -> Any:
    """Import the source from a file in the cache, since `MessagePassing` reads its own source."""
    source = config.encoder_source.encode()
    name = f"scoregraph_encoder_{hashlib.sha256(source).hexdigest()[:16]}"
    if name not in sys.modules:
        path = load_settings().cache / "encoders" / f"{name}.py"
        write_whole(path, source)
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec and spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return getattr(sys.modules[name], config.encoder.rpartition(":")[2])
