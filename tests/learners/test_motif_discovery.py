"""From the probabilities of notes to motifs. The judges are unfitted unless a test fits them."""

import numpy as np
import pytest

from learners.tasks.motifs.discovery import Discovery
from learners.tasks.motifs.metrics import three_layer
from scoregraph.model.motifs import motifs_of, pitches_of
from scoregraph.motifs.variation import occurrence_of
from tests.music import score

CALL = "C5:1/2 G5:1/2 F5:1/4 E5:1/4 D5:1/2 A5 r "
CALL_HIGHER = "D5:1/2 A5:1/2 G5:1/4 F5:1/4 E5:1/2 B5 r "
CALL_INVERTED = "C6:1/2 F5:1/2 G5:1/4 A5:1/4 B5:1/2 E5 r "
ALBERTI = "C3:1/2 G3:1/2 E3:1/2 G3:1/2 "


def heard(piece, *, below=0.05):
    """As from a network that believes in the first voice, and knows nothing of borders."""
    motivic = np.where(piece.notes.part == 0, 0.9, below)
    return np.column_stack([motivic, np.full((len(motivic), 2), 0.2)])


def test_a_motif_has_its_sequence_and_its_inversion_and_no_accompaniment():
    piece = score(CALL + CALL_HIGHER + CALL_INVERTED + CALL, ALBERTI * 8)
    found = Discovery().find(piece, heard(piece))
    assert " ".join(pitches_of(piece, found[0])) == "C5 G5 F5 E5 D5 A5"
    assert [(x.motif, piece.quarters(x.onset_ticks), x.variation) for x in found] == [
        ("a", 0, ()),
        ("a", 4, ("transposed",)),
        ("a", 8, ("transposed", "inverted")),
        ("a", 12, ()),
    ]


def test_a_figure_that_the_network_doubts_is_ranked_later():
    piece = score((CALL + CALL_HIGHER) * 2, "C3:3/2 C3:1/2 G2 r " * 4)
    motifs = motifs_of(Discovery().find(piece, heard(piece, below=0.6)))
    assert [(name, own[0].rank, pitches_of(piece, own[0])[0]) for name, own in motifs.items()] == [
        ("a", 1, "C5"),
        ("b", 2, "C3"),
    ]
    assert motifs["a"][0].confidence > motifs["b"][0].confidence


def test_a_subject_is_whole_and_is_found_where_the_network_misses_it():
    subject = "C4 G4:1/2 F4:1/2 E4 A4:3/2 G4:1/2 D4 E4:1/2 F4:1/2 C4 "
    answer = "G3 D4:1/2 C4:1/2 B3 E4:3/2 D4:1/2 A3 B3:1/2 C4:1/2 G3"
    piece = score(subject + "B4:2 C5:2 A4:2 B4:2", "r:8 " + answer)
    found = motifs_of(Discovery().find(piece, heard(piece)))["a"]
    assert [(len(x.notes), x.transposition) for x in found] == [(10, 0), (10, -5)]


@pytest.mark.parametrize("voice", ["C4", "C4:0 r", "C4+E4+G4", "C4 D4 E4 F4", "C4 " * 200])
def test_where_no_figure_returns_there_is_no_motif(voice):
    piece = score(voice)
    assert Discovery().find(piece, heard(piece)) == []


def test_the_judges_learn_where_an_analyst_cuts_and_keep_it_in_their_weights(monkeypatch):
    monkeypatch.setattr("learners.tasks.motifs.judge._STEPS", 60)
    piece = score((CALL + CALL_HIGHER) * 3)
    tails = [occurrence_of(piece, "a", range(start + 2, start + 6)) for start in range(0, 36, 6)]
    fitted, loaded = Discovery(), Discovery()
    before = three_layer(tails, fitted.find(piece, heard(piece))).f1
    probabilities = heard(piece)
    probabilities[np.arange(36) % 6 < 2, 0] = 0.25
    fitted.fit([(piece, probabilities, tails)])
    loaded.load_state_dict(fitted.state_dict())
    found = loaded.find(piece, probabilities)
    assert found == fitted.find(piece, probabilities)
    assert before < three_layer(tails, found).f1 == 1
