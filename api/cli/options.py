"""What the commands share in reading their options."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from pydantic import BaseModel, ValidationError

from api.cli.console import JsonFlag
from scoregraph.errors import InputError
from scoregraph.model.idioms import IDIOMS

Model = TypeVar("Model", bound=BaseModel)

# The filters of the library.
Words = Annotated[
    list[str] | None, typer.Argument(help="Of the title, composer, tags or catalogue number.")
]
OfCorpus = Annotated[str | None, typer.Option(help="Only this corpus.")]
OfComposer = Annotated[str | None, typer.Option(help="Only this composer.")]
OfTag = Annotated[str | None, typer.Option(help="Only scores with this tag.")]
OfWork = Annotated[str | None, typer.Option(help="Only the movements of this work's id.")]
FirstYear = Annotated[int | None, typer.Option(min=-9999, max=9999, help="First year.")]
LastYear = Annotated[int | None, typer.Option(min=-9999, max=9999, help="Last year.")]
OfIdiom = Annotated[str | None, typer.Option(help=f"Only this idiom: {', '.join(IDIOMS)}.")]

IdOrFile = Annotated[str, typer.Argument(help="A stored score's id, or a score file.")]


def names_a_file(name: str) -> bool:
    """Whether an `IdOrFile` is a file, also a missing one. An id has only letters and digits."""
    return not name.isalnum() or Path(name).is_file()


def refuse_json_with_csv(as_json: bool, as_csv: bool) -> None:
    """A command prints in one format."""
    if as_json and as_csv:
        raise InputError("Choose either --json or --csv.")


def checked(model: type[Model], given: dict[str, Any]) -> Model:
    """The options as the request that a route takes too."""
    try:
        return model(
            **{k: v for k, v in given.items() if k in model.model_fields and v is not None}
        )
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"--{str(fault['loc'][0]).replace('_', '-')}: {fault['msg']}.") from None


def listing_group(help_text: str, listing: Callable[[bool], None]) -> typer.Typer:
    """A group with the command `list`, which also runs if no command is named."""
    app = typer.Typer(help=help_text)
    app.command("list")(listing)

    @app.callback(invoke_without_command=True)
    def _list(invoked: typer.Context, as_json: JsonFlag = False) -> None:
        if invoked.invoked_subcommand is None:
            listing(as_json)

    return app
