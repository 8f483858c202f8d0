"""What the commands share in reading their options."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

import typer
from pydantic import BaseModel, ValidationError

from api.cli.console import JsonFlag
from scoregraph.errors import InputError
from scoregraph.model.idioms import IDIOMS

Model = TypeVar("Model", bound=BaseModel)
OfIdiom = Annotated[str | None, typer.Option(help=f"Only this idiom: {', '.join(IDIOMS)}.")]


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
