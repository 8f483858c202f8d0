import json
import sys
from dataclasses import replace

import pytest
import torch
from safetensors.torch import load

from learners.cards import ModelFile
from learners.config import configure
from learners.piece import Piece
from learners.training import loading, loop
from learners.training.inheritance import inherited
from learners.training.trainer import Run, train
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, PieceLabel, Segment
from tests.music import PIANO, cadences, exercise, score

TINY = {"width": 32, "note_width": 16, "onset_blocks": 1, "beat_blocks": 1, "measure_blocks": 1}
TINY |= {"windows": 4, "transpose": 0, "rate": 0.01, "threads": 1}
PIECES = [Piece(piece, tuple(layers), "exercises") for piece, *layers in map(exercise, range(8))]


def fit(folder, tasks, pieces=PIECES, report=lambda *_: None, parents=(), **choices):
    folder.mkdir(exist_ok=True)
    run = Run(tasks, configure(tasks, TINY | choices), folder, parents=parents)
    return train(run, pieces, PIECES[:2], report)


def test_a_network_learns_the_exercises_and_another_goes_on_from_it(tmp_path):
    card, weights = fit(tmp_path, ["harmony", "cadence"], steps=80)
    assert card.valid["harmony"]["exercises"]["numeral"] == 1
    assert card.valid["cadence"]["exercises"]["PAC F1 by onset"] == 1
    assert (card.data, card.budget["steps"]) == ({"exercises": 8}, 80)

    (tmp_path / "weights").write_bytes(weights)
    parent = ModelFile("harmony", card, tmp_path / "weights")
    child, _ = fit(tmp_path / "child", card.tasks, parents=[parent], steps=1)
    assert child.valid["harmony"]["exercises"]["numeral"] == 1
    assert [ancestor["version"] for ancestor in child.ancestors] == [card.version]
    with pytest.raises(InputError, match="change the shape"):
        fit(tmp_path / "wider", card.tasks, parents=[parent], steps=1, width=48)


def test_a_circle_learns_beside_a_pyramid_and_brings_a_new_convention(tmp_path):
    card, weights = fit(tmp_path, ["harmony", "cadence"], steps=1, cadence_features=True)
    (tmp_path / "weights").write_bytes(weights)
    settings = {"circle_width": 8, "circle_only": True, "new_conventions": True, "steps": 60}
    others = [replace(piece, corpus="others") for piece in PIECES]
    parents = [ModelFile("harmony", card, tmp_path / "weights")]
    with pytest.raises(InputError, match="need the head `degrees`"):
        fit(tmp_path / "chain", card.tasks, others, parents=parents, **settings)
    settings |= {"cadence_features": True, "cadence_head": "degrees"}
    child, _ = fit(tmp_path / "child", card.tasks, others, parents=parents, **settings)
    assert card.valid["harmony"]["exercises"]["numeral"] < 1
    assert child.valid["harmony"]["exercises"]["numeral"] == 1
    assert child.vocabulary["conventions"] == ["exercises", "others"]


def test_the_pyramid_learns_alone_and_the_circle_keeps_its_opinions(tmp_path):
    settings = {"cadence_features": True, "cadence_head": "degrees", "circle_width": 8}
    card, weights = fit(tmp_path, ["harmony", "cadence"], steps=2, **settings)
    (tmp_path / "weights").write_bytes(weights)
    parents = [ModelFile("harmony", card, tmp_path / "weights")]
    settings |= {"pyramid_only": True, "steps": 4}
    before, after = (
        load(weights),
        load(fit(tmp_path / "child", card.tasks, parents=parents, **settings)[1]),
    )
    changed = {name for name in before if not torch.equal(before[name], after[name])}
    assert "encoder.onset_input.weight" in changed
    assert not [name for name in changed if "circle" in name or "early" in name or "note_" in name]
    with pytest.raises(InputError, match="cannot go together"):
        configure(card.tasks, settings | {"circle_only": True})


def test_a_circle_of_twice_the_width_starts_with_its_parents_opinions(tmp_path):
    settings = {"cadence_features": True, "cadence_head": "degrees", "circle_width": 8}
    card, weights = fit(tmp_path, ["harmony", "cadence"], steps=10, **settings)
    (tmp_path / "weights").write_bytes(weights)
    parents = [ModelFile("harmony", card, tmp_path / "weights")]

    def opinions(width):
        config = configure(card.tasks, card.config | {"circle_width": width})
        network = inherited(parents, card.tasks, config).eval()
        (seen,) = network.observe([(PIECES[0].score, network.sample(PIECES[0].score))])
        keys = network.tasks["harmony"].circle_head.states(seen.encoded.circle, seen.batch)
        return keys, network.tasks["cadence"].head.scores(seen.encoded, seen.batch)

    torch.testing.assert_close(opinions(16), opinions(8), atol=1e-4, rtol=0)


