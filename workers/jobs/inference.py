"""The jobs that analyse stored scores again: `infer`, `reanalyse`, `patterns` and `guide`."""

from collections.abc import Mapping, Sequence

from graphstore.analyses.stamps import end_requests
from learners.registry import answered_tasks
from scoregraph.errors import InputError
from scoregraph.model.notated import NOTATED_TASKS
from workers.labels.guiding import guide_score
from workers.labels.renewal import submit_renewal, tasks_to_renew
from workers.models.backlog import advance_backlog
from workers.models.serving import NOTATION, serving_score
from workers.pipeline.orders import outdated_tasks
from workers.pipeline.stages import analyse_again
from workers.runtime.context import Context
from workers.runtime.lease import Lease


def run_inference(context: Context, lease: Lease) -> None:
    """Analyse the job's scores. One that fails does not stop the others, but fails the job."""
    job, errors = lease.job, {}
    scores = job.request.get("scores", [job.score_id])
    renew = job.kind == "reanalyse" or bool(job.request.get("renew")) or context.settings.reanalyze
    if requested := job.request.get("requested"):
        errors = {x: error for x in scores if (error := _unserved(context, x, requested))}
        tasks = {x: _with_notation(requested) for x in scores if x not in errors}
    else:
        tasks = outdated_tasks(context, scores, renew=renew, only=job.request.get("tasks", ()))
    revisions = {x: context.store.revision(x) for x in tasks if job.kind == "reanalyse"}
    errors |= analyse_again(context, tasks)
    errors = _in_vain(context, revisions) | errors
    if renew and not requested:
        end_requests(context.database, [x for x in scores if x not in errors])
    if len(scores) > 1:
        errors = {x: f"Score {x} could not be analysed: {error}" for x, error in errors.items()}
    if errors:
        raise InputError(" ".join(errors.values()))
    context.jobs.finish(job.id, lease.owner, {"scores": scores} if job.kind == "infer" else {})


def _in_vain(context: Context, revisions: Mapping[str, str]) -> dict[str, str]:
    """The scores that are unchanged and still stale, which the backlog would repeat for ever."""
    stale = outdated_tasks(context, revisions, renew=True)
    return {
        score_id: f"Analysing it again has left {', '.join(tasks)} stale. Please report this."
        for score_id, tasks in stale.items()
        if context.store.revision(score_id) == revisions[score_id]
    }


def _unserved(context: Context, score_id: str, tasks: Sequence[str]) -> str | None:
    served = answered_tasks(serving_score(context, score_id).models)
    if missing := sorted(set(tasks).difference(served)):
        return f"No model for {missing[0]} serves its corpus. Put one to use there."
    return None


def _with_notation(tasks: Sequence[str]) -> list[str]:
    """What the file states is stored too, since it goes before a prediction."""
    return [NOTATION, *tasks] if set(tasks) & set(NOTATED_TASKS) else list(tasks)


def run_reanalysis(context: Context, lease: Lease) -> None:
    """One score of the backlog, and then the next one's job. After a failure the sweep goes on."""
    run_inference(context, lease)
    advance_backlog(context)


def run_renewal(context: Context, lease: Lease) -> None:
    """Renew what rests on people's labels. A guiding correction that waits asks afterwards."""
    score_id = str(lease.job.score_id)
    tasks = tasks_to_renew(context, score_id)
    is_due = tasks and not context.jobs.waiting(score_id, ("guide",))
    if is_due and (errors := analyse_again(context, {score_id: tasks})):
        raise InputError(errors[score_id])
    context.jobs.finish(lease.job.id, lease.owner, {})


def run_guidance(context: Context, lease: Lease) -> None:
    """The result counts the labels that the model has changed around people's corrections."""
    changed = guide_score(context, str(lease.job.score_id))
    context.jobs.finish(lease.job.id, lease.owner, {"changed": changed})
    submit_renewal(context, str(lease.job.score_id))
