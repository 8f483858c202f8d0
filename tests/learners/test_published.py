import math
from dataclasses import replace

import numpy as np
import pytest
import torch
from torch_geometric.nn import SAGEConv

from learners.config import Config
from learners.data.batch import collate
from learners.data.sample import NO_LABEL, Target, make_sample
from learners.data.windows import Window
from learners.features.cadence import CADENCE_FEATURES, cadence_features
from learners.features.texture import texture_of
from learners.network import build_encoder
from learners.nn.recurrence import run_by_window
from learners.published.joint_sage import JointSage
from learners.published.musgconv import MusGConv
from learners.published.normalization import BatchNorm
from learners.published.padded_gru import run_gru
from learners.published.pair_mlp import pair_features
from learners.published.smote import oversample
from learners.published.voice_heuristic import authors_heuristic, heuristic
from scoregraph.model.analysis import Link
from tests.music import CADENCE, score

CPU = torch.device("cpu")


@pytest.mark.parametrize(
    "conv", ["sage", "sage-joint", "sage-sum", "resgated", "musgconv", "musgconv-forwarding"]
)
def test_with_its_neighbours_a_window_is_encoded_as_in_the_whole_piece(conv):
    piece = score("E5 r F5:1/2 G5:1/2 A5:3 G5 " * 6, "C3:3 r G3 F3:2 " * 6)
    sample = make_sample(piece, "spelled", Config())
    sample = replace(sample, targets={"x": Target("onset", np.arange(sample.texture.onsets))})
    torch.manual_seed(0)
    encoder = build_encoder(Config(encoder="note", conv=conv, width=8, note_layers=2), 31, 1)
    window = Window(sample, 18, 22).with_neighbours(2)
    batch = collate([window], CPU)
    labelled = batch.targets["x"] != NO_LABEL
    assert batch.targets["x"][labelled].tolist() == [18, 19, 20, 21]
    assert 0 < window.start < window.stop < sample.texture.onsets
    whole = encoder(collate([Window.whole(sample)], CPU)).onsets
    torch.testing.assert_close(encoder(batch).onsets[labelled], whole[18:22], atol=1e-4, rtol=0)


def test_musgconv_sends_along_an_edge_and_minds_its_features():
    torch.manual_seed(0)
    layer, x, index = MusGConv(4, 2), torch.ones(4, 4), torch.tensor([[0, 0], [1, 2]])
    out, _ = layer(x, index, torch.tensor([[0.0, 1.0], [1.0, 0.0]]))
    assert torch.equal(out[0], out[3])
    assert len(out.unique(dim=0)) == 3


def test_smote_balances_the_classes_with_points_between_rare_examples():
    torch.manual_seed(0)
    x = torch.cat([torch.zeros(10, 1), torch.tensor([[4.0], [6.0]])])
    rows, labels = oversample(x, torch.tensor([0] * 10 + [1] * 2), majority=0)
    assert labels.bincount().tolist() == [10, 10]
    assert torch.equal(rows[:12], x)
    assert ((rows[12:] >= 4) & (rows[12:] <= 6)).all()


def test_the_cadence_features_describe_a_perfect_arrival():
    piece = score(*CADENCE)
    features = cadence_features(piece, texture_of(piece.notes))
    assert len(features) == CADENCE_FEATURES
    top = {name for name, values in features.items() if values[-1] and "class" not in name}
    assert top == {
        "major triad", "triad in root position", "the bass's note on top", "bass falls a fifth",
        "leading note resolves to it", "a rest follows it",
    }  # fmt: skip


def test_the_joint_convolution_is_the_mean_of_one_sage_convolution_per_relation():
    torch.manual_seed(0)
    x, indexes = torch.randn(4, 3), [torch.tensor([[0, 1], [2, 2]]), torch.tensor([[3], [0]])]
    apart, joint = [SAGEConv(3, 3), SAGEConv(3, 3)], JointSage(3, 2, average=True)
    joint.load_state_dict(
        {
            "own.weight": sum(conv.lin_r.weight for conv in apart) / 2,
            "own.bias": sum(conv.lin_l.bias for conv in apart) / 2,
            "neighbours.weight": torch.cat([conv.lin_l.weight for conv in apart], dim=1) / 2,
        }
    )
    mean = (apart[0](x, indexes[0]) + apart[1](x, indexes[1])) / 2
    torch.testing.assert_close(joint(x, indexes), mean)


def test_the_padded_gru_gives_what_the_packed_one_does():
    torch.manual_seed(0)
    gru, x = torch.nn.GRU(3, 2, 2, bidirectional=True), torch.randn(9, 3)
    window = torch.tensor([0, 0, 1, 1, 1, 1, 1, 1, 2])
    torch.testing.assert_close(run_gru(gru, x, window), run_by_window(gru, x, window))


def test_the_link_predictor_is_told_the_leap_and_the_rest():
    batch = collate([Window.whole(make_sample(score("C4 C5 r:4 C5"), "plain", Config()))], CPU)
    features = pair_features(batch, torch.tensor([0, 1]), torch.tensor([1, 2]))
    torch.testing.assert_close(features, torch.tensor([[1, 0, 1], [0, math.tanh(1), 0]]))


def test_with_plain_notes_an_encoder_gets_no_metrical_position():
    encoder = build_encoder(Config(encoder="note", plain_notes=True, width=8), 64, 1)
    on_the_beat, syncopated = (
        encoder(collate([Window.whole(make_sample(score(voice), "plain", Config()))], CPU)).notes
        for voice in ("C4 E4 G4", "r:1/2 C4 E4 G4")
    )
    assert torch.equal(on_the_beat, syncopated)


def test_the_authors_heuristic_breaks_a_melody_at_middle_c():
    piece = score("D4 C4 B3 A3")
    assert heuristic(piece)["voices"] == [Link(0, 1), Link(1, 2), Link(2, 3)]
    assert authors_heuristic(piece)["voices"] == [Link(0, 1), Link(2, 3)]


def test_batch_normalization_removes_what_all_rows_share_and_takes_a_single_row():
    norm = BatchNorm(2)
    assert torch.allclose(norm(torch.tensor([[9.0, 1], [11, 3]])).sum(0), torch.zeros(2), atol=1e-4)
    assert norm(torch.ones(1, 2)).isfinite().all()
