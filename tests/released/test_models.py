"""Tiny models that the released commit trained, with what it made of one piece with them."""

import json
from pathlib import Path

import pytest

from learners.analyze import analyze
from learners.cards import Card, ModelFile
from scoregraph.model.document import item_record
from tests.music import PIANO, score

WEIGHTS = sorted(Path(__file__).parent.glob("models/*/*.safetensors"))
LOPSIDED = ("E5:1 D5:1 C5:4 G5:2 F5:3 E5:2 D5:1 C5:2", "C3:3 G3:1 A3:1 B3:2 C4:2 G3:2 E3:1 C3:4")
"""Its note graph has no symmetry, so its eigenvectors are the same on every processor."""


@pytest.mark.parametrize("weights", WEIGHTS, ids=lambda path: path.parent.name)
def test_a_released_model_loads_and_says_what_it_said(weights):
    card = Card.model_validate_json(weights.with_suffix(".json").read_bytes())
    piece = score(*(LOPSIDED if card.config["laplacian"] else PIANO))
    layers = analyze(piece, {task: ModelFile(task, card, weights) for task in card.tasks})
    found = [(layer.task, item_record(piece, item)) for layer in layers for item in layer.items]
    expected = list(map(json.loads, weights.with_name("results.txt").read_text().splitlines()))
    assert len(found) == len(expected) > 0
    for (task, item), (expected_task, record) in zip(found, expected, strict=True):
        assert item.pop("confidence") == pytest.approx(record.pop("confidence"), abs=0.002)
        assert (task, item) == (expected_task, record)
