"""The shipped weights, on music that was written for these tests."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.drawing.engraving import Engraver
from learners.analyze import analyze, network_of
from learners.cards import SHIPPED, shipped_models
from learners.network import load_network
from learners.registry import TASKS
from scoregraph.errors import InputError
from scoregraph.model.analysis import Cadence, Harmony, Link
from scoregraph.theory.pitch import Key
from scoregraph.transcription.arrangement import ARRANGING_TASKS
from tests.music import CADENCE, PIANO, heard, midi, parse, played, score, writer_for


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


@pytest.mark.parametrize("task", ["lines", "voices", "chords", "staves", "spelling"])
def test_a_model_never_sees_its_answer(task):
    piece = score(*CADENCE)
    random, notes = np.random.default_rng(0), piece.notes
    noise = {name: random.integers(1, 4, len(notes)) for name in ("part", "staff", "voice")}
    scrambled = replace(notes, **noise, tpc=notes.tpc + 12 * random.integers(-1, 2, len(notes)))
    measures = tuple(replace(measure, fifths=4) for measure in piece.measures)
    assert run(replace(piece, notes=scrambled.sorted(), measures=measures), task) == run(
        piece, task
    )


def test_a_melody_over_chords_is_laid_out_on_two_staves():
    piece = score(*PIANO)
    assert [x.staff for x in run(piece, "staves").items] == (piece.notes.part + 1).tolist()
    assert [len(chord.notes) for chord in run(piece, "chords").items] == [3, 3, 2, 2]
    links, (grace,) = run(piece, "voices").of(Link), np.flatnonzero(piece.notes.grace)
    assert all(piece.notes.part[x.first] == piece.notes.part[x.second] for x in links)
    assert [piece.notes.midi[x.second] for x in links if x.first == grace] == [77]


notes = st.builds(
    "{}:{}".format,
    st.sampled_from(["C4", "E4+G4", "C3+C4+E4", "G5", "r"]),
    st.sampled_from(["0", "1/2", "1", "1/3", "3"]),
)


@settings(max_examples=40)
@given(st.lists(st.lists(notes, max_size=8).map(" ".join), min_size=1, max_size=4))
def test_no_voice_splits_or_merges_and_a_chord_stays_in_one_voice(parts):
    piece = score(*(f"{part} C4" for part in parts))
    chord = {note: (note,) for note in range(len(piece.notes))}
    chord |= {note: c.notes for c in run(piece, "chords").items for note in c.notes}
    links = {(x.first, x.second) for x in run(piece, "voices").items}
    joined = {(chord[first], chord[second]) for first, second in links}
    assert len({a for a, _ in joined}) == len({b for _, b in joined}) == len(joined)
    assert links == {(u, v) for a, b in joined for u in a for v in b}
    assert all(piece.notes.offset_ticks[u] <= piece.notes.onset_ticks[v] for u, v in links)


def as_midi(piece):
    return parse(writer_for("mid")(replace(piece, measures=score(*CADENCE).measures))).score


@pytest.mark.parametrize(("fifths", "semitones"), [(4, 4), (-4, -4)])
def test_midi_is_spelled_and_then_analysed(fifths, semitones):
    piece = transposed(score(*CADENCE), fifths, semitones)
    names = run(as_midi(piece), "spelling").items
    assert [(x.tpc, x.fifths) for x in names] == [(tpc, fifths) for tpc in piece.notes.tpc]
    assert {h.chord.key for h in run(as_midi(piece), "harmony").items} == {Key(fifths)}


@pytest.mark.parametrize("fifths", [6, -6])
def test_a_midi_files_signature_decides_between_f_sharp_and_g_flat(fifths):
    piece = transposed(score(*CADENCE), fifths, 6)
    keys = parse(writer_for("mid")(piece)).score
    assert [x.tpc for x in run(keys, "spelling").items] == piece.notes.tpc.tolist()


def test_midi_is_engraved_as_a_piano_score_with_the_same_notes():
    piece = transposed(score(*PIANO), 3, -3)
    keys = as_midi(piece)
    written = writer_for("musicxml")(keys, analyze(keys, shipped_models(), ARRANGING_TASKS))
    back = parse(written).score
    assert heard(back) == heard(piece)
    assert (len(back.parts), back.measures[0].fifths) == (1, 3)
    assert back.notes.staff.tolist() == (piece.notes.part + 1).tolist()
    with Engraver() as engraver:
        assert engraver.engrave(written.decode()).count('class="note"') == len(piece.notes)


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
    layers = {layer.task: layer for layer in analyze(piece, shipped_models())}
    harmony, lines = layers["harmony"], layers["lines"]
    assert len(layers["spelling"].items) == len(layers["staves"].items) == len(piece.notes)
    assert all(h.duration_ticks > 0 for h in harmony.items)
    assert len({x.first for x in lines.items}) == len({x.second for x in lines.items})
    assert not piece.notes.grace[[n for x in lines.items for n in (x.first, x.second)]].any()


def test_every_task_ships_with_its_terms_within_the_size_limit():
    assert set(shipped_models()) == {*TASKS, "composer", "difficulty"}
    assert all("Non-commercial" in model.card.licence for model in shipped_models().values())
    assert sum(path.stat().st_size for path in SHIPPED.iterdir()) < 40e6


def test_weights_that_are_not_the_cards_are_refused(tmp_path):
    (other := tmp_path / "other.safetensors").write_bytes(b"other")
    with pytest.raises(InputError, match="not those of the card"):
        load_network(replace(shipped_models()["lines"], weights=other), "cpu")


@pytest.mark.parametrize("task", ["composer", "difficulty"])
def test_a_piece_label_lists_all_that_the_model_knows(task):
    (found,) = run(score(*CADENCE), task).items
    assert (
        sorted(name for name, _ in found.classes)
        == shipped_models()[task].card.vocabulary[task]["classes"]
    )
    assert found.label in (found.classes[0][0], "unsure")
    assert found.confidence == found.classes[0][1]
    assert sum(share for _, share in found.classes) == pytest.approx(1, abs=0.01)


def test_the_composer_model_abstains_on_a_composer_that_it_does_not_know():
    (found,) = run(score(*CADENCE), "composer").items
    assert found.label == "unsure"
    assert found.confidence < 0.8


def test_reusing_memory_for_a_long_piece_changes_no_result(monkeypatch):
    usual = run(score(*CADENCE), "harmony")
    monkeypatch.setattr("learners.analyze._MANY_NOTES", 0)
    assert run(score(*CADENCE), "harmony") == usual


def test_in_bfloat16_pieces_of_about_one_length_share_their_kernels(monkeypatch):
    def numerals(repeats):
        found = run(score(*(f"{voice} " * repeats for voice in CADENCE)), "harmony")
        return [harmony.numeral for harmony in found.items]

    def linear(x, weight, bias=None):
        if x.dtype == torch.bfloat16:
            shapes[-1].add((x.shape, weight.shape))
        # Only the shapes matter here, and most processors are slow at bfloat16.
        with torch.autocast("cpu", enabled=False):
            return own_linear(x.float(), weight.float(), bias).to(x.dtype)

    shapes, own_linear = [], torch.nn.functional.linear
    monkeypatch.setattr("learners.nn.circle.has_bfloat16", lambda device: False)
    expected = {repeats: numerals(repeats) for repeats in (30, 31)}
    monkeypatch.setattr("learners.nn.circle.has_bfloat16", lambda device: True)
    monkeypatch.setattr("torch.nn.functional.linear", linear)
    for repeats, in_full_precision in expected.items():
        shapes.append(set())
        assert numerals(repeats) == in_full_precision
    assert shapes[0] == shapes[1] != set()


def test_all_shipped_networks_stay_loaded_from_one_score_to_the_next():
    first, second = ([network_of(model) for model in shipped_models().values()] for _ in range(2))
    assert all(one is other for one, other in zip(first, second, strict=True))
