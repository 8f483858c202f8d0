"""Encoders: from a batch to a state for each note and each onset."""

from torch import nn

from learners.config import Config
from learners.encoders.front_ends import RollEncoder, TokenEncoder
from learners.encoders.pyramid import PyramidEncoder


def build_encoder(config: Config, slots: int, conventions: int) -> nn.Module:
    """A module that takes a `Batch` and returns an `Encoded`."""
    if config.encoder == "pyramid":
        return PyramidEncoder(config, slots, conventions)
    if config.encoder in ("roll", "tokens"):
        return (RollEncoder if config.encoder == "roll" else TokenEncoder)(config)
    # PyTorch Geometric takes seconds to import, and the shipped models do without it.
    from learners.encoders.published import PublishedEncoder

    return PublishedEncoder(config, slots)
