"""`scores`: listing, editing, tagging, moving, replacing and deleting stored scores."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli.console import JsonFlag, confirmed, print_json, print_records, print_table, remark, say
from api.cli.library import ingest
from api.cli.options import (
    FirstYear,
    LastYear,
    OfComposer,
    OfCorpus,
    OfIdiom,
    OfTag,
    OfWork,
    Words,
    checked,
)
from api.cli.session import await_analyses, connected
from scoregraph.catalogue.years import shown_years
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.idioms import AUTOMATIC, IDIOMS, parse_choice

if TYPE_CHECKING:
    from graphstore.scores.catalog import ScoreSummary
    from graphstore.scores.deleting import Losses

app = typer.Typer(no_args_is_help=True, help="List, edit, tag, move, replace and delete scores.")

Ids = Annotated[list[str], typer.Argument(help="Score ids, as `scores list` shows them.")]


@app.command("list")
def list_stored(
    words: Words = None,
    corpus: OfCorpus = None,
    composer: OfComposer = None,
    tag: OfTag = None,
    ids: Annotated[bool, typer.Option("--ids", help="Print only the ids.")] = False,
    as_json: JsonFlag = False,
    work: OfWork = None,
    year_from: FirstYear = None,
    year_to: LastYear = None,
    idiom: OfIdiom = None,
) -> None:
    """List the scores, by composer and title."""
    from graphstore.scores.catalog import list_scores

    text = " ".join(words or ())
    with connected() as context:
        _, found = list_scores(
            context.database,
            text=text,
            corpus=corpus,
            composer=composer,
            tag=tag,
            work=work,
            year_from=year_from,
            year_to=year_to,
            idiom=idiom,
        )
    if ids:
        for score in found:
            say(score.id)
    else:
        _show(found, as_json=as_json)


@app.command()
def edit(
    scores: Ids,
    title: Annotated[str | None, typer.Option(help="For one score.")] = None,
    composer: Annotated[str | None, typer.Option(help='"" takes it away.')] = None,
    year: Annotated[str | None, typer.Option(help='1788 or 1838-1839. "" takes it away.')] = None,
    as_json: JsonFlag = False,
    catalogue: Annotated[str | None, typer.Option(help='Such as "K. 545".')] = None,
    work: Annotated[
        str | None, typer.Option(help="The title of the work that they are movements of.")
    ] = None,
    movement: Annotated[str | None, typer.Option(help="Its number in that work.")] = None,
) -> None:
    """Change the title, composer, year, catalogue number, work or movement."""
    given = {"title": title, "composer": composer, "year": year, "catalogue": catalogue}
    given |= {"work_title": work, "movement": movement}
    if all(value is None for value in given.values()):
        raise InputError("Give --title, --composer, --year, --catalogue, --work or --movement.")
    _amend(scores, given, as_json=as_json)


@app.command()
def tag(
    scores: Ids,
    add: Annotated[list[str] | None, typer.Option(help="A tag to add; may be repeated.")] = None,
    remove: Annotated[list[str] | None, typer.Option(help="A tag to take away.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Add tags, or take them away."""
    if not add and not remove:
        raise InputError("Give --add or --remove with a tag.")
    _amend(scores, {"add_tags": add, "remove_tags": remove}, as_json=as_json)


