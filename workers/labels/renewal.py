"""Having a model's layers made anew, after people have changed what they rest on.

Patterns rest on harmonies, cadences and lines. Numerals, and all that builds on them, rest on the
figures and chord symbols, of which the first few may also change the score's idiom.
"""

from graphstore.analyses.stamps import Stamps, read_stamps, scores_being_corrected
from graphstore.jobs import Job
from learners.registry import runs_by_default
from workers.models.serving import IDIOM, models_in_use
from workers.runtime.context import Context


def _stamps(context: Context, score_id: str) -> Stamps | None:
    return context.database.reading(lambda tx: read_stamps(tx, [score_id])).get(score_id)


def tasks_to_renew(context: Context, score_id: str) -> list[str]:
    """Those whose layers no longer rest on what counts. In another idiom, all that are due."""
    if (stamps := _stamps(context, score_id)) is None:
        return []
    if stamps.has_other_idiom and stamps.is_kept:
        return models_in_use(context).serving(stamps.corpora).staleness(stamps).tasks
    tasks = [task for task in stamps.outrun if task not in stamps.surplus]
    return [IDIOM, *tasks] if stamps.has_other_idiom else tasks


def pending(context: Context, score_id: str) -> dict[str, bool]:
    """Whether the `patterns` and the `harmony` have yet to follow people's changes.

    `motifs` says whether the backlog is yet to bring the score's first ones.
    """
    stamps = context.store.snapshot(score_id, lambda tx: read_stamps(tx, [score_id]))[score_id]
    outrun = set(stamps.outrun).difference(stamps.surplus)
    is_default = runs_by_default("harmony", spelled=stamps.spelled, idiom=stamps.idiom)
    is_lacking = is_default and stamps.is_kept and "harmony" not in stamps.modelled
    is_coming = is_lacking and score_id in scores_being_corrected(context.database)
    return {
        "patterns": "patterns" in outrun,
        "harmony": "harmony" in outrun or is_coming,
        "motifs": _motifs_are_coming(context, score_id, stamps),
    }


def _motifs_are_coming(context: Context, score_id: str, stamps: Stamps) -> bool:
    is_default = runs_by_default("motifs", spelled=stamps.spelled, idiom=stamps.idiom)
    is_lacking = is_default and stamps.is_kept and "motifs" not in stamps.modelled
    return is_lacking and context.settings.reanalyze and not context.jobs.has_failed(score_id)


def submit_renewal(context: Context, score_id: str) -> Job | None:
    """Queue the job if it is due, unless a job that waits will see to it.

    While somebody types, each label would else renew the patterns and hold up the next one.
    """
    if not tasks_to_renew(context, score_id):
        return None
    if context.jobs.waiting(score_id, ("patterns", "guide")):
        return None
    job = context.jobs.create("patterns", {}, score_id=score_id)
    context.send([job])
    return job
