import numpy as np

from learners.embedding import on_measures_of
from scoregraph.model.passages import Passage
from tests.music import score


def test_passages_of_a_rebarred_score_are_placed_on_the_stored_measures():
    stored, rebarred = (score("C4:4 D4:4 E4:4", time=time) for time in ("4/4", "2/4"))
    (found,) = on_measures_of(stored, [Passage(2, 5, np.ones(2))], rebarred)
    assert (found.first, found.last) == (1, 2)
