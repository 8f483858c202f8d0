"""The process in which users' queries run, so that a huge value costs only this process.

It reads one JSON line with the connection, then answers each line of a request with one line.
"""

import json
import logging
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from neo4j.exceptions import Neo4jError

from graphstore.cypher.guard import check_plan, too_slow, too_slow_to_plan
from graphstore.cypher.values import to_json
from graphstore.database import PATIENT_SECONDS, Address, Database
from scoregraph.errors import InputError, ScoregraphError, StorageError

_EXPLAIN = "EXPLAIN\n"


def plan(
    database: Database, query: str, parameters: dict[str, Any], *, seconds: float
) -> dict[str, Any]:
    """Check the plan of a query whose tokens have passed. The server keeps it for `execute`."""
    with database.session(read_only=True) as session:
        with session.begin_transaction(timeout=seconds) as tx:
            summary = tx.run(_EXPLAIN + query, parameters).consume()
        check_plan(summary.query_type, summary.plan)
    return {}


def execute(
    database: Database,
    query: str,
    parameters: dict[str, Any],
    *,
    seconds: float,
    rows: int | None,
    size: int,
    ids: bool = False,
    spool: str | None = None,
) -> dict[str, Any]:
    """Run a query whose plan has passed, up to `rows` rows and `size` bytes of JSON.

    With `spool`, the rows go into that file, a line each, and not into the answer.
    """
    database.catch_up()
    with database.session(
        read_only=True, fetch_size=min(rows + 1, 500) if rows else 500
    ) as session:
        tx = session.begin_transaction(timeout=seconds)
        try:
            result = tx.run(query, parameters)
            found = ([to_json(value, ids=ids) for value in record] for record in result)
            columns = list(result.keys())
            if spool is None:
                return {"columns": columns, **_first_rows(found, rows, size)}
            _write_rows(found, spool, size)
            return {"columns": columns, "rows": [], "truncated": False}
        finally:
            # Closing without a commit rolls back.
            tx.close()


def _first_rows(found: Iterable[list[Any]], most: int | None, size: int) -> dict[str, Any]:
    rows: list[list[Any]] = []
    for row in found:
        size -= len(json.dumps(row))
        if len(rows) == most or size < 0:
            return {"rows": rows, "truncated": True}
        rows.append(row)
    return {"rows": rows, "truncated": False}


def _write_rows(found: Iterable[list[Any]], spool: str, size: int) -> None:
    written = 0
    try:
        # The caller owns the file. If it has given up and removed it, no new one is made.
        with Path(spool).open("r+") as file:
            for row in found:
                written += file.write(json.dumps(row) + "\n")
                if written > size:
                    raise InputError(
                        f"The result is larger than the {size / 10**6:,.0f} MB that there is room "
                        "for. Return less per row, or ask for it in parts."
                    )
    except OSError as error:
        raise StorageError(f"The result cannot be kept in {spool}: {error.strerror}.") from None


def _explained(error: Neo4jError, step: str, seconds: float) -> ScoregraphError:
    code = error.code or ""
    if "TransactionTimedOut" in code:
        return too_slow_to_plan(seconds) if step == "plan" else too_slow(seconds)
    if "OutOfMemory" in code:
        return InputError("The query needs more memory than a transaction may have.")
    return InputError(_without_prefix(error.message or code))


def _without_prefix(message: str) -> str:
    """Count lines and offsets in the user's query, which had `EXPLAIN` put before it."""

    def place(found: re.Match[str]) -> str:
        return f"(line {int(found[1]) - 1}, column {found[2]})"

    return re.sub(r"\(line (\d+), column (\d+) \(offset: \d+\)\)", place, message, count=1)


def main() -> None:
    logging.disable()
    connection = json.loads(sys.stdin.readline())
    timeout = connection.pop("timeout", PATIENT_SECONDS)
    database = Database(Address(**connection), timeout=timeout)
    for line in sys.stdin:
        request = json.loads(line)
        step = request.pop("step")
        try:
            try:
                answer = (
                    plan(database, **request) if step == "plan" else execute(database, **request)
                )
            except Neo4jError as error:
                raise _explained(error, step, request["seconds"]) from None
            except (OverflowError, ValueError, RecursionError) as error:
                raise InputError(f"A value cannot be sent or read: {error}") from None
        except ScoregraphError as error:
            answer = {"error": type(error).__name__, "message": str(error)}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