def test_relatives_are_averaged_and_a_new_head_trains_on_their_frozen_weights(tmp_path):
    def model(name, **options):
        card, weights = fit(
            tmp_path / name, ["harmony", "cadence"], cadence_features=True, **options
        )
        (tmp_path / name / "weights").write_bytes(weights)
        return ModelFile("harmony", card, tmp_path / name / "weights"), load(weights)

    first, one = model("first", steps=2)
    second, other = model("second", steps=2, parents=[first])
    options = {"steps": 2, "parents": [first, second], "freeze": True}
    child, mean = model("child", cadence_head="degrees", **options)
    assert len(mean) > len(one)
    assert all(mean[k].equal(((one[k].float() + other[k].float()) / 2).half()) for k in one)
    assert [run["version"] for run in child.card.ancestors] == [
        first.card.version,
        second.card.version,
    ]
    with pytest.raises(InputError, match="must add a head"):
        model("same", **options)
    with pytest.raises(InputError, match="do not descend from one model"):
        model("mixed", steps=2, parents=[first, model("stranger", steps=2, seed=5)[0]])


@pytest.mark.parametrize(
    "choices", [{}, {"method": "gmtt", "steps": 200, "note_layers": 2}], ids=str
)
def test_lines_are_learned_from_the_notation(tmp_path, choices):
    card, _ = fit(tmp_path, ["lines"], **{"steps": 30} | choices)
    assert card.valid["lines"]["exercises"]["link F1"] > 0.9


@pytest.mark.parametrize("choices", [{}, {"method": "cluster-and-separate"}], ids=str)
def test_voices_chords_and_staves_are_learned_from_the_notation(tmp_path, choices):
    tasks, piece = ["voices", "chords", "staves"], Piece(score(*PIANO), corpus="exercises")
    run = Run(tasks, configure(tasks, TINY | {"steps": 80} | choices), tmp_path)
    figures = train(run, [piece], [piece], lambda *_: None)[0].valid
    assert {v for task in tasks for v in figures[task]["exercises"].values()} == {1}


@pytest.mark.parametrize("encoder", ["pyramid", "hybrid"])
def test_spelling_is_learned_from_the_notation(tmp_path, encoder):
    scales = (("D4 E4 F#4 G4 A4 G#4 A4 D4", 2), ("F4 G4 A4 Bb4 Ab4 G4 F4 F4", -1))
    pieces = [Piece(score(notes, fifths=fifths), corpus="scales") for notes, fifths in scales]
    run = Run(
        ["spelling"], configure(["spelling"], TINY | {"steps": 60, "encoder": encoder}), tmp_path
    )
    figures = train(run, pieces, pieces, lambda *_: None)[0].valid["spelling"]["scales"]
    assert (figures["spelling"], figures["key signature"]) == (1, 1)


def test_the_degree_head_learns_beside_harmony_and_needs_it(tmp_path):
    choices = {"cadence_head": "degrees", "cadence_features": True, "blur": 0.1, "steps": 50}
    card, _ = fit(tmp_path, ["harmony", "cadence"], **choices)
    assert card.valid["cadence"]["exercises"]["PAC F1 by onset"] == 1
    with pytest.raises(InputError, match="together with harmony"):
        fit(tmp_path / "alone", ["cadence"], **choices)


def test_a_run_resumes_to_the_very_weights_of_an_unbroken_one(tmp_path, monkeypatch):
    monkeypatch.setattr(loop, "CHECKPOINT_STEPS", 3)
    lines, choices = [], {"steps": 8, "dropout": 0.2}

    def crash(progress, message):
        if progress > 0.5:
            raise KeyboardInterrupt

    whole, _ = fit(tmp_path / "whole", ["harmony"], **choices)
    with pytest.raises(KeyboardInterrupt):
        fit(tmp_path / "broken", ["harmony"], report=crash, **choices)
    resumed, _ = fit(
        tmp_path / "broken", ["harmony"], report=lambda _, m: lines.append(m), **choices
    )
    steps = [line for line in lines if line.startswith("Step")]
    assert steps[0].startswith("Step 4,")
    assert resumed.sha256 == whole.sha256
    assert fit(tmp_path / "other", ["harmony"], seed=1, **choices)[0].sha256 != whole.sha256
    curve = (tmp_path / "broken" / loop.CURVE).read_text().splitlines()
    assert [json.loads(line)["steps"] for line in curve] == [3, 6, 8]


