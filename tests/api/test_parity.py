"""A command and the client take every field of their route."""

import inspect

import pytest
import typer

from api.cli import app
from api.web.app import create_app
from scoregraph.client import Client
from scoregraph.settings import Settings

PAGING = "offset limit"

# A route; its command, and the fields that it has under another name or has no use for.
COMMANDS = [
    ("POST /search", "search", "format"),
    ("GET /statistics/{table}", "statistics", "format"),
    ("GET /statistics/{table}/comparison", "statistics", "format first=compare second=compare"),
    ("GET /scores", "scores list", f"q=words {PAGING}"),
    ("GET /works", "works", f"q=words {PAGING}"),
    ("POST /scores", "ingest", "file=paths"),
    ("GET /scores/{score_id}", "export", "format=to"),
    ("POST /scores/{score_id}/annotations", "annotate", "file=files"),
    ("GET /scores/{score_id}/comparison", "compare", "format=as_csv"),
    ("POST /scores/{score_id}/explanations", "explain", ""),
    ("POST /analyses/list", "analyses list", "ids=scores"),
    ("POST /analyses/prefer", "analyses prefer", "ids=scores"),
    ("POST /analyses/remove", "analyses remove", "ids=scores"),
    ("POST /collections/{name}", "collections add", "from=mirror"),
    ("PATCH /composers", "composers edit", ""),
    ("POST /composers/merge", "composers merge", ""),
    ("POST /composers/split", "composers split", "spellings=spelling ids=score"),
    ("GET /scores/{score_id}/relatives", "relatives", ""),
    ("GET /network", "network", "q=words format=out"),
    ("POST /cypher", "cypher", "parameters=param format=as_csv all_rows ids"),
]
METHODS = [
    ("POST /search", "search", ""),
    ("GET /statistics/{table}", "statistics", ""),
    ("GET /statistics/{table}/comparison", "difference", ""),
    ("GET /scores", "scores", PAGING),
    ("POST /scores", "add", "file=path"),
    ("GET /scores/{score_id}", "download", "format=to"),
    ("GET /scores/{score_id}", "labels", "format rebuilt unfold harmony_as motif"),
    (
        "GET /scores/{score_id}/excerpt",
        "excerpt",
        "onset=place duration=place first=place last=place lit=place whole format paper download",
    ),
    ("POST /scores/{score_id}/annotations", "annotate", "file=path"),
    ("POST /analyses/prefer", "prefer", "ids=scores"),
    ("POST /analyses/remove", "remove_analysis", "ids=scores"),
    ("GET /scores/{score_id}/relatives", "relatives", "limit"),
    ("GET /network", "network", ""),
]


@pytest.fixture(scope="module")
def fields(tmp_path_factory):
    """The names in each route's query and body."""
    described = create_app(Settings(home=tmp_path_factory.mktemp("home"))).openapi()

    def of_route(route):
        method, path = route.split()
        operation = described["paths"][f"/api/v1{path}"][method.lower()]
        names = {x["name"] for x in operation.get("parameters", ()) if x["in"] == "query"}
        for body in operation.get("requestBody", {}).get("content", {}).values():
            model = body["schema"]["$ref"].rpartition("/")[2]
            names |= described["components"]["schemas"][model]["properties"].keys()
        return names

    return of_route


def needed(names, otherwise):
    own_names = dict(entry.partition("=")[::2] for entry in otherwise.split())
    return {own_names.get(name, name) for name in names} - {""}


@pytest.mark.parametrize(("route", "name", "otherwise"), COMMANDS)
def test_a_command_has_the_fields_of_its_route(fields, route, name, otherwise):
    command = typer.main.get_command(app)
    for word in name.split():
        command = command.commands[word]
    assert needed(fields(route), otherwise) - {option.name for option in command.params} == set()


@pytest.mark.parametrize(("route", "name", "otherwise"), METHODS)
def test_the_client_has_the_fields_of_a_route(fields, route, name, otherwise):
    parameters = inspect.signature(getattr(Client, name)).parameters
    hands_on_all = any(x.kind is x.VAR_KEYWORD for x in parameters.values())
    assert hands_on_all or needed(fields(route), otherwise) - parameters.keys() == set()
