"""Scores that go through the encoders together get the layers that they get alone."""

from collections import Counter
from dataclasses import asdict, replace

import numpy as np
import pytest
import torch

from learners.analyze import Analyst, observe_together
from learners.cards import shipped_models
from learners.config import ENCODERS, Config
from learners.data.sample import make_sample
from learners.network import Network, build_encoder
from learners.nn.span_pooling import span_means
from learners.registry import TASKS
from tests.music import CADENCE, PIANO, score

MODELS = shipped_models()
LONG = score(*(f"{voice} " * 23 for voice in CADENCE))
PIECES = [
    score(*(f"{voice} " * 5 for voice in CADENCE)),
    score("r:4"),
    replace(score(*PIANO), spelled=False),
    LONG,
    score("C4"),
    replace(score(*(f"{voice} " * 4 for voice in CADENCE)), spelled=False),
    score(*(f"{voice} " * 6 for voice in PIANO), time="2/4"),
]


def analysts():
    conventions = ["", "chorales", "dlc"]
    return [Analyst(x, MODELS, conventions[i % 3], "cpu") for i, x in enumerate(PIECES)]


def flat(value):
    """The numbers and names in nested dictionaries and sequences."""
    if isinstance(value, dict | list | tuple | np.ndarray):
        parts = value.values() if isinstance(value, dict) else value
        return [leaf for part in parts for leaf in flat(part)]
    return [value]


def results(analyst):
    found = [*(analyst.layer(task) for task in TASKS), *analyst.passages()]
    return flat([asdict(x) for x in found])


@pytest.fixture
def passes(monkeypatch):
    """For each pass, the network's first task and the number of its scores."""
    made, observe = [], Network.observe

    def counted(network, inputs):
        made.append((next(iter(network.tasks)), len(inputs)))
        return observe(network, inputs)

    monkeypatch.setattr(Network, "observe", counted)
    return made


def test_a_scores_layers_do_not_depend_on_its_neighbours(passes):
    together = analysts()
    observe_together(together, TASKS)
    passes.clear()
    found = [results(analyst) for analyst in together]
    assert not passes
    for own, alone in zip(found, analysts(), strict=True):
        assert own == pytest.approx(results(alone), abs=2e-4)


def test_each_network_that_is_needed_runs_once_and_a_long_score_has_the_circle_alone(passes):
    observe_together(analysts(), ["patterns", "form"])
    assert Counter(passes) == Counter(
        [("spelling", 2), ("harmony", 1), ("harmony", 5), ("lines", 6), ("form", 6)]
    )


def test_an_analyst_without_a_tasks_model_is_left_out(passes):
    few = Analyst(PIECES[0], {"lines": MODELS["lines"]}, device="cpu")
    observe_together([few, analysts()[0]], ["lines", "form"])
    assert sorted(passes) == [("form", 1), ("harmony", 1), ("lines", 2)]


def test_only_the_pyramid_takes_scores_in_batches():
    sample = make_sample(PIECES[0], "spelled", Config())
    encoders = {x: build_encoder(Config(encoder=x, width=8, note_width=8), 31, 1) for x in ENCODERS}
    assert [name for name, x in encoders.items() if x.may_batch(sample)] == ["pyramid"]


def test_long_spans_are_pooled_alike_wherever_their_window_lies():
    x, border = torch.arange(150.0)[:, None].sin(), torch.full((150,), -6.0)
    window = (torch.arange(150) >= 45).long()
    alone = span_means(x[45:], border[45:], window[45:] - 1)
    torch.testing.assert_close(span_means(x, border, window)[45:], alone)
