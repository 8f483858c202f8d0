import pytest
import torch

from learners.analyze import Analyst, network_of
from learners.cards import shipped_models
from learners.explanation.explain import attribute
from learners.explanation.neighbourhood import REACH, Neighbourhood
from scoregraph.errors import NotFoundError
from tests.music import CADENCE, score

PIECE = score(*CADENCE)
METHODS = ["integrated_gradients", "saliency", "guided_backpropagation", "deconvolution"]


def around_last(piece, task):
    analyst = Analyst(piece, shipped_models())
    item, network = analyst.layer(task).items[-1], network_of(shipped_models()[task])
    return Neighbourhood(network, task, analyst.predictions.evidence(task), item)


def test_a_cadence_rests_on_its_arrival_and_the_dominant_before_it():
    found = Analyst(PIECE, shipped_models()).explain("cadence", 8 * 48, METHODS[0], 6)
    onsets = [PIECE.notes.onset_ticks[int(note["id"][1:])] // 48 for note in found["notes"][:3]]
    assert set(onsets) & {7, 8}
    assert [r["type"] for r in found["relations"]].count("FOLLOWS") == 6
    assert all(feature["name"].startswith(("note: ", "onset: ")) for feature in found["features"])
    assert (found["item"]["type"], found["fidelity_plus"]) == ("PAC", 1)


def test_integrated_gradients_add_up_to_the_change_in_the_score():
    around = around_last(PIECE, "harmony")
    with torch.no_grad():
        change = around(*around.ones()) - around(*map(torch.zeros_like, around.ones()))
    total = sum(float(values.sum()) for values in attribute(around, METHODS[0]))
    assert total == pytest.approx(float(change), rel=0.2)


def test_the_four_methods_weigh_the_relations_differently():
    around = around_last(PIECE, "cadence")
    assert len({tuple(attribute(around, method)[1].tolist()) for method in METHODS}) == 4


def test_only_the_neighbourhood_of_a_long_piece_is_looked_at():
    around = around_last(score(*(f"{voice} " * 40 for voice in CADENCE)), "cadence")
    assert len(around.batch.onset_x) == REACH + 1


def test_what_the_model_does_not_find_is_not_explained():
    with pytest.raises(NotFoundError, match="no longer finds"):
        Analyst(PIECE, shipped_models()).explain("cadence", 48, METHODS[0], 2)
