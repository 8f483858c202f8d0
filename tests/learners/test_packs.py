"""Training from one file: the pack, the deadline, pretraining, teachers and other textures."""

import time
from dataclasses import replace

import numpy as np
import pytest
import torch

from learners.cards import model_in, shipped_models
from learners.config import Config, configure, going_on
from learners.data.batch import collate
from learners.data.sample import Target, make_sample
from learners.data.variants import retextured
from learners.data.windows import Window, WindowSampler
from learners.features.texture import texture_of
from learners.learned import Learned
from learners.network import load_network
from learners.piece import Piece
from learners.training import loading, preparation
from learners.training.loop import CHECKPOINT, OutOfTimeError
from learners.training.masking import without_pitches
from learners.training.packs import Packed, read_pack, write_pack
from learners.training.portable import named_model, train_from_pack
from scoregraph.errors import InputError
from scoregraph.graph import fermatas, graph_of
from scoregraph.model.analysis import Analysis, Harmony, PieceLabel
from scoregraph.model.marks import Mark
from tests.music import CADENCE, exercise, score

CPU, TASKS = torch.device("cpu"), ["harmony", "cadence"]
TINY = {"width": 32, "note_width": 16, "onset_blocks": 1, "beat_blocks": 1, "measure_blocks": 1}
TINY |= {"windows": 4, "transpose": 0, "rate": 0.01, "threads": 1}
PIECES = [Piece(piece, tuple(layers), "exercises") for piece, *layers in map(exercise, range(8))]


def packed(path, **roles):
    rows = [Packed(x, role, [x.score.id]) for role, pieces in roles.items() for x in pieces]
    with path.open("wb") as stream:
        write_pack(stream, TASKS, rows)
    return read_pack(path)


@pytest.fixture
def pack(tmp_path):
    return packed(
        tmp_path / "pack", train=PIECES[2:], valid=PIECES[:2], unlabelled=[Piece(score(*CADENCE))]
    )


def run(pack, folder, report=lambda *_: None, teachers=(), until=np.inf, **choices):
    return train_from_pack(pack, TINY | choices, folder, report, teachers=teachers, until=until)


def test_a_piece_comes_out_of_a_pack_as_it_went_in(tmp_path):
    piece = PIECES[0].score
    held = replace(piece, marks=(Mark("fermata", 0, 0, 0, 1, 1, note=2),), title='A "line"\nbreak')
    label = Analysis("genre", "annotation", (PieceLabel("hymn\nor song"),), author="Dvořák")
    layers = (*PIECES[0].layers, label)
    seconds = np.arange(len(piece.notes)) / 3
    played = replace(piece, notes=replace(piece.notes, onset_seconds=seconds), spelled=False)
    stored = Piece.from_graph(graph_of(held).to_hetero(), layers, "mine")
    pieces = [Piece(held, layers, "mine"), stored, Piece(played)]
    found = packed(tmp_path / "pack", train=pieces).train
    assert [(x.score.id, x.score.title, x.score.spelled, x.layers, x.corpus) for x in found] == [
        (x.score.id, x.score.title, x.score.spelled, x.layers, x.corpus) for x in pieces
    ]
    assert [np.flatnonzero(fermatas(x.score)).tolist() for x in found] == [[2], [2], []]


@pytest.mark.parametrize("keep", [0, 0.5])
def test_a_cut_pack_is_refused(pack, tmp_path, keep):
    data = (tmp_path / "pack").read_bytes()
    (tmp_path / "cut").write_bytes(data[: int(keep * len(data))])
    with pytest.raises(InputError, match="cut: this is no whole pack"):
        read_pack(tmp_path / "cut")


def test_a_run_stops_at_its_time_and_goes_on_from_a_small_checkpoint(pack, tmp_path, monkeypatch):
    folder, lines, now = tmp_path / "run", [], time.time()

    def late(progress, _):
        if progress >= 0.5:
            monkeypatch.setattr(time, "time", lambda: now + 7200)

    with pytest.raises(OutOfTimeError):
        run(pack, folder, late, until=now + 3600, steps=80)
    monkeypatch.undo()
    size = (folder / CHECKPOINT).stat().st_size
    with pytest.raises(InputError, match="a run with other width, rate"):
        run(pack, folder, steps=80, width=16, rate=0.1)
    model = run(pack, folder, lambda _, line: lines.append(line), steps=80)
    assert next(line for line in lines if line.startswith("Step")).startswith("Step 41,")
    assert size < 1.1 * model.weights.stat().st_size
    assert model.card.valid["harmony"]["exercises"]["numeral"] > 0.9
    assert model_in(folder).card == model.card
    known = Learned([model.card])
    assert [known.has_name(x.score.id) for x in (PIECES[0], PIECES[2])] == [False, True]
    with pytest.raises(InputError, match="has a model already"):
        run(pack, folder, steps=1)


