import pytest
import torch

from learners.cards import shipped_models
from learners.network import load_network
from learners.nn import circle
from learners.nn.chain_block import with_neighbours
from tests.music import exercise

WINDOWS = torch.tensor([0, 0, 0, 1, 1])


def test_a_row_has_neighbours_only_within_its_window():
    x = torch.arange(1.0, 6.0)[:, None]
    expected = [[0, 1, 2], [1, 2, 3], [2, 3, 0], [0, 4, 5], [4, 5, 0]]
    assert with_neighbours(x, WINDOWS, 1).tolist() == expected
    assert with_neighbours(x, WINDOWS, 8).tolist() == [[0, own, 0] for own in range(1, 6)]


@pytest.mark.parametrize("reach", [1, 2, 8])
def test_the_gradient_of_neighbours_is_the_numerical_one(reach):
    x = torch.linspace(-1, 1, 30, dtype=torch.float64).view(5, 3, 2).requires_grad_()
    assert torch.autograd.gradcheck(lambda rows: with_neighbours(rows, WINDOWS, reach), x)


def test_the_circle_gives_a_long_piece_the_same_states_in_parts(monkeypatch):
    network = load_network(shipped_models()["harmony"], torch.device("cpu"))
    piece = exercise()[0]
    (whole,) = network.observe([(piece, network.sample(piece))])
    monkeypatch.setattr(circle, "_ROWS_AT_ONCE", 3)
    (in_parts,) = network.observe([(piece, network.sample(piece))])
    assert torch.allclose(whole.encoded.circle, in_parts.encoded.circle, atol=1e-4)
