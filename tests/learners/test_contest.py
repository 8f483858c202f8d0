"""The contest's statistics, and what a challenger is taught."""

from collections import Counter
from dataclasses import replace

import numpy as np

from learners.analyze import analyze, network_of
from learners.cards import shipped_models
from learners.piece import Piece
from learners.training.contest import fair_tally, paired_bootstrap
from learners.training.ranges import people_targets
from learners.training.rehearsal import CONFIDENT, rehearsal_sample
from scoregraph.model.corrections import Edit, check_of, corrected
from tests.music import CADENCE, cadences, harmonies, score

NETWORK = network_of(shipped_models()["harmony"], "cpu")
HARMONY, CADENCES = NETWORK.tasks["harmony"], NETWORK.tasks["cadence"]
PIECE = score(*CADENCE)


def tallies(rights):
    return {f"work {i}": Counter(numeral=int(n), confidences=100) for i, n in enumerate(rights)}


def test_a_lead_on_average_does_not_win_if_it_rests_on_one_work():
    champion = tallies([60, 70, 50, 80, 65])
    lucky = paired_bootstrap(HARMONY, champion, tallies([59, 69, 75, 79, 65]))
    steady = paired_bootstrap(HARMONY, champion, tallies([62, 71, 53, 82, 66]))
    assert lucky.challenger > steady.challenger > steady.champion
    assert (lucky.won, steady.won) == (False, True)


def test_an_equal_challenger_seldom_wins():
    random, champion = np.random.default_rng(0), tallies([60] * 8)
    draws = (tallies(60 + random.integers(-9, 10, 8)) for _ in range(30))
    assert sum(paired_bootstrap(HARMONY, champion, drawn).won for drawn in draws) <= 3


def case_after(task, model, *edits):
    return task.cases(Piece(PIECE, (corrected(PIECE, model, edits),)))[0]


def test_corrections_are_no_evidence_and_a_checked_passage_counts_whole():
    model = harmonies(PIECE, *((4, root, "major triad") for root in "CFC"), source="model")
    fix = Edit("harmony", harmonies(PIECE, (2, "G", "major triad")).items)
    assert fair_tally(HARMONY, case_after(HARMONY, model, fix), model.items) is None
    case = case_after(HARMONY, model, fix, check_of(PIECE, model, "harmony", 0, 384))
    assert HARMONY.quality(fair_tally(HARMONY, case, model.items)) == 0.75


def test_in_a_checked_passage_the_lack_of_a_cadence_is_a_label_too():
    model = cadences(PIECE, (8, "PAC"), source="model")
    case = case_after(CADENCES, model, check_of(PIECE, model, "cadence", 0, 192))
    values = people_targets(CADENCES, case, NETWORK.sample(PIECE))["cadence"].values
    assert (values >= 0).tolist() == [True] * 4 + [False] * 5
    false = cadences(PIECE, (3, "PAC"), (7, "PAC"), source="model").items
    assert fair_tally(CADENCES, case, false)["PAC onset found"] == 1


def test_the_champion_teaches_what_it_is_sure_of_and_nothing_that_a_person_has_touched():
    teachers = dict.fromkeys(NETWORK.tasks, NETWORK)
    (model,) = analyze(PIECE, shipped_models(), ["harmony"])
    fix = Edit("harmony", (replace(model.items[0], confidence=None),))
    piece = Piece(PIECE, (corrected(PIECE, model, [fix]),))
    taught = rehearsal_sample(NETWORK, piece, teachers).targets["harmony"].values.max(axis=1) >= 0
    sure = [harmony.confidence >= CONFIDENT for harmony in model.items]
    assert sure[0]
    assert taught.tolist() == [False, *sure[1:]]
    annotated = Piece(PIECE, (harmonies(PIECE, (12, "C", "major triad")),))
    assert set(rehearsal_sample(NETWORK, annotated, teachers).targets) == {"cadence"}
