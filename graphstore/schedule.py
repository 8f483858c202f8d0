"""When each task's labels were last checked for retraining, kept on the `Store` node."""

from datetime import UTC, datetime

from graphstore.database import Database

_PREFIX = "labels_checked_"


def last_checks(database: Database) -> dict[str, datetime]:
    """The time for each task that has one."""
    found = database.read("MATCH (s:Store {name: 'scoregraph'}) RETURN properties(s) AS store")
    return {
        key.removeprefix(_PREFIX): value.to_native().astimezone(UTC)
        for row in found
        for key, value in row["store"].items()
        if key.startswith(_PREFIX)
    }


def record_check(database: Database, task: str, moment: datetime) -> None:
    """Note that a task's labels were checked at `moment`, which has a time zone."""
    query = "MATCH (s:Store {name: 'scoregraph'}) SET s += $times"
    database.write(query, times={_PREFIX + task: moment})
