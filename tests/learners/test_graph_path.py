"""Encoders work on the exported graph."""

import pytest
import torch
from torch_geometric.data import Batch, HeteroData
from torch_geometric.nn import MessagePassing

from learners.analyze import analyze, network_of
from learners.cards import shipped_models
from learners.config import ENCODERS, Config, configure
from learners.data.batch import with_features
from learners.network import build_encoder
from scoregraph.errors import InputError
from scoregraph.graph import graph_of
from tests.music import CADENCE, PIANO, score

PIECES = [score(*CADENCE), score(*PIANO)]


def graphs():
    return [graph_of(piece).to_hetero() for piece in PIECES]


@pytest.mark.parametrize("name", ENCODERS)
def test_an_encoder_takes_a_graph_or_a_batch_of_them(name):
    torch.manual_seed(0)
    encoder = build_encoder(Config(encoder=name, width=8, note_width=8), 31, 1).eval()
    first, second = (encoder(graph) for graph in graphs())
    both = encoder(Batch.from_data_list(graphs()))
    assert [len(x.notes) for x in (first, second)] == [len(piece.notes) for piece in PIECES]
    assert len(both.onsets) == len(first.onsets) + len(second.onsets)
    if name != "roll":  # Its windows lie end to end in one picture.
        alone = torch.cat([first.notes, second.notes])
        torch.testing.assert_close(both.notes, alone, atol=1e-4, rtol=0)


def test_the_shipped_encoder_passes_messages_along_the_graphs_own_edges():
    encoder, graph = network_of(shipped_models()["harmony"], "cpu").encoder, graphs()[0]
    assert any(isinstance(module, MessagePassing) for module in encoder.modules())
    whole = encoder(graph).notes
    graph["note", "follows", "note"].edge_index = torch.zeros(2, 0, dtype=torch.int64)
    assert not torch.allclose(encoder(graph).notes, whole)


def test_a_range_of_measures_is_encoded_note_for_note():
    graph = graph_of(PIECES[0], first="2", last="3").to_hetero()
    states = network_of(shipped_models()["lines"], "cpu").encoder(graph)
    assert (len(states.notes), len(states.onsets)) == (20, 5)


def test_a_graph_gets_the_layers_that_its_score_gets():
    assert analyze(graphs()[0], shipped_models()) == analyze(PIECES[0], shipped_models())


def test_features_have_names_and_the_answers_are_left_out():
    graph = with_features(graph_of(score("E4 G4", "C3:2")).to_hetero(), "plain", Config())
    assert isinstance(graph, HeteroData)
    assert graph.validate()
    assert graph.features("note", "lowest note", "grace note").tolist() == [[1, 0], [0, 0], [0, 0]]
    assert not {"staff", "voice", "part", "tpc"} & set(graph["note"].keys())
    with pytest.raises(InputError, match="no feature 'colour'"):
        graph.features("note", "colour")


MODULE = """
import torch
class Mine(torch.nn.Module):
    def __init__(self, config, slots):
        super().__init__()
        self.linear = torch.nn.LazyLinear({width})
    def forward(self, graph):
        return self.linear(graph["note"].{attribute})
"""


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (None, "Mine", "mine.py: No such file"),
        ("class Mine(:", "Mine", "mine.py, line 1"),
        ("class Mine: ...", "Yours", "no class 'Yours'"),
        ("import nothing_at_all\nclass Mine: ...", "Mine", "No module named 'nothing_at_all'"),
        (MODULE.format(width=3, attribute="x"), "Mine", r"here \[4, 128\], but it returns \[4, 3"),
        (MODULE.format(width=128, attribute="staff"), "Mine", "no attribute 'staff'"),
    ],
)
def test_a_mistake_in_ones_own_encoder_is_explained(tmp_path, monkeypatch, text, name, cause):
    monkeypatch.setenv("SCOREGRAPH_CACHE", str(tmp_path / "cache"))
    if text is not None:
        (tmp_path / "mine.py").write_text(text)
    with pytest.raises(InputError, match=cause):
        build_encoder(configure(["harmony"], {"encoder": f"{tmp_path}/mine.py:{name}"}), 31, 1)