@app.command()
def move(
    scores: Ids,
    to: Annotated[str, typer.Option(help="The corpus to move to. It may be new.")],
    source: Annotated[
        str | None, typer.Option("--from", help="The corpus to leave; by default all others.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Move scores to another corpus, with their roles in training."""
    _amend(scores, {"corpus": to, "from_corpus": source}, as_json=as_json)


@app.command("idiom")
def show_or_choose_idiom(
    scores: Annotated[list[str] | None, typer.Argument(help="Score ids.")] = None,
    corpus: Annotated[
        str | None, typer.Option(help="This corpus, with the scores that join it later.")
    ] = None,
    choice: Annotated[
        str | None, typer.Option("--set", help=f"{', '.join(IDIOMS)}, or {AUTOMATIC}.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show which kind of music scores are and why, or choose it. It decides the default tasks.

    Without scores or a corpus, list what is chosen for each corpus.
    """
    from graphstore.scores.catalog import list_scores, score_summaries
    from graphstore.scores.idioms import corpus_idioms
    from workers.library.idioms import choose_idiom

    with connected() as context:
        if choice is not None:
            await_analyses(
                context, choose_idiom(context, parse_choice(choice), scores or (), corpus)
            )
        chosen = corpus_idioms(context.database)
        if scores:
            listed = score_summaries(context.database, list(dict.fromkeys(scores)))
        elif corpus in chosen:
            listed = list_scores(context.database, corpus=corpus)[1]
        elif corpus is not None and choice is None:
            raise NotFoundError(f"There is no corpus {corpus!r}.")
        elif as_json:
            return print_json(chosen)
        else:
            rows = [(name, idiom or AUTOMATIC) for name, idiom in chosen.items()]
            return print_table(["corpus", "idiom"], rows)
    reasons = [(x.id, x.title, x.idiom, x.mode, x.idiom_reason) for x in listed]
    header = ("id", "title", "idiom", "mode", "reason")
    print_records(listed, header, reasons, as_json=as_json, whole=1)


@app.command()
def replace(
    score: Annotated[str, typer.Argument(help="The stored score's id.")],
    file: Annotated[Path, typer.Argument(help="Its new edition.")],
    as_json: JsonFlag = False,
) -> None:
    """Replace a score by a new edition, which gets its labels, comments and tags."""
    ingest([file], as_json=as_json, replaces=score)


@app.command()
def delete(
    scores: Ids,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """Delete scores with their files, analyses and comments, after a confirmation."""
    from graphstore.scores.catalog import score_summaries
    from graphstore.scores.deleting import losses_of
    from workers.library.uploads import delete_score

    with connected() as context:
        listed = score_summaries(context.database, list(dict.fromkeys(scores)))
        doomed = losses_of(context.database, [score.id for score in listed])
        for score in doomed:
            remark(_losses(score))
        if not yes and not confirmed("Delete for good?"):
            raise InputError("Nothing is deleted. Answer y, or add --yes.")
        for score in doomed:
            delete_score(context, score.id, score.fingerprint)
    say(f"Scores deleted: {len(doomed)}.")


@app.command()
def credit(
    corpus: Annotated[str, typer.Argument(help="The corpus's name.")],
    text: Annotated[str, typer.Argument(help='Its makers and licence. "" takes it away.')],
) -> None:
    """Say whom citations credit for a corpus."""
    from workers.library.editing import Credit, credit_corpus

    with connected() as context:
        credit_corpus(context.store, checked(Credit, {"corpus": corpus, "credit": text}))
    say(f"Credit of {corpus}: {text or 'none'}")


def _amend(ids: list[str], given: dict[str, Any], *, as_json: bool) -> None:
    from workers.library.editing import Amendment, amend

    amendment = checked(Amendment, given)
    with connected() as context:
        _show(amend(context.store, ids, amendment), as_json=as_json)


def _show(scores: list["ScoreSummary"], *, as_json: bool) -> None:
    header = ("id", "title", "number", "composer", "year", "idiom", "corpus", "tags")
    print_records(scores, header, map(_row, scores), as_json=as_json, whole=1)


def _row(score: "ScoreSummary") -> tuple[str | None, ...]:
    years = shown_years(score.year, score.year_end)
    groups = (", ".join(score.corpora), ", ".join(score.tags))
    return (score.id, score.title, score.catalogue, score.composer, years, score.idiom, *groups)


def _losses(score: "Losses") -> str:
    work = {name: getattr(score, name) for name in ("annotations", "corrections", "comments")}
    facts = [f"{name}: {count}" for name, count in work.items() if count]
    if score.replaces:
        facts.append(f"the edition {score.replaces} takes its place")
    return f"{score.id}  {score.title}" + (f" ({'; '.join(facts)})" if facts else "")
