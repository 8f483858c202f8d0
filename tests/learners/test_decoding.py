from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from learners.decoding import assignment
from learners.decoding.calibration import calibrate, fit_calibration
from learners.decoding.viterbi import best_path
from learners.tasks.lines.reference import notated_lines
from scoregraph.graph import graph_of
from scoregraph.model.marks import Mark
from tests.music import score


@given(st.integers(0, 10**6))
def test_viterbi_finds_the_best_of_all_paths(seed):
    random = np.random.default_rng(seed)
    scores, costs = random.normal(size=(5, 3)), random.random(5) * 2

    def total(path):
        switches = sum(costs[t] for t, (a, b) in enumerate(pairwise(path), 1) if a != b)
        return scores[range(5), path].sum() - switches

    assert total(best_path(scores, costs)) == pytest.approx(
        max(map(total, product(range(3), repeat=5)))
    )


@pytest.mark.parametrize("dense", [0, 64])
@given(
    st.dictionaries(st.tuples(st.integers(0, 3), st.integers(2, 6)), st.integers(-3, 9), max_size=8)
)
def test_assignment_finds_the_best_links_that_share_no_note(dense, gains):
    def valid(links):
        return len({u for u, _ in links}) == len({v for _, v in links}) == len(links)

    pairs = list(gains)
    first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(assignment, "_DENSE", dense)
        chosen = [
            pairs[i] for i in assignment.assign(first, second, np.array([*gains.values()], float))
        ]
    options = (links for n in range(5) for links in combinations(pairs, n) if valid(links))
    assert valid(chosen)
    assert sum(map(gains.get, chosen)) == max(sum(map(gains.get, links)) for links in options)


def test_calibration_tames_an_overconfident_model():
    right = np.random.default_rng(0).random(5000) < 0.6
    claimed = np.full(5000, 0.95)
    assert calibrate(claimed, fit_calibration(claimed, right))[0] == pytest.approx(0.6, abs=0.02)


def test_the_notated_lines_keep_the_top_of_a_chord_and_cross_rests():
    reduced, links = notated_lines(score("G4 r A4 B4 E4+C5", "C3 D3 E3 F3 C3"))
    names = reduced.notes.names()
    upper = [(names[x.first], names[x.second]) for x in links if reduced.notes.part[x.first] == 0]
    assert upper == [("G4", "A4"), ("A4", "B4"), ("B4", "C5")]
    assert notated_lines(score("C4+E4+G4 C4+F4+A4", "C3 F3")) is None


def test_the_notated_lines_make_a_graph_though_a_fermata_stood_on_the_last_note():
    piece = score("G4 r A4 B4 E4+C5", "C3 D3 E3 F3 C3")
    fermata = Mark("fermata", 4 * 48, 0, 0, 1, 1, note=len(piece.notes) - 1)
    reduced, _ = notated_lines(replace(piece, marks=(fermata,)))
    assert graph_of(reduced).to_hetero()["note"].num_nodes == len(piece.notes) - 1
