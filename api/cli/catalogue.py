"""`composers` and `works`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.console import JsonFlag, print_json, print_records, print_table, remark
from api.cli.options import OfComposer, checked, listing_group
from api.cli.session import connected
from scoregraph.catalogue.years import shown_years
from scoregraph.errors import InputError

if TYPE_CHECKING:
    from graphstore.scores.composers import ComposerSummary


Name = Annotated[str, typer.Argument(help="The composer, in any spelling that a score has.")]


def list_stored(as_json: JsonFlag = False) -> None:
    """List the composers by family name, and those who may be one person."""
    from workers.library.composers import list_composers

    with connected() as context:
        _show(list_composers(context.database), as_json=as_json)


app = listing_group("List, edit, merge and split composers.", list_stored)


@app.command()
def edit(
    composer: Name,
    name: Annotated[str | None, typer.Option(help="The name to show from now on.")] = None,
    born: Annotated[str | None, typer.Option(help='A year. "" takes it away.')] = None,
    died: Annotated[str | None, typer.Option(help='A year. "" takes it away.')] = None,
    wikidata: Annotated[str | None, typer.Option(help="An id such as Q254.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Change a composer's name, dates or Wikidata id."""
    from workers.library.composers import ComposerEdit, edit_composer

    given = {"name": name, "born": born, "died": died, "wikidata": wikidata}
    if all(value is None for value in given.values()):
        raise InputError("Give --name, --born, --died or --wikidata.")
    change = checked(ComposerEdit, given | {"composer": composer})
    with connected() as context:
        _show([edit_composer(context.database, change)], as_json=as_json)


@app.command()
def merge(
    names: Annotated[list[str], typer.Argument(help="The composers who go.")],
    into: Annotated[str, typer.Option(help="The composer who stays.")],
    as_json: JsonFlag = False,
) -> None:
    """Make one composer of several. Later files with any of the names go to that one too."""
    from workers.library.composers import Merger, merge_composers

    merger = checked(Merger, {"names": names, "into": into})
    with connected() as context:
        _show([merge_composers(context.database, merger)], as_json=as_json)


@app.command()
def split(
    composer: Name,
    spelling: Annotated[
        list[str] | None, typer.Option(help="The scores that spell the name so; may be repeated.")
    ] = None,
    score: Annotated[list[str] | None, typer.Option(help="A score's id; may be repeated.")] = None,
    to: Annotated[
        str | None, typer.Option(help="Their composer's name; by default the spelling.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Give some of a composer's scores to another person."""
    from workers.library.composers import Split, split_composer

    given = checked(Split, {"composer": composer, "spellings": spelling, "ids": score, "to": to})
    with connected() as context:
        _show([split_composer(context.database, given)], as_json=as_json)


def works(
    words: Annotated[list[str] | None, typer.Argument(help="Of the title or composer.")] = None,
    composer: OfComposer = None,
    as_json: JsonFlag = False,
) -> None:
    """List the works that have movements. `scores list --work ID` lists those."""
    from graphstore.scores.works import list_works

    with connected() as context:
        _, found = list_works(context.database, composer=composer, text=" ".join(words or ()))
    rows = [(w.id, w.title, w.composer, shown_years(w.year, w.year_end), w.scores) for w in found]
    print_records(
        found, ("id", "work", "composer", "year", "scores"), rows, as_json=as_json, whole=1
    )


def _show(composers: Sequence["ComposerSummary"], *, as_json: bool) -> None:
    if as_json:
        print_json(composers)
        return
    rows = []
    for x in composers:
        others = "; ".join(name for name in x.spellings if name != x.name)
        rows.append((x.name, x.born, x.died, x.wikidata, x.scores, others))
    print_table(("name", "born", "died", "Wikidata", "scores", "also written"), rows)
    pairs = {tuple(sorted((x.name, other))) for x in composers for other in x.perhaps}
    for first, second in sorted(pairs):
        remark(f"{first} and {second} may be one person. `scoregraph composers merge` joins them.")
