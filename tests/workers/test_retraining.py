"""The contest between a challenger and the model in use, and the registry."""

import hashlib
from itertools import count

import pytest

from graphstore import models
from learners.cards import shipped_models
from scoregraph.errors import InputError
from scoregraph.model.catalog import Entry
from scoregraph.settings import Settings
from tests.music import exercise, harmonies
from workers.jobs.retraining import frozen_split, run_retraining, schedule_retraining
from workers.runtime.lease import run_job
from workers.runtime.schedule import beat_schedule
from workers.services.datasets import marks_of
from workers.services.evaluation import compare_models
from workers.services.registry import active_models, describe_models, roll_back, use_model

SHIPPED = shipped_models()["harmony"].card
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


def retrain(context, least=2):
    context.settings = context.settings.model_copy(
        update={"retrain_min_works": least, "retrain_steps": 30}
    )
    job = schedule_retraining(context, "harmony")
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
    assert (in_use(context), models.pinned(context.database, "harmony")) == (
        listed["version"],
        True,
    )
    assert roll_back(context, "harmony") == SHIPPED.version
    with pytest.raises(InputError, match="No model was in use"):
        roll_back(context, "harmony")


@pytest.mark.parametrize(("least", "pin", "verdict"), [(3, False, "too few"), (2, True, "pinned")])
def test_a_better_challenger_is_only_kept_without_data_or_beside_a_pin(
    context, least, pin, verdict
):
    fill(context, validation_agrees=True)
    use_model(context, "harmony", "shipped", pin=pin)
    assert verdict in retrain(context, least).result["verdicts"]["harmony"]
    assert in_use(context) == SHIPPED.version


def test_what_a_model_has_trained_on_never_judges_it(context):
    fill(context, validation_agrees=True)
    split = frozen_split(context, SHIPPED)
    assert (len(split.train), len(split.valid)) == (2, 2)
    seen = SHIPPED.model_copy(update={"trained_on": " ".join(marks_of(split.valid[:1]))})
    assert frozen_split(context, seen).valid == split.valid[1:]


def test_each_task_has_its_own_schedule():
    plan = beat_schedule(Settings(retrain={"lines": "30 2 1 * *", "form": "off"}))
    assert (
        plan["retrain lines"]["schedule"].day_of_month,
        plan["retrain harmony"]["schedule"].hour,
    ) == ({1}, {3})
    assert "retrain form" not in plan
    with pytest.raises(InputError, match="not a cron line"):
        beat_schedule(Settings(retrain={"lines": "daily"}))
