"""Saying which kind of music a score is, and choosing otherwise for scores or for a corpus."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from graphstore.analyses.stamps import read_stamps
from graphstore.database import Transaction
from graphstore.jobs import Job
from graphstore.scores.catalog import prune
from graphstore.scores.editing import set_facts
from graphstore.scores.idioms import choose_for_corpus, corpus_idioms, read_unchosen
from learners.registry import default_tasks
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.document import mode_record
from scoregraph.model.idiom_rules import idiom_of
from scoregraph.model.idioms import WITHHELD, Idiom, IdiomSource
from scoregraph.model.score import Score
from workers.models.conventions import submit_analyses
from workers.models.serving import models_in_use
from workers.runtime.context import Context

_SCORES_PER_TRANSACTION = 200


@dataclass(frozen=True)
class Automatic:
    """What a score's notes say."""

    idiom: Idiom
    reason: str


@dataclass(frozen=True)
class IdiomReport:
    """A score's idiom, and what follows from it."""

    idiom: Idiom
    reason: str
    source: IdiomSource
    corpus: str | None
    """The one whose choice holds, or would hold without the score's own."""
    automatic: Automatic
    default_tasks: list[str]
    on_request: list[str]
    """The tasks that the idiom withholds, and that nobody has asked for."""
    requested: list[str]
    """Those that it withholds, but that are kept up because somebody wants them."""
    mode: dict[str, Any] | None
    """Of modal polyphony, as the JSON document has it."""
    job_ids: list[str]
    """The jobs that are about to change the model's layers."""


def report_idiom(context: Context, score: Score) -> IdiomReport:
    """For a stored score."""
    idiom, unchosen = idiom_of(score), read_unchosen(context.database, score.id)
    stamps = context.store.snapshot(score.id, lambda tx: read_stamps(tx, [score.id]))[score.id]
    models = models_in_use(context).serving(stamps.corpora).models
    defaults = default_tasks(models, spelled=score.spelled, idiom=idiom.name)
    requested = [task for task in WITHHELD[idiom.name] if task in stamps.asked_for]
    # Numerals have their keys in them.
    needless = ["keys"] if "harmony" in (*defaults, *requested) else []
    return IdiomReport(
        idiom=idiom.name,
        reason=idiom.reason,
        source=idiom.source,
        corpus=unchosen.corpus,
        automatic=Automatic(unchosen.found.name, unchosen.found.reason),
        default_tasks=defaults,
        on_request=[task for task in WITHHELD[idiom.name] if task not in (*requested, *needless)],
        requested=requested,
        mode=mode_record(score) if idiom.name == "modal polyphony" else None,
        job_ids=context.jobs.open_for(score.id),
    )


def choose_idiom(
    context: Context, idiom: Idiom | None, score_ids: Sequence[str] = (), corpus: str | None = None
) -> list[Job]:
    """Choose for some scores, or for a corpus and all that join it. None takes a choice back.

    A score's own choice goes before its corpus's. Returns the jobs that bring the model's layers
    in line. People's labels stay.
    """
    if bool(score_ids) == (corpus is not None):
        raise InputError("Choose the idiom either for scores, by their ids, or for a corpus.")
    if corpus is None:
        ids = list(dict.fromkeys(score_ids))
        context.store.changing(ids, partial(_choose_for_scores, ids, idiom))
    elif corpus in corpus_idioms(context.database):
        ids = choose_corpus_idiom(context, corpus, idiom)
        prune(context.database)
    else:
        raise NotFoundError(f"There is no corpus {corpus!r}.")
    return follow_idioms(context, ids)


def _choose_for_scores(score_ids: Sequence[str], idiom: Idiom | None, tx: Transaction) -> None:
    for score_id in score_ids:
        set_facts(tx, score_id, {"idiom": idiom})


def choose_corpus_idiom(context: Context, corpus: str, idiom: Idiom | None) -> list[str]:
    """Returns its scores, which have their new idioms but still their old layers."""
    ids = choose_for_corpus(context.database, corpus, idiom)
    for start in range(0, len(ids), _SCORES_PER_TRANSACTION):
        context.store.restamp(ids[start : start + _SCORES_PER_TRANSACTION])
    return ids


def follow_idioms(context: Context, score_ids: Sequence[str]) -> list[Job]:
    """Queue those of the analysed scores whose layers were made for another kind of music."""
    found = context.database.reading(lambda tx: read_stamps(tx, score_ids))
    behind = [name for name, x in found.items() if x.is_kept and (x.has_other_idiom or x.surplus)]
    return submit_analyses(context, behind, {"renew": True})
