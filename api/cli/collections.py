"""`collections`: listing the public collections, and adding one to the library."""

import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.console import (
    JsonFlag,
    complain,
    confirmed,
    print_json,
    print_table,
    remark,
    remark_some,
    say,
)
from api.cli.options import checked, listing_group
from api.cli.session import awaited, connected
from scoregraph.errors import InputError, UnavailableError

if TYPE_CHECKING:
    from ingest.collections.known import Collection
    from workers.library.collections import Offer


def list_offers(as_json: JsonFlag = False) -> None:
    """List the collections with size, licence and credit. This needs no running platform."""
    from workers.library.collections import bare_offers, offers

    found = bare_offers()
    with suppress(UnavailableError), connected() as context:
        found = offers(context)
    if as_json:
        print_json(found)
        return
    rows = [
        (x.name, _content(x), _size(x), x.labelled or "", x.licence, x.credit, _state(x))
        for x in found
    ]
    header = ("name", "content", "scores", "labelled", "licence", "credit", "stored")
    shown = len(header) if any(row[-1] for row in rows) else -1
    print_table(header[:shown], [row[:shown] for row in rows], whole=1)
    for offer in (offer for offer in found if offer.remarks):
        attached = [f"Attached in this library: {offer.attached:,}."] if offer.attached else []
        say(" ".join([f"{offer.name}:", *offer.remarks, *attached]))
    remark("NC is for non-commercial use only. `scoregraph collections add NAME` adds one.")


app = listing_group(
    "List the public collections of scores, or add one to the library.", list_offers
)


def _size(offer: "Offer | Collection") -> str:
    return f"{offer.scores:,}" if offer.scores else f"at least {offer.labelled:,}"


def _content(offer: "Offer") -> str:
    return f"{offer.title}, with {offer.labels}" if offer.labels else offer.title


def _state(offer: "Offer") -> str:
    count = f"{offer.stored:,}" if offer.stored else ""
    if offer.adding is None or offer.adding.state == "done":
        return count
    return f"{count} ({'stopped' if offer.adding.state == 'failed' else 'being added'})".strip()


@app.command()
def add(
    name: Annotated[str, typer.Argument(help="As `collections` lists it.")],
    mirror: Annotated[
        str | None,
        typer.Option("--from", metavar="URL_OR_PATH", help="A git repository that mirrors it."),
    ] = None,
    corpus: Annotated[str | None, typer.Option(help="By default the collection's name.")] = None,
    analyze: Annotated[bool, typer.Option(help="Run the models on each score.")] = True,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask about the licence.")] = False,
    as_json: JsonFlag = False,
    with_deleted: Annotated[
        bool, typer.Option("--with-deleted", help="Bring back the scores that were deleted.")
    ] = False,
) -> None:
    """Download a collection, store and analyse it. Run it again to go on after a break."""
    from ingest.collections.git import local_folder, mirror_url
    from ingest.collections.known import collection_named
    from workers.library.collections import Order, add_collection, adding

    collection = collection_named(name)
    url = None if mirror is None else mirror_url(mirror)
    if url and (folder := local_folder(url)) and not folder.is_dir():
        raise InputError(f"{mirror}: there is no such folder. --from takes a git repository.")
    given = {"mirror": url, "corpus": corpus, "analyze": analyze, "with_deleted": with_deleted}
    order = checked(Order, given)
    with connected() as context:
        _show_terms(collection, ask=not yes and sys.stdin.isatty())
        outcome = adding(awaited(context, add_collection(context, name, order)))
    if outcome.error:
        raise InputError(outcome.error)
    remark_some(outcome.warnings)
    for error in outcome.errors:
        complain(error)
    if outcome.attached:
        remark(f"Analyses of when-in-rome attached to other collections: {outcome.attached:,}.")
    if outcome.deleted:
        remark(f"Left out as deleted: {outcome.deleted}. --with-deleted brings them back.")
    if outcome.warned:
        remark(f"Files with warnings, which their scores' pages show: {outcome.warned}.")
    if as_json:
        print_json(outcome)
    else:
        counts = f"{outcome.new} new, {outcome.known} already stored, {len(outcome.errors)} failed"
        say(f"Scores in the corpus {outcome.corpus}: {counts}.")
    raise typer.Exit(1 if outcome.errors else 0)


def _show_terms(collection: "Collection", *, ask: bool) -> None:
    labels = f", {collection.labelled:,} with {collection.labels}" if collection.labels else ""
    remark(f"{collection.title}, {_size(collection)} scores{labels}")
    remark(f"Credit: {collection.credit}\nLicence: {collection.licence}")
    remark_some(collection.remarks)
    if not collection.non_commercial:
        return
    remark("What is under an NC licence is for non-commercial use only.")
    if ask and not confirmed("Download them on these terms?"):
        raise InputError("Nothing is downloaded. Answer y, or add --yes.")
