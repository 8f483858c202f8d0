"""The examples in the docs are real."""

import re
from pathlib import Path

import pytest

from graphstore.cypher.pool import QueryPool
from learners.analyze import analyze
from learners.cards import shipped_models
from scoregraph.catalog import Entry
from scoregraph.settings import Settings
from tests.music import CADENCE, score

ROOT = Path(__file__).parents[2]
TEXT = "\n".join(path.read_text() for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")])


def test_every_cypher_example_finds_something(store):
    piece = score(*CADENCE)
    store.add(piece, analyze(piece, shipped_models()), entry=Entry(composer="Amy Beach"))
    queries = re.findall(r"```cypher\n(.*?)```", TEXT, re.DOTALL)
    assert queries
    with QueryPool(store.database.address, Settings()) as pool:
        for query in queries:
            assert pool.run(query).rows, query


@pytest.mark.parametrize("name", Settings.model_fields)
def test_every_setting_is_described(name):
    assert re.search(rf"`(SCOREGRAPH_)?{name.upper()}`", TEXT)
