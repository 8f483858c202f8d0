"""The `explain` job. Its id is a hash of the question and the model, so the job is the cache."""

import hashlib
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from graphstore.analyses.basis import read_stated
from graphstore.export import export_score
from graphstore.jobs import Job
from scoregraph.code_hash import CODE
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.analysis import MODAL_RULES, Analysis, Harmony
from scoregraph.prose.reasons import MEANINGS, notes_in_words, reasons_in_words, weighty
from scoregraph.prose.sentences import label_at, sentence_of
from workers.models.conventions import GENERAL
from workers.models.registry import find_model
from workers.models.serving import serving_score
from workers.runtime.context import Context
from workers.runtime.lease import Lease

_RESULT_FORMAT = 3
"""Part of the hash, so that a result in an older form is not taken from the cache."""
_STATED = {
    ("harmony", "symbols"): "The chord symbol gives the chord, and the model only its key.",
    ("harmony", "figures"): "The figured bass completes the chord.",
    ("cadence", "symbols"): "The model has heard the chord symbols too.",
    ("cadence", "figures"): "The model has heard the figured bass too.",
}


class Question(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    task: Literal["cadence", "harmony"] = "cadence"
    onset: float | None = Field(default=None, ge=0, le=1e9)
    note: str | None = Field(default=None, pattern=r"^n\d{1,9}$", description="Instead of `onset`.")
    method: Literal[
        "integrated_gradients", "saliency", "guided_backpropagation", "deconvolution"
    ] = "integrated_gradients"
    k: int = Field(default=10, ge=1, le=100, description="Relations of each type.")


def submit_explanation(context: Context, score_id: str, question: Question) -> Job:
    score, layers = context.store.load_with_layers(
        score_id, tasks=[question.task], sources=["model"]
    )
    if (question.onset is None) == (question.note is None):
        raise InputError("Give either an `onset` or a `note`.")
    if question.note is None:
        ticks = round((question.onset or 0) * score.ticks_per_quarter)
    elif (index := int(question.note[1:])) < len(score.notes):
        ticks = int(score.notes.onset_ticks[index])
    else:
        raise NotFoundError(f"The score has no note {question.note}.")
    if (label := label_at([item for layer in layers for item in layer.items], ticks)) is None:
        raise NotFoundError(
            f"No model has found a {question.task} at quarter {score.quarters(ticks):g}."
        )
    if layers[0].model == MODAL_RULES:
        raise InputError(
            "A modal cadence is found by rules, and has no network's explanation. "
            "Its label names the voices that make it."
        )
    request = question.model_dump(include={"task", "method", "k"})
    request |= {
        "ticks": label.onset_ticks,
        "model": layers[0].model,
        "convention": _convention(context, score_id, layers[0]),
        "idiom": dict(layers[0].made_from).get("idiom", "tonal"),
    }
    asked = (
        _RESULT_FORMAT,
        score_id,
        layers[0].made_from,
        layers[0].built_on,
        sorted(request.items()),
    )
    name = hashlib.sha256(repr(asked).encode()).hexdigest()[:32]
    job = context.jobs.create_once(name, "explain", request, score_id=score_id)
    if job.state == "queued":
        context.send([job])
    return job


def _convention(context: Context, score_id: str, layer: Analysis) -> str:
    """The one that the layer was made in. Those of older releases do not say."""
    stamps = dict(layer.made_from)
    if CODE in stamps:
        return stamps.get("convention", GENERAL)
    return serving_score(context, score_id).convention


def run_explanation(context: Context, lease: Lease) -> None:
    from learners.analyze import Analyst

    job, request = lease.job, lease.job.request
    models = dict(serving_score(context, str(job.score_id)).models) | {
        request["task"]: find_model(context, request["task"], request["model"]).model
    }
    score_id = str(job.score_id)
    analyst = Analyst(
        export_score(context.store, score_id),
        models,
        request["convention"],
        context.settings.device,
        idiom=request.get("idiom", "tonal"),
        stated=context.store.snapshot(score_id, lambda tx: read_stated(tx, score_id)).layers,
    )
    result = analyst.explain(*(request[name] for name in ("task", "ticks", "method", "k")))
    words = _in_words(context, job, result)
    context.jobs.finish(job.id, lease.owner, result | words | {"model": request["model"]})


def _in_words(context: Context, job: Job, result: dict[str, Any]) -> dict[str, Any]:
    task = job.request["task"]
    score, layers = context.store.load_with_layers(
        str(job.score_id), tasks={task, "harmony"}, sources=["model"]
    )
    items = [item for layer in layers if layer.task == task for item in layer.items]
    harmonies = [harmony for layer in layers for harmony in layer.of(Harmony)]
    label = label_at(items, job.request["ticks"])
    reasons = weighty([(reason["name"], reason["importance"]) for reason in result["reasons"]])
    notes = [(int(note["id"][1:]), note["importance"]) for note in result["notes"]]
    stated = [_STATED[task, result["follows"]]] if result["follows"] else []
    return {
        "sentence": sentence_of(score, label, harmonies) if label else None,
        "summary": " ".join([*stated, notes_in_words(score, notes), reasons_in_words(reasons)]),
        "reasons": [
            {"name": name, "meaning": MEANINGS.get(name, ""), "importance": importance}
            for name, importance in reasons
        ],
    }
