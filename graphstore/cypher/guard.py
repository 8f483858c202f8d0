"""Deciding whether a query only reads the graph.

Neo4j Community has no roles, and no single check is enough. A READ transaction still runs
`SHOW USERS` and `TERMINATE TRANSACTIONS`. The plan calls `LOAD CSV` a read, and leaves out a
`CALL` that is nested in an expression. So the tokens and the plan must both pass.
"""

from collections.abc import Mapping
from typing import Any

from graphstore.cypher.size import tokens_within_limits
from graphstore.cypher.tokens import Token
from scoregraph.errors import InputError, QueryRefusedError, QueryTimeoutError

PROCEDURES = frozenset(
    {
        "db.labels",
        "db.propertyKeys",
        "db.relationshipTypes",
        "db.schema.nodeTypeProperties",
        "db.schema.relTypeProperties",
        "db.schema.visualization",
        "db.index.fulltext.queryNodes",
        "db.index.vector.queryNodes",
    }
)
_FUNCTION_SPACES = frozenset(
    {"date", "datetime", "localdatetime", "localtime", "time", "duration", "point", "vector"}
)
"""Those of Cypher itself. A plug-in's functions may run queries or open files."""

_OPENINGS = frozenset({"MATCH", "OPTIONAL", "WITH", "UNWIND", "RETURN", "CALL"})
_WRITES = frozenset({"CREATE", "INSERT", "MERGE", "SET", "DELETE", "DETACH", "REMOVE", "FOREACH"})
_COMMANDS = frozenset({"SHOW", "TERMINATE", "USE", "DROP", "ALTER", "GRANT", "DENY", "REVOKE"})
_AFTER_A_NAME = frozenset({"", ":", ",", ".", ")", "]", "}", "=", "<", ">"})
"""What may follow a variable or key, but not the keyword of a clause."""
_BEFORE_A_NAME = frozenset({".", "$", ":", "AS"})
_OPERATORS = ("LoadCSV", "Show", "Terminate", "Transaction")

_READ_ONLY = "Cypher is read-only here, so {} is not allowed."


def check_tokens(query: str) -> None:
    """Check what can be told without the server."""
    tokens = tokens_within_limits(query)
    if tokens and tokens[-1].key == ";":
        tokens.pop()
    if not tokens:
        raise InputError("The query is empty.")
    for index, token in enumerate(tokens):
        before = tokens[index - 1].key if index else ""
        following = tokens[index + 1] if index + 1 < len(tokens) else None
        if token.key == ";":
            raise QueryRefusedError("Send one query at a time.")
        if token.key == "CALL" and before != ".":
            _check_call(tokens, index + 1)
        elif token.key == "LOAD" and following and following.key == "CSV":
            raise QueryRefusedError(_READ_ONLY.format("LOAD CSV"))
        elif token.key in _WRITES | _COMMANDS and before not in _BEFORE_A_NAME:
            if following and (following.is_name or following.key not in _AFTER_A_NAME):
                message = _READ_ONLY.format(token.key)
                if token.text.islower():
                    message += f" A variable of that name needs backticks: `{token.text}`."
                raise QueryRefusedError(message)
        elif token.is_name and before != ".":
            _check_function(tokens, index)
    if tokens[0].key not in _OPENINGS:
        openings = ", ".join(sorted(_OPENINGS))
        raise QueryRefusedError(f"A query starts with {openings}, not {tokens[0].text[:30]!r}.")


def _dotted_name(tokens: list[Token], start: int) -> tuple[str, int]:
    """The name that starts at a token, and the index after it."""
    end = start + 1
    while end + 1 < len(tokens) and tokens[end].key == "." and tokens[end + 1].is_name:
        end += 2
    return ".".join(token.text for token in tokens[start:end:2]), end


def _check_call(tokens: list[Token], start: int) -> None:
    # Anything but a name after CALL is a subquery, whose tokens are checked in their turn.
    if start < len(tokens) and tokens[start].is_name:
        name, _ = _dotted_name(tokens, start)
        if name not in PROCEDURES:
            allowed = ", ".join(sorted(PROCEDURES))
            raise QueryRefusedError(
                f"The procedure {name[:80]} is not allowed. These are: {allowed}."
            )


def _check_function(tokens: list[Token], start: int) -> None:
    name, end = _dotted_name(tokens, start)
    called = "." in name and end < len(tokens) and tokens[end].key == "("
    # In `n.grace AND (...)` the name ends before AND, so only a real call gets here.
    if called and name not in PROCEDURES and name.partition(".")[0].lower() not in _FUNCTION_SPACES:
        raise QueryRefusedError(f"The function {name[:80]} is not part of Cypher, so not allowed.")


def check_plan(query_type: str | None, plan: Mapping[str, Any] | None) -> None:
    """Check what `EXPLAIN` says of a query."""
    if query_type != "r" or plan is None:
        raise QueryRefusedError(_READ_ONLY.format("a query that writes or administers"))
    pending = [plan]
    while pending:
        operator = pending.pop()
        pending += operator.get("children", ())
        name = operator["operatorType"].partition("@")[0]
        if name.startswith(_OPERATORS):
            raise QueryRefusedError(_READ_ONLY.format(f"the operator {name}"))
        if name == "ProcedureCall":
            procedure = operator["args"].get("Details", "").partition("(")[0]
            if procedure not in PROCEDURES:
                raise QueryRefusedError(f"The procedure {procedure[:80]} is not allowed.")


def too_slow(seconds: float) -> QueryTimeoutError:
    """The error for a query that has missed its deadline."""
    return QueryTimeoutError(
        f"The query ran for more than {seconds:g} s. Narrow it, or raise SCOREGRAPH_CYPHER_TIMEOUT."
    )


def too_slow_to_plan(seconds: float) -> QueryTimeoutError:
    """The error for a query that has missed its deadline before it began to run."""
    return QueryTimeoutError(
        f"Neo4j could not plan the query in {seconds:g} s. Simplify it, split it up with WITH, or "
        "raise SCOREGRAPH_CYPHER_TIMEOUT."
    )
