import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from learners.analyze import analyze
from learners.cards import shipped_models
from learners.features.outline import outline_features
from learners.published.form_methods import METHODS, boundaries, novelty, published_form
from learners.tasks.form.metrics import form_counts, form_figures
from learners.tasks.form.segments import nested_segments
from scoregraph.errors import UnavailableError
from scoregraph.model.analysis import LEVELS, Segment
from scoregraph.model.downbeats import rebarred
from scoregraph.model.relations import note_relations
from tests.music import CADENCE, midi, parse, played, score

THREE_PARTS = score("C4+E4+G4+C5 " * 48 + "C5:1/2 D5:1/2 " * 96 + "C4+E4+G4+C5 " * 48)
PERFORMED = parse(midi(played(*((i * 217, i * 217 + 200, 60 + i % 7) for i in range(200))))).score


def assert_nested(piece, segments):
    starts = [{s.onset_ticks for s in segments if s.level == level} for level in LEVELS]
    assert starts[0] >= starts[1] >= starts[2] >= {0}
    for level in LEVELS:
        spans = [
            (s.onset_ticks, s.onset_ticks + s.duration_ticks) for s in segments if s.level == level
        ]
        assert all(a[1] == b[0] for a, b in pairwise(spans))
        assert spans[-1][1] == piece.duration_ticks


def test_the_sparse_novelty_is_that_of_the_dense_adjacency():
    piece = score("E5:2 F5 r D5:4", *CADENCE[1:])
    dense = np.zeros((len(piece.notes),) * 2)
    for name in ("ONSET", "FOLLOWS", "DURING"):
        dense[*note_relations(piece.notes)[name]] = 1
    assert novelty(piece) == pytest.approx(np.linalg.norm(np.diff(dense + dense.T, axis=0), axis=1))


def test_the_cost_by_counts_is_ruptures_own():
    ruptures = pytest.importorskip("ruptures")
    from learners.published.rbf_cost import RbfCost

    signal = np.sqrt(np.random.default_rng(0).integers(0, 9, (101, 1)))
    ours, theirs = RbfCost().fit(signal), ruptures.costs.CostRbf().fit(signal)
    for span in ((0, 101), (5, 9), (40, 77)):
        assert ours.error(*span) == pytest.approx(theirs.error(*span))


@pytest.mark.parametrize("method", ["g-pelt", "g-window"])
def test_a_change_of_texture_is_a_boundary(method):
    pytest.importorskip("ruptures")
    found = np.array(boundaries(THREE_PARTS, method, "theme")) / THREE_PARTS.ticks_per_quarter
    assert all(np.abs(found - quarter).min() <= 2 for quarter in (48, 144))


def test_without_ruptures_its_methods_say_what_they_lack(monkeypatch):
    monkeypatch.setitem(sys.modules, "ruptures", None)
    with pytest.raises(UnavailableError, match="g-pelt needs the package ruptures"):
        boundaries(THREE_PARTS, "g-pelt", "theme")


def test_norm_keeps_the_rests_at_which_the_music_changes():
    piece = score(("C4 " * 20 + "r:4 ") * 4 + ("C4 D4 " * 10 + "r:4 ") * 4)
    assert boundaries(piece, "norm", "theme") == [96 * 48]


@pytest.mark.parametrize("method", [*METHODS, "learned"])
@pytest.mark.parametrize("piece", [score("C4"), score("C4 D4 " * 30), THREE_PARTS, PERFORMED])
def test_segments_nest_and_tile_any_piece(method, piece):
    if method.startswith("g-"):
        pytest.importorskip("ruptures")
    if method == "learned":
        assert_nested(piece, analyze(piece, shipped_models(), ["form"])[0].items)
    else:
        assert_nested(piece, published_form(piece, method))


def test_a_repeat_has_the_same_letter_and_a_transposition_a_prime():
    tune, other, higher = "C4 E4 G4 F4 E4:2 D4:2 ", "A4:1/2 " * 16, "G4 B4 D5 C5 B4:2 A4:2 "
    piece = score(tune + other + tune + higher)
    found = nested_segments(piece, {"phrase": dict.fromkeys(range(0, 1536, 384))}, {288: 0.9})
    assert [(s.label, s.arrival_ticks) for s in found if s.level == "phrase"] == [
        ("A", 288), ("B", None), ("A", None), ("A'", None)
    ]  # fmt: skip


def test_the_outline_has_the_repeat_of_an_exposition_and_the_return_of_its_opening():
    dice = np.random.default_rng(0)
    exposition, development = (
        " ".join(dice.choice(["C4", "D4", "E4", "F4", "G4", "A4", "B4"], 4 * bars)) + " "
        for bars in (12, 8)
    )
    written = score(exposition * 2 + development + exposition)
    signed = score(exposition + development + exposition)
    bars = [replace(bar, repeat_end=index == 11) for index, bar in enumerate(signed.measures)]
    for piece, over in ((written, 24), (replace(signed, measures=tuple(bars)), 12)):
        features = outline_features(piece, piece.notes.onset_ticks)
        peaks = [features[n].argmax() / 4 for n in ("a long repeat is over", "the opening returns")]
        assert peaks == [over, over + 8]


def test_the_end_counts_only_in_the_papers_figures():
    piece = score("C4 " * 32)
    true, found = ([Segment(48 * q, 1, "theme") for q in qs] for qs in ((0, 8, 16), (0, 11, 24)))
    assert form_figures(form_counts(piece, true, found)) == pytest.approx(
        {
            "theme F1 by bar": 1 / 2,
            "theme F1 by bar, with the end": 2 / 3,
            "theme F1 by beat": 0,
            "theme F1 by beat, with the end": 1 / 3,
        },
        abs=1e-5,
    )


def test_a_waltz_that_starts_on_the_wrong_beat_gets_its_downbeats():
    waltz = "C3:2 G4 " * 20
    assert rebarred(right := score(waltz, time="3/4")) == right
    found = rebarred(score(f"G4 {waltz}", time="3/4"))
    assert found.locate(found.notes.onset_ticks[:3]).beat.tolist() == [3, 1, 3]
