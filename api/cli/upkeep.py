"""`reanalyze` and `reread`: bringing stored scores up to today's models and readers."""

import time
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.console import JsonFlag, complain, print_json, progress_bar, remark, say
from api.cli.session import connected
from scoregraph.errors import InputError, NotFoundError

if TYPE_CHECKING:
    from workers.library.rereading import Change
    from workers.models.backlog import Backlog
    from workers.runtime.context import Context

ScoresArgument = Annotated[list[str] | None, typer.Argument(help="Score ids; by default all.")]
_SHORTEST_PAUSE, _LONGEST_PAUSE = 1, 10
"""Seconds between two looks at the backlog."""
_PAUSE_PER_BUSY_SECOND = 9
"""A look reads every score's layers, and is to take no more than a tenth of the time."""


def reanalyze(
    scores: ScoresArgument = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Also the scores that were stored with --no-analyze.")
    ] = False,
    detach: Annotated[bool, typer.Option("--detach", help="Queue them and return.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Analyse again whatever is missing or stale, also where that is held back or has failed."""
    from graphstore.scores.catalog import list_scores
    from workers.models.backlog import backlog, request_reanalysis

    with connected() as context:
        if everything and not scores:
            scores = [score.id for score in list_scores(context.database)[1]]
        chosen = request_reanalysis(context, scores or None)
        left = backlog(context) if detach or not chosen else _awaited(context, len(chosen))
    failed = [score for score in left.failed if score.score_id in chosen]
    for score in failed:
        complain(f"{score.title} ({score.score_id}): {score.error}")
    if as_json:
        print_json({"scores": chosen, "failed": failed})
    elif not chosen:
        say("All layers are up to date.")
    elif detach:
        say(f"Scores queued: {len(chosen)}. `scoregraph status` shows how many are left.")
    else:
        say(f"Scores analysed again: {len(chosen) - len(failed)}; failed: {len(failed)}.")
    raise typer.Exit(1 if failed else 0)


def _awaited(context: "Context", total: int) -> "Backlog":
    from workers.models.backlog import advance_backlog, backlog

    with progress_bar() as bar:
        line = bar.add_task("Analysing", total=total)
        while True:
            started = time.monotonic()
            left = backlog(context)
            if not left.requested:
                break
            bar.update(line, completed=max(total - left.requested, 0))
            context.check_room()
            advance_backlog(context)
            pause = _PAUSE_PER_BUSY_SECOND * (time.monotonic() - started)
            time.sleep(min(max(pause, _SHORTEST_PAUSE), _LONGEST_PAUSE))
        bar.update(line, completed=total)
    return left


def reread(
    scores: ScoresArgument = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only list the scores that would change.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Read the stored files again, and mend the scores and labels that now read otherwise."""
    from graphstore.scores.catalog import list_scores
    from graphstore.scores.originals import read_earlier
    from workers.library.rereading import reread

    changes, failures = [], 0
    with connected() as context, progress_bar() as bar:
        ids = scores or [score.id for score in list_scores(context.database)[1]]
        # A run that was interrupted goes on with the scores that it has not reached.
        due = read_earlier(context.database)
        for score_id in bar.track(sorted(ids, key=lambda x: x not in due), description="Reading"):
            try:
                if change := reread(context, score_id, dry_run=dry_run, warn=remark):
                    changes.append(change)
            except (InputError, NotFoundError) as error:
                complain(f"{score_id} stays as it is. {error}")
                failures += 1
    if as_json:
        print_json(changes)
    else:
        for change in changes:
            say(_described(change))
            for label in change.left_behind:
                remark(f"  No longer fits, and stays with the old edition: {label}")
        say(f"Scores read: {len(ids) - failures}, of which {len(changes)} read otherwise now.")
    raise typer.Exit(1 if failures else 0)


def _described(change: "Change") -> str:
    outcomes = {None: "would change", change.score_id: "is mended"}
    outcome = outcomes.get(change.new_id, f"is now {change.new_id}")
    text = f"{change.title} ({change.score_id}) {outcome}; {change.share:.1%} of notes stay."
    if change.annotations:
        text += f" The labels of {', '.join(change.annotations)} read otherwise."
    if change.signs:
        text += f" Its {' and '.join(change.signs)} are read now."
    return text
