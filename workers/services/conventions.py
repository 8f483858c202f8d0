"""Choosing, corpus by corpus, whose habits of labelling the models follow."""

from dataclasses import dataclass

from graphstore.jobs import Job
from graphstore.scores import conventions
from scoregraph.errors import InputError, NotFoundError
from workers.runtime.context import Context
from workers.services.registry import active_models

GENERAL = "general"
_SCORES_PER_JOB = 10
"""So that uploads and corrections get their turn in between."""


@dataclass(frozen=True)
class Conventions:
    """What can be chosen, and what holds for each corpus."""

    known: list[str]
    corpora: dict[str, str]


def convention_of(context: Context, score_id: str) -> str:
    """What was chosen for the score's corpus. Without a choice, a training corpus has its own."""
    return conventions.of_score(context.database, score_id)


def list_conventions(context: Context) -> Conventions:
    """Of the harmony and form models in use. The others' corpora hardly differ in their habits."""
    models = active_models(context)
    learned = {
        x for task in ("harmony", "form") for x in models[task].card.vocabulary["conventions"]
    }
    known = [GENERAL, *sorted(learned - {""})]
    corpora = {
        corpus: choice or (corpus if corpus in known else GENERAL)
        for corpus, choice in conventions.chosen(context.database).items()
    }
    return Conventions(known, corpora)


def choose_convention(context: Context, corpus: str, convention: str) -> list[Job]:
    """Returns the jobs that analyse the corpus's scores again. People's labels stay."""
    if convention not in (known := list_conventions(context).known):
        raise InputError(f"The convention {convention!r} is none of {', '.join(known)}.")
    if (scores := conventions.choose(context.database, corpus, convention)) is None:
        raise NotFoundError(f"There is no corpus {corpus!r}.")
    groups = (scores[i : i + _SCORES_PER_JOB] for i in range(0, len(scores), _SCORES_PER_JOB))
    jobs = [context.jobs.create("infer", {"scores": group, "anew": True}) for group in groups]
    context.send(jobs)
    return jobs