def test_training_leaves_the_processors_arithmetic_as_it_was(tmp_path):
    fit(tmp_path, ["lines"], steps=1)
    assert sys.float_info.min / 2 > 0


def test_a_models_layers_are_no_labels(tmp_path):
    piece = exercise()[0]
    guessed = Piece(piece, (cadences(piece, (12, "PAC"), source="model"),))
    with pytest.raises(InputError, match="has labels for cadence"):
        fit(tmp_path, ["cadence"], [guessed], steps=1)


@pytest.mark.parametrize(
    ("tasks", "choices", "cause"),
    [
        (["a.b"], {}, "no name of a piece label"),
        (["harmony", "lines"], {}, "cannot share a network"),
        (["lines"], {"widht": 3}, "There is no setting 'widht'"),
        (["lines"], {"width": "wide"}, "The setting 'width'"),
    ],
)
def test_a_bad_configuration_is_explained(tasks, choices, cause):
    with pytest.raises(InputError, match=cause):
        configure(tasks, choices)


PUBLISHED = [
    ("harmony", {"method": "chordgnn"}),
    ("harmony", {"method": "chordgnn", "post": True, "numerals": "alternative"}),
    ("cadence", {"method": "graphsmote"}),
    ("cadence", {"method": "onset-smote"}),
    *(("harmony", {"encoder": name}) for name in ("beat", "measure", "metrical", "hybrid")),
    *(
        ("harmony", {"encoder": "note", "conv": name})
        for name in ("sage", "resgated", "musgconv", "musgconv-forwarding")
    ),
]


@pytest.mark.parametrize(("task", "choices"), PUBLISHED, ids=str)
def test_each_published_method_learns_the_exercises(tmp_path, task, choices):
    card, _ = fit(tmp_path, [task], steps=50, dropout=0, **choices)
    figures = card.valid[task]["exercises"]
    assert figures["numeral" if task == "harmony" else "PAC F1 by onset"] >= 0.75


@pytest.mark.parametrize(
    "choices",
    [
        *({"encoder": name, "patterns": False} for name in ("pyramid", "note", "roll", "tokens")),
        {"patterns": True, "steps": 1, "rate": 1e-9},
    ],
    ids=str,
)
def test_each_front_end_learns_a_label_of_ones_own(tmp_path, choices):
    tunes = {"calm": "C4:2 D4:2 " * 4, "wild": "C3:1/2 G6:1/2 " * 8}
    pieces = [
        Piece(score(tune), (Analysis("type", "annotation", (PieceLabel(mood),)),), "mine")
        for mood, tune in tunes.items()
    ]
    run = Run(["type"], configure(["type"], TINY | {"steps": 20} | choices), tmp_path)
    card, _ = train(run, pieces, pieces, lambda *_: None)
    assert card.vocabulary["type"]["classes"] == ["calm", "wild"]
    assert card.valid["type"]["mine"]["accuracy"] == 1
    assert card.valid["type"]["mine"]["accuracy of answers"] == 1


def test_form_is_learned_from_phrases(tmp_path):
    piece = score("C4 D4 E4 F4 G4:2 r:2 " * 4)
    phrases = tuple(Segment(t, 384, "phrase", "", t + 192) for t in range(0, 1536, 384))
    pieces = [Piece(piece, (Analysis("form", "annotation", phrases),), "songs")]
    run = Run(["form"], configure(["form"], TINY | {"steps": 60, "jitter": False}), tmp_path)
    figures = train(run, pieces, pieces, lambda *_: None)[0].valid["form"]["songs"]
    assert (figures["phrase F1 by beat"], figures["arrival F1 by onset"]) == (1, 1)


def test_windows_are_halved_until_they_fit_the_device(tmp_path, monkeypatch):
    def tight(windows, device, collate=loading.collate):
        if max(window.stop - window.start for window in windows) > 20:
            raise torch.OutOfMemoryError
        return collate(windows, device)

    monkeypatch.setattr(loading, "collate", tight)
    card, _ = fit(tmp_path, ["lines"], [Piece(score("C5 " * 99, "C3 " * 99))], steps=2, window=64)
    assert card.budget["onsets"] == 2 * 4 * 16
