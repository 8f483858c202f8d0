"""Encoders: from a batch to a state for each note and each onset."""

from torch import nn

from learners.config import Config
from learners.nn.pyramid import PyramidEncoder
from learners.published.front_ends import RollEncoder, TokenEncoder


def build_encoder(config: Config, slots: int, conventions: int) -> nn.Module:
    """A module that takes a `Batch` and returns an `Encoded`."""
    if config.encoder == "pyramid":
        return PyramidEncoder(config, slots, conventions)
    if config.encoder in ("roll", "tokens"):
        return (RollEncoder if config.encoder == "roll" else TokenEncoder)(config)
    # PyTorch Geometric takes seconds to import, and the shipped models do without it.
    from learners.published.encoders import PublishedEncoder

    return PublishedEncoder(config, slots)