def test_a_pupil_learns_from_its_teacher_what_no_label_says(pack, tmp_path):
    teacher = run(pack, tmp_path / "teacher", steps=90, pretrain=0.1, variants=1, circle_width=8)

    def one_chord(piece):
        layers = (replace(x, items=x.items[:1] if x.of(Harmony) else ()) for x in piece.layers)
        return replace(piece, layers=tuple(layers))

    unlabelled = [Piece(piece.score) for piece in PIECES[2:]]
    few = packed(
        tmp_path / "few", train=[one_chord(PIECES[2])], valid=PIECES[:2], unlabelled=unlabelled
    )
    teacher = replace(teacher, card=teacher.card.model_copy(update={"licence": "Not for sale"}))
    alone = run(few, tmp_path / "alone", steps=60).card
    pupil = run(few, tmp_path / "pupil", teachers=[teacher], steps=60).card
    numerals = [card.valid["harmony"]["exercises"]["numeral"] for card in (alone, pupil)]
    assert numerals[0] < 0.6 < 0.8 < numerals[1]
    assert (alone.licence, pupil.licence) == ("", "Not for sale")
    assert [x["version"] for x in pupil.teachers] == [teacher.card.version]
    assert (alone.data, pupil.data) == ({"exercises": 1}, {"exercises": 1, "unlabelled": 6})
    with pytest.raises(InputError, match="its pupil's tasks, features and training corpora"):
        run(pack, tmp_path / "other", teachers=[named_model("shipped", TASKS)], steps=1)


@pytest.mark.parametrize("setting", [{"pretrain": 0.5}, {"variants": 1}], ids=str)
def test_what_is_only_for_harmony_is_refused_for_other_tasks(pack, tmp_path, setting):
    with pytest.raises(InputError, match="is for harmony"):
        run(replace(pack, tasks=["spelling"]), tmp_path / "run", steps=1, **setting)


def test_a_run_that_goes_on_does_not_pretrain_again():
    config = configure(TASKS, going_on({"pretrain": 0.3, "variants": 6, "width": 16}, {"seed": 1}))
    assert (config.pretrain, config.variants, config.width, config.seed) == (0, 0, 16, 1)


def test_nothing_gives_a_hidden_pitch_away():
    network, states = load_network(shipped_models()["harmony"], CPU), []
    for middle in ("E4 F4 G4 E4 " * 2, "E4 C4 G4 E4 E4 F4 G4 E4"):
        sample = network.sample(score("C5 C5 B4 C5 " * 2, middle, "C3 A2 G2 C3 " * 2))
        batch = collate([Window.whole(sample)], CPU)
        hidden = torch.arange(len(batch.note_x)) == 4
        states.append([network.encoder(x) for x in (batch, without_pitches(batch, hidden))])
    (plain, masked), (other_plain, other_masked) = states
    assert not torch.allclose(plain.onsets, other_plain.onsets, atol=0.01)
    assert torch.allclose(masked.onsets, other_masked.onsets, atol=1e-5)
    assert torch.allclose(masked.circle, other_masked.circle, atol=1e-5)


def test_another_texture_keeps_the_bass_and_the_fermatas():
    piece = score("E5 F5 D5 C5 " * 30, "G4+C5 A4+C5 G4+B4 E4+G4 " * 30, "C3 F3 G3 C3 " * 30)
    last = len(piece.notes) - 4
    piece = replace(piece, marks=(Mark("fermata", 0, 0, 0, 1, 1, note=last),))
    random, bass = np.random.default_rng(0), texture_of(piece.notes).bass
    variants = [retextured(piece, random) for _ in range(20)]
    for variant in variants:
        notes, texture = variant.notes, texture_of(variant.notes)
        beat = notes.onset_ticks[texture.first_note[:-1]] // piece.ticks_per_quarter
        assert (texture.bass % 12 == bass[beat] % 12).all()
        assert notes.rows()[variant.marks[0].note] == piece.notes.rows()[last]
    assert len({variant.id for variant in variants}) > 15


def test_unlabelled_music_gets_half_the_windows_when_it_is_wanted():
    plain = make_sample(score("C4 D4 " * 40), "spelled", Config())
    labelled = replace(plain, targets={"x": Target("onset", np.ones(80, int))}, convention=2)
    sampler = WindowSampler([labelled, plain, plain, plain], Config(window=8, windows=400))
    assert all(window.sample.targets for window in sampler.draw(0))
    sampler.with_unlabelled = True
    assert 170 < sum(bool(window.sample.targets) for window in sampler.draw(0)) < 230


def test_forks_make_the_same_samples_and_batches(tmp_path, monkeypatch):
    network, found = load_network(shipped_models()["harmony"], CPU), []
    for processes in (0, 2):
        for module in (loading, preparation):
            monkeypatch.setattr(module, "spare_processes", lambda _, count=processes: count)
        samples = preparation.prepared(network, PIECES, [], {}, tmp_path, lambda *_: None)
        assert len(samples) == len(PIECES) * (1 + network.config.variants)
        found.append(next(loading.batches(WindowSampler(samples, Config()), 3, CPU)))
    for kind in (*found[0].node_types, *found[0].edge_types):
        torch.testing.assert_close(dict(found[1][kind]), dict(found[0][kind]))
