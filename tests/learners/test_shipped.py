"""The shipped weights, on music that was written for these tests."""

from dataclasses import replace

import numpy as np
import pytest

from learners.analyze import analyze
from learners.cards import SHIPPED, shipped_models
from learners.network import load_network
from learners.registry import TASKS
from scoregraph.analysis import Cadence, Harmony, Link
from scoregraph.errors import InputError
from scoregraph.pitch import Key
from tests.music import CADENCE, midi, parse, played, score


def run(piece, task):
    (layer,) = analyze(piece, shipped_models(), [task])
    assert (layer.source, layer.model) == ("model", shipped_models()[task].card.version)
    return layer


def transposed(piece, fifths, semitones):
    notes = replace(piece.notes, tpc=piece.notes.tpc + fifths, midi=piece.notes.midi + semitones)
    measures = tuple(replace(m, fifths=m.fifths + fifths) for m in piece.measures)
    return replace(piece, notes=notes, measures=measures)


@pytest.mark.parametrize(("fifths", "semitones"), [(0, 0), (-3, 3), (5, -1)])
def test_a_textbook_cadence_is_heard_in_any_key(fifths, semitones):
    piece = transposed(score(*CADENCE), fifths, semitones)
    found = run(piece, "harmony").of(Harmony)
    assert [h.numeral for h in found] == ["I", "IV", "I", "V", "vi", "ii6", "V", "V", "I"]
    assert [h.six_four for h in found[-3:]] == [True, False, False]
    assert {h.chord.key for h in found} == {Key(fifths)}
    last = run(piece, "cadence").of(Cadence)[-1]
    assert (piece.quarters(last.onset_ticks), last.type, last.key) == (8, "PAC", Key(fifths))
    assert len(last.notes) == 4


def test_spans_tile_the_piece_and_have_three_lesser_alternatives():
    piece = score(*CADENCE)
    found = run(piece, "harmony").of(Harmony)
    assert [h.onset_ticks for h in found] == [0, *(h.offset_ticks for h in found[:-1])]
    assert found[-1].offset_ticks == piece.duration_ticks
    for harmony in found:
        shares = [harmony.confidence, *(other.confidence for other in harmony.alternatives)]
        assert len(shares) == 4
        assert shares == sorted(shares, reverse=True)
        assert sum(shares) <= 1.001


def test_lines_follow_the_voices_across_a_rest():
    piece = score("E5 F5 G5 r r:2 F5 D5 E5:4", "C3 D3 E3 C3 F3 A3 G3 G3 C3:4")
    links = run(piece, "lines").of(Link)
    assert len(links) == len(piece.notes) - 2
    assert all(piece.notes.part[x.first] == piece.notes.part[x.second] for x in links)


def test_lines_never_see_their_answer():
    piece = score(*CADENCE)
    random, notes = np.random.default_rng(0), piece.notes
    noise = {name: random.integers(1, 4, len(notes)) for name in ("part", "staff", "voice")}
    scrambled = replace(notes, **noise, tpc=notes.tpc + 12 * random.integers(-1, 2, len(notes)))
    measures = tuple(replace(measure, fifths=4) for measure in piece.measures)
    assert run(replace(piece, notes=scrambled.sorted(), measures=measures), "lines") == run(
        piece, "lines"
    )


@pytest.mark.parametrize(
    "piece",
    [
        score("C4"),
        score("D4:0 r:8 C4+E4+G4:16 B4:0"),
        score("Fbb0 B##8 C4 C4", "r:2 C4 C4"),
        parse(midi(played((7, 247, 60), (9, 493, 64), (511, 751, 67)))).score,
    ],
    ids=["one note", "grace notes alone", "extremes and unisons", "performance"],
)
def test_odd_pieces_get_valid_layers(piece):
    harmony, _, lines = analyze(piece, shipped_models(), ["harmony", "cadence", "lines"])
    assert all(h.duration_ticks > 0 for h in harmony.items)
    assert len({x.first for x in lines.items}) == len({x.second for x in lines.items})
    assert not piece.notes.grace[[n for x in lines.items for n in (x.first, x.second)]].any()


def test_every_task_ships_with_its_terms_within_the_size_limit():
    assert set(shipped_models()) == set(TASKS)
    assert all("Non-commercial" in model.card.licence for model in shipped_models().values())
    assert sum(path.stat().st_size for path in SHIPPED.iterdir()) < 40e6


def test_weights_that_are_not_the_cards_are_refused(tmp_path):
    (other := tmp_path / "other.safetensors").write_bytes(b"other")
    with pytest.raises(InputError, match="not those of the card"):
        load_network(replace(shipped_models()["lines"], weights=other), "cpu")
