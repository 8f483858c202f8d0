"""Every task and a step of training on CUDA, held against the processor. Skipped without a GPU."""

from dataclasses import replace

import pytest
import torch

from learners.analyze import Analyst, analyze, network_of, observe_together
from learners.cards import ModelFile, shipped_models
from learners.config import configure
from learners.data.batch import collate
from learners.data.windows import WindowSampler
from learners.network import load_network
from learners.piece import Piece
from learners.training import objectives
from learners.training.loading import batches
from learners.training.preparation import prepared
from learners.training.trainer import Run, train
from scoregraph.model.analysis import Analysis, PieceLabel, Segment
from tests.music import CADENCE, PIANO, exercise, score

pytestmark = pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a GPU")

GPU, CPU = torch.device("cuda"), torch.device("cpu")
MODELS = shipped_models()
SCORES = [score(*CADENCE), score(*PIANO), exercise(3)[0], replace(score(*CADENCE), spelled=False)]
TINY = {"width": 32, "note_width": 16, "windows": 4, "transpose": 0, "rate": 0.01}
GROUPS = [
    ["harmony", "cadence"], ["lines"], ["staves", "chords", "voices"], ["spelling"], ["form"],
    ["difficulty"],
]  # fmt: skip


def labelled(number):
    piece, *layers = exercise(number)
    form = Analysis("form", "annotation", (Segment(0, piece.duration_ticks, "phrase"),))
    level = MODELS["difficulty"].card.vocabulary["difficulty"]["classes"][number % 2]
    label = Analysis("difficulty", "annotation", (PieceLabel(level),))
    return Piece(piece, (*layers, form, label), "exercises")


PIECES = [labelled(number) for number in range(8)] + [Piece(score(*PIANO))]


def assert_alike(ours, theirs):
    doubts = ("confidence", "alternatives", "classes")
    assert len(ours.items) == len(theirs.items)
    for one, other in zip(ours.items, theirs.items, strict=True):
        assert replace(one, **{x: getattr(other, x) for x in doubts if hasattr(one, x)}) == other
        assert one.confidence == pytest.approx(other.confidence, abs=0.002)


@pytest.mark.parametrize("task", MODELS)
def test_a_shipped_model_gives_the_processors_labels(task):
    assert network_of(MODELS[task], "auto").device.type == "cuda"
    together = [Analyst(piece, MODELS, device="cuda") for piece in SCORES]
    observe_together(together, [task])
    for piece, analyst in zip(SCORES, together, strict=True):
        (expected,) = analyze(piece, MODELS, [task], device="cpu")
        assert_alike(analyze(piece, MODELS, [task], device="cuda")[0], expected)
        assert_alike(analyst.layer(task), expected)


def test_passages_and_explanations_are_the_processors():
    ours, theirs = (Analyst(SCORES[2], MODELS, device=device) for device in ("cuda", "cpu"))
    for one, other in zip(ours.passages(), theirs.passages(), strict=True):
        assert one.embedding == pytest.approx(other.embedding, abs=0.001)
    ticks = theirs.layer("harmony").items[1].onset_ticks
    explained = (analyst.explain("harmony", ticks, "saliency", 99) for analyst in (ours, theirs))
    found, expected = ({x["id"]: x["importance"] for x in one["notes"]} for one in explained)
    assert found == pytest.approx(expected, abs=0.01)


def samples_for(network, folder):
    helpers = {task: network_of(MODELS[task], "cpu") for task in ("harmony", "cadence")}
    return prepared(network, PIECES, [], helpers, folder, lambda *_: None)


@pytest.mark.parametrize("mixed", [False, True])
@pytest.mark.parametrize("tasks", GROUPS, ids="-".join)
def test_a_step_has_the_processors_loss_and_gradient(tasks, mixed, tmp_path, monkeypatch):
    network = load_network(MODELS[tasks[0]], CPU)
    network.config = network.config.model_copy(update={"blur": 0})
    windows = WindowSampler(samples_for(network, tmp_path), network.config).draw(0)
    monkeypatch.setattr(objectives, "has_bfloat16", lambda device: mixed and device.type == "cuda")
    found = []
    for one in (network, load_network(MODELS[tasks[0]], GPU)):
        one.config = network.config
        loss = sum(objectives.task_losses(one, collate(windows, one.device), None).values())
        loss.backward()
        gradients = [x.grad.flatten().cpu() for x in one.parameters() if x.grad is not None]
        found.append((loss.item(), torch.cat(gradients)))
    (expected, theirs), (loss, ours) = found
    assert loss == pytest.approx(expected, rel=0.05 if mixed else 0.001, abs=0.01 * mixed + 1e-5)
    assert (ours - theirs).norm() < (0.25 if mixed else 0.005) * theirs.norm()


def test_other_processes_prepare_the_same_batches(tmp_path):
    ours, theirs = (load_network(MODELS["harmony"], device) for device in (GPU, CPU))
    found, expected = (
        next(batches(WindowSampler(samples_for(x, tmp_path), x.config), 5, x.device))
        for x in (ours, theirs)
    )
    for kind in (*expected.node_types, *expected.edge_types):
        torch.testing.assert_close(dict(found[kind]), dict(expected[kind]), check_device=False)
    torch.testing.assert_close(found.targets, expected.targets, check_device=False)


@pytest.mark.parametrize(
    ("tasks", "method"),
    [
        (["harmony"], "chordgnn"), (["cadence"], "graphsmote"), (["cadence"], "onset-smote"),
        (["lines"], "gmtt"), (["staves", "chords", "voices"], "cluster-and-separate"),
        (["spelling"], "hybrid"),
    ],
)  # fmt: skip
def test_a_published_method_trains(tasks, method, tmp_path):
    config = configure(tasks, {"method": method, "steps": 3, "windows": 2})
    card, _ = train(Run(tasks, config, tmp_path, "cuda"), PIECES, PIECES[:1], lambda *_: None)
    assert card.gpu and card.budget["steps"] == 3 and set(card.valid) == set(tasks)


def test_a_teacher_learns_the_exercises_and_teaches_them(tmp_path):
    tasks, teachers = ["harmony", "cadence"], []
    shipped = {"cadence_features": True, "cadence_head": "degrees", "circle_width": 16}
    for name, settings in {"teacher": {"pretrain": 0.1, "variants": 1}, "pupil": {}}.items():
        config = configure(tasks, TINY | shipped | settings | {"steps": 100})
        run = Run(tasks, config, tmp_path / name, "cuda", unlabelled=PIECES, teachers=teachers)
        card, weights = train(run, PIECES, PIECES[:2], lambda *_: None)
        assert card.valid["harmony"]["exercises"]["numeral"] > 0.9
        (tmp_path / name / "weights").write_bytes(weights)
        teachers = [ModelFile("harmony", card, tmp_path / name / "weights")]
