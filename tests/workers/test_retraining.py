"""The contest between a challenger and the model in use, and the registry."""

import hashlib
import re
from dataclasses import replace
from itertools import count, islice

import pytest

from graphstore.jobs import MAX_ATTEMPTS
from learners.analyze import analyze
from learners.cards import shipped_models
from learners.learned import with_learned
from scoregraph.editions.pieces import piece_sketch
from scoregraph.errors import InputError
from scoregraph.model.catalog import Entry
from tests.music import exercise, harmonies, score
from workers.jobs.retraining import frozen_split, run_retraining, schedule_retraining
from workers.labels.checks import Check, save_check
from workers.labels.corrections import Change, correct
from workers.models.evaluation import compare_models
from workers.models.evidence import evidence_report, rehearsal_members
from workers.models.registry import (
    active_models,
    describe_models,
    find_model,
    roll_back,
    use_model,
)
from workers.models.serving import serving_score
from workers.runtime.cancelling import cancel_job
from workers.runtime.lease import Lease, run_job

SHIPPED = shipped_models()["harmony"].card
STEPS = 12
"""Enough for the shipped model to take up another reading of one chord."""
WRONG = (
    (4, "C", "major triad"),
    (4, "D", "minor seventh chord"),
    (4, "G", "major triad"),
    (4, "C", "major triad"),
)


def works(valid):
    names = (f"work {n}" for n in count())
    return (w for w in names if (int(hashlib.sha256(w.encode()).hexdigest(), 16) % 5 == 0) == valid)


def fill(context, *, validation_agrees):
    """The training scores call the second chord ii7, where the shipped model hears IV."""
    for seed, (work, valid) in enumerate(
        (w, v) for v in (False, True) for w, _ in zip(works(v), "ab", strict=False)
    ):
        piece, usual, _ = exercise(seed)
        layer = harmonies(piece, *WRONG) if validation_agrees or not valid else usual
        context.store.add(piece, [layer], entry=Entry(work=work))


def retrain(context, least=2, task="harmony"):
    context.settings = context.settings.model_copy(
        update={"retrain_min_works": least, "retrain_steps": STEPS}
    )
    job = schedule_retraining(context, task)
    run_job(context, job.id, run_retraining)
    job = context.jobs.get(job.id)
    assert job.state == "done", job.error
    return job


def in_use(context):
    return active_models(context)["harmony"].card.version


def test_a_worse_challenger_is_kept_and_refused_and_the_same_labels_are_not_learned_twice(context):
    assert schedule_retraining(context, "harmony") is None
    fill(context, validation_agrees=False)
    job = retrain(context)
    assert job.result["verdicts"]["harmony"].startswith("refused: numeral")
    assert in_use(context) == SHIPPED.version
    listed = next(m for m in describe_models(context) if m["version"] == job.result["version"])
    assert (listed["parent"], listed["card"]["fingerprint"]) == (
        SHIPPED.version,
        job.request["fingerprint"],
    )
    assert schedule_retraining(context, "cadence") == job
    figures = compare_models(context, "harmony", ["shipped", listed["version"]])
    assert figures[SHIPPED.version]["numeral"] > figures[listed["version"]]["numeral"]

    use_model(context, "harmony", listed["version"], pin=True)
    assert [m["version"] for m in describe_models(context) if m["pinned"]] == [listed["version"]]
    assert roll_back(context, "harmony") == SHIPPED.version
    with pytest.raises(InputError, match="No model was in use"):
        roll_back(context, "harmony")


@pytest.mark.parametrize("pin", [True, False])
def test_only_a_pinned_shipped_model_outlasts_an_upgrade(context, monkeypatch, pin):
    use_model(context, "harmony", "shipped", pin=pin)
    old = shipped_models()["harmony"]
    new = replace(old, card=old.card.model_copy(update={"sha256": "0" * 64}))
    monkeypatch.setattr("workers.models.listing.shipped_models", lambda: {"harmony": new})
    model = find_model(context, "harmony").model
    assert model.card.version == (old if pin else new).card.version
    assert model.weights.read_bytes() == old.weights.read_bytes()


@pytest.mark.parametrize(("least", "pin", "verdict"), [(3, False, "too few"), (2, True, "pinned")])
def test_a_better_challenger_is_only_kept_without_data_or_beside_a_pin(
    context, least, pin, verdict
):
    fill(context, validation_agrees=True)
    use_model(context, "harmony", "shipped", pin=pin)
    assert verdict in retrain(context, least).result["verdicts"]["harmony"]
    assert in_use(context) == SHIPPED.version


def analysed(context, seed, work, task):
    piece = exercise(seed)[0]
    entry = Entry(corpus="chorales of mine", work=work)
    context.store.add(piece, analyze(piece, shipped_models(), [task]), entry=entry)
    return piece.id


def test_corrections_alone_never_promote_and_the_same_with_checks_do(context):
    names = [name for valid in (False, True) for name in islice(works(valid), 2)]
    ids = [analysed(context, seed, name, "harmony") for seed, name in enumerate(names)]
    context.store.add(other := score("D4 E4"), entry=Entry(corpus="other style"))
    for score_id in ids:
        correct(context, score_id, Change(task="harmony", onset=4, numeral="ii7"), "Ana")
    verdict = retrain(context).result["verdicts"]["harmony"]
    assert ("corrections alone" in verdict, in_use(context)) == (True, SHIPPED.version)

    lacking = evidence_report(context, "harmony")
    assert (lacking.works, lacking.needed, lacking.corrected_only) == (0, 2, 4)
    assert {offer.score_id for offer in lacking.passages[:2]} == set(ids[2:])
    for offer in lacking.passages[:2]:
        check = Check(task="harmony", first=offer.measure, last=offer.last_measure)
        save_check(context, offer.score_id, check, "Ana")
    assert evidence_report(context, "harmony").works == 2
    result = retrain(context).result
    assert (result["promoted"], in_use(context)) == (["harmony"], result["version"])
    assert result["contests"]["harmony"]["low"] > 0
    assert result["corpora"] == {"harmony": ["chorales of mine"]}
    serving = [serving_score(context, x).models["harmony"].card.version for x in (ids[0], other.id)]
    assert serving == [result["version"], SHIPPED.version]


