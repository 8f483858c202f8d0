"""`tokens`."""

from dataclasses import asdict
from typing import Annotated

import typer

from api.cli.console import JsonFlag, print_json, print_table, remark, say
from api.tokens import TokenFile

app = typer.Typer(help="List, create and revoke the tokens that other accounts and machines need.")


def _file() -> TokenFile:
    from scoregraph.settings import load_settings

    return TokenFile(load_settings().folder() / "tokens.json")


@app.callback(invoke_without_command=True)
def _default(context: typer.Context, as_json: JsonFlag = False) -> None:
    if context.invoked_subcommand is None:
        list_tokens(as_json)


@app.command("list")
def list_tokens(as_json: JsonFlag = False) -> None:
    """List the tokens by name."""
    tokens = _file().tokens()
    if as_json:
        print_json([{k: v for k, v in asdict(t).items() if k != "sha256"} for t in tokens])
    else:
        print_table(("name", "role", "created"), ((t.name, t.role, t.created) for t in tokens))


@app.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what the token is for.")],
    role: Annotated[str, typer.Option(help="reader, editor or admin.")] = "reader",
) -> None:
    """Create a token and print it."""
    say(_file().create(name, role))
    remark("Only its hash is stored, so it cannot be shown again.")


@app.command()
def revoke(name: str) -> None:
    """Revoke a token at once."""
    _file().revoke(name)
    say(f"The token {name!r} is revoked.")
