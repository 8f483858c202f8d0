"""The `infer` and `reanalyse` jobs: from a stored score to the layers of the models in use."""

import logging
from collections.abc import Collection, Mapping, Sequence

from graphstore.analyses import stamps
from graphstore.search.index import refresh_index
from graphstore.search.passages import passage_version, write_passages
from learners.cards import ModelFile
from scoregraph.errors import InputError, NotFoundError, ScoregraphError
from scoregraph.model.patterns import BASIS
from workers.jobs.guidance import guide_score
from workers.jobs.patterns import find_patterns, patterns_of
from workers.runtime.context import Context
from workers.runtime.lease import Lease
from workers.services.backlog import expected_stamps, work_off
from workers.services.conventions import convention_of
from workers.services.registry import active_models
from workers.services.renewal import renewal_is_due

log = logging.getLogger(__name__)


def run_inference(context: Context, lease: Lease) -> None:
    """Analyse the job's scores. One that fails does not stop the others, but fails the job."""
    job, errors = lease.job, []
    scores = job.request.get("scores", [job.score_id])
    renew = job.kind == "reanalyse" or context.settings.reanalyze
    for done, score_id in enumerate(scores, 1):
        try:
            if job.request.get("anew"):
                _analyze_anew(context, score_id)
            else:
                _update(context, score_id, job.request.get("tasks"), renew=renew)
        except Exception as error:
            deleted = isinstance(error, NotFoundError) and not context.store.has(score_id)
            if len(scores) == 1 or not context.database.answers():
                raise
            if not isinstance(error, ScoregraphError):
                log.exception("Score %s could not be analysed", score_id)
            if not deleted:
                errors.append(f"Score {score_id} could not be analysed: {error}")
        lease.report(done / len(scores))
    if errors:
        raise InputError(" ".join(errors[:20]))
    context.jobs.finish(job.id, lease.owner, {"scores": scores} if job.kind == "infer" else {})


def run_reanalysis(context: Context, lease: Lease) -> None:
    """One score of the backlog, and then the next one's job. After a failure the sweep goes on."""
    run_inference(context, lease)
    work_off(context, after=lease.job.score_id)


def _update(
    context: Context, score_id: str, wanted: Collection[str] | None, *, renew: bool
) -> None:
    """Add the missing layers, and with `renew` replace the stale ones."""
    if context.store.replaced_by(score_id):
        return
    models = active_models(context)
    stamps.keep_analysed(context.database, [score_id])
    found = stamps.stale_scores(context.database, expected_stamps(models), score_id)
    kept = {} if renew else context.store.model_versions(score_id)
    tasks = [
        task
        for score in found
        for task in score.tasks
        if task in (wanted or models) and task not in kept
    ]
    embedded = passage_version(context.database, score_id)
    outdated = renew and embedded != models["harmony"].card.version
    embed = "harmony" in (wanted or models) and ("harmony" in tasks or outdated or not embedded)
    if tasks or embed:
        _analyze(context, score_id, models, tasks, embed=embed)
    else:
        refresh_index(context.store, score_id)
    if renew:
        stamps.end_request(context.database, score_id)


def _analyze_anew(context: Context, score_id: str) -> None:
    """All tasks that the score has, stale or not, as after the choice of another convention."""
    models = active_models(context)
    tasks = [task for task in context.store.model_versions(score_id) if task in models]
    _analyze(context, score_id, models, tasks, embed="harmony" in tasks)


def _analyze(
    context: Context,
    score_id: str,
    models: Mapping[str, ModelFile],
    tasks: Sequence[str],
    *,
    embed: bool,
) -> None:
    from learners.analyze import Analyst

    score = context.store.load(score_id)
    analyst = Analyst(score, models, convention_of(context, score_id), context.settings.device)
    layers = [analyst.layer(task) for task in tasks if task != "patterns"]
    new_basis = any(task in BASIS for task in tasks)
    with_patterns = "patterns" in tasks or (
        new_basis and "patterns" in context.store.model_versions(score_id)
    )
    if with_patterns:
        layers.append(patterns_of(context, analyst, at_hand=tasks))
    # The layers come last, since their stamps say that the score is done.
    if embed:
        version = models["harmony"].card.version
        write_passages(context.database, analyst.score, version, analyst.passages())
    context.store.put(analyst.score, layers)
    if "harmony" in tasks:
        guide_score(context, score_id)
    # Corrections have been applied anew, so that the layers under the patterns may be others now.
    if with_patterns and renewal_is_due(context, score_id):
        layers.append(find_patterns(context, analyst, just_stored=tasks))
    refresh_index(context.store, score_id, layers, score)