def test_form_is_promoted_by_checked_borders(context):
    """The person ends a phrase only at a rest, and the shipped model at each long note."""
    for seed, name in enumerate(
        name for valid in (False, True) for name in islice(works(valid), 2)
    ):
        open_end, close = "C4 D4 E4 F4 G4:2 G4:2 ", f"C4 D4 E4 F4 {'CEGA'[seed]}4:2 r:2 "
        piece = score((2 * open_end + close) * 4)
        (model,) = analyze(piece, shipped_models(), ["form"])
        context.store.add(piece, [model], entry=Entry(work=name))
        found = {s.onset_ticks // 48 for s in model.items if s.level == "phrase"}
        for onset in found.symmetric_difference(range(0, 96, 24)):
            change = Change(task="form", onset=onset, remove=onset in found)
            correct(context, piece.id, change, "Ana")
        save_check(context, piece.id, Check(task="form"), "Ana")
    result = retrain(context, task="form").result
    assert result["promoted"] == ["form"], result


def test_checked_works_make_up_the_judges_but_half_stay_to_learn_from(context):
    for seed, name in enumerate(islice(works(False), 6)):
        piece, layer, _ = exercise(seed)
        context.store.add(piece, [layer], entry=Entry(work=name))
    split = frozen_split(context, SHIPPED)
    assert (len(split.train), len(split.valid)) == (3, 3)
    assert {m.score_id for m in rehearsal_members(context, SHIPPED, split)} == {
        m.score_id for m in split.train
    }


def test_what_a_model_has_trained_on_never_judges_it(context):
    fill(context, validation_agrees=True)
    split = frozen_split(context, SHIPPED)
    assert (len(split.train), len(split.valid)) == (2, 2)
    first = split.valid[0]
    sketch = piece_sketch(context.store.load(first.score_id))
    for names, sketches in [([first.score_id], []), ([first.entry.work], []), ([], [sketch])]:
        seen = with_learned(SHIPPED, names, sketches)
        assert frozen_split(context, seen).valid == split.valid[1:]


def test_two_encodings_of_a_piece_are_never_on_both_sides(context):
    for times, name in [(1, next(works(True))), (2, next(works(False)))]:
        piece = score("C4:4 E4:4 G4:4 " * times)
        context.store.add(
            piece, [harmonies(piece, (12, "C", "major triad"))], entry=Entry(work=name)
        )
    split = frozen_split(context, SHIPPED)
    assert sorted([len(split.train), len(split.valid)]) == [0, 2]


@pytest.mark.parametrize("kind", ["ingest", "collect", "reanalyse"])
def test_retraining_waits_for_the_workers_without_using_up_its_attempts(context, kind):
    fill(context, validation_agrees=True)
    context.jobs.create(kind, {})
    job = schedule_retraining(context, "harmony")
    for _ in range(MAX_ATTEMPTS + 1):
        run_job(context, job.id, run_retraining)
    waiting = context.jobs.get(job.id)
    assert (waiting.state, waiting.attempts) == ("queued", 0)
    assert waiting.message.startswith("Waiting until no score")
    assert job.id in [again.id for again in replace(context.jobs, lease_seconds=0).sweep()]


def attempt(context, job, upload_at):
    """Run a job until a file arrives at that message. Returns the numbers of the steps taken."""

    def report(lease, progress, message):
        steps.extend(map(int, re.findall(r"^Step (\d+)", message)))
        if message.startswith(upload_at):
            uploads.append(context.jobs.create("ingest", {}))
        own_report(lease, progress, message)

    steps, uploads, own_report = [], [], Lease.report
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Lease, "report", report)
        patch.setattr("learners.training.loop.CHECKPOINT_STEPS", 2)
        run_job(context, job.id, run_retraining)
    for upload in uploads:
        context.jobs.cancel(upload.id)
    return steps


def test_a_retraining_gives_way_and_goes_on_from_its_checkpoint_only_with_the_same_scores(context):
    context.settings = context.settings.model_copy(update={"retrain_steps": 4})
    fill(context, validation_agrees=True)
    job = schedule_retraining(context, "harmony")
    assert attempt(context, job, "Step 3") == [1, 2, 3]
    assert attempt(context, job, "Judging") == [3, 4]
    assert attempt(context, job, "Judging") == []

    piece, layer, _ = exercise(9)
    context.store.add(piece, [layer], entry=Entry(work="new", roles={"harmony": "train"}))
    assert attempt(context, job, "Step 1") == [1]
    assert context.jobs.get(job.id).state == "queued"

    context.settings = context.settings.model_copy(update={"retrain_gives_way": False})
    assert attempt(context, job, "Step 1") == [1, 2, 3, 4]
    assert context.jobs.get(job.id).state == "done"
    assert not list((context.artifacts.root / "checkpoints").iterdir())


def test_cancelling_a_retraining_that_has_given_way_drops_its_checkpoint(context):
    context.settings = context.settings.model_copy(update={"retrain_steps": 4})
    fill(context, validation_agrees=True)
    job = schedule_retraining(context, "harmony")
    attempt(context, job, "Step 3")
    folder = context.artifacts.root / "checkpoints"
    assert (folder / job.id).exists()
    assert cancel_job(context, job.id)
    assert not list(folder.iterdir())
    assert not cancel_job(context, job.id)
