"""The connection to Neo4j."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import (
    AuthError,
    ClientError,
    ConfigurationError,
    DatabaseUnavailable,
    ServiceUnavailable,
    SessionExpired,
)

from scoregraph.errors import InputError, UnavailableError

Transaction = neo4j.ManagedTransaction
Row = dict[str, Any]
T = TypeVar("T")


@dataclass(frozen=True)
class Address:
    uri: str
    user: str
    password: str = field(repr=False)
    database: str = "neo4j"


def rows(tx: Transaction, query: str, /, **parameters: Any) -> list[Row]:
    result = tx.run(query, parameters)
    keys = result.keys()
    return [dict(zip(keys, record, strict=True)) for record in result]


def rows_unless_deleted(tx: Transaction, query: str, /, **parameters: Any) -> list[Row]:
    """No rows if the writer whose lock the query waits for deletes the node."""
    try:
        return rows(tx, query, **parameters)
    except ClientError as error:
        if error.code != "Neo.ClientError.Statement.EntityNotFound":
            raise
        return []


class Database:
    """A pool of connections, safe to share between threads but not across a fork."""

    def __init__(self, address: Address) -> None:
        self.address = address
        try:
            self._driver = neo4j.GraphDatabase.driver(
                address.uri,
                auth=(address.user, address.password),
                connection_timeout=5,
                max_transaction_retry_time=3,
                initial_retry_delay=0.1,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (ConfigurationError, ValueError) as error:
            raise InputError(f"SCOREGRAPH_NEO4J_URI cannot be used: {error}") from None

    def close(self) -> None:
        self._driver.close()

    @contextmanager
    def session(
        self, *, read_only: bool = False, fetch_size: int = 1000
    ) -> Iterator[neo4j.Session]:
        mode = neo4j.READ_ACCESS if read_only else neo4j.WRITE_ACCESS
        try:
            with self._driver.session(
                database=self.address.database, default_access_mode=mode, fetch_size=fetch_size
            ) as session:
                yield session
        except AuthError:
            raise InputError(
                f"Neo4j at {self.address.uri} refused the login. "
                "Check SCOREGRAPH_NEO4J_USER and SCOREGRAPH_NEO4J_PASSWORD."
            ) from None
        except (ServiceUnavailable, SessionExpired, DatabaseUnavailable) as error:
            raise UnavailableError(
                f"Neo4j does not answer at {self.address.uri}. Run `scoregraph up --detach`."
            ) from error

    def reading(self, work: Callable[[Transaction], T]) -> T:
        with self.session() as session:
            return session.execute_read(work)

    def writing(self, work: Callable[[Transaction], T]) -> T:
        """Run `work` in one transaction, and again if that meets a deadlock."""
        with self.session() as session:
            return session.execute_write(work)

    def read(self, query: str, /, **parameters: Any) -> list[Row]:
        return self.reading(lambda tx: rows(tx, query, **parameters))

    def write(self, query: str, /, **parameters: Any) -> list[Row]:
        return self.writing(lambda tx: rows(tx, query, **parameters))

    def answers(self) -> bool:
        """Ask once, without retries."""
        try:
            with self.session(read_only=True) as session:
                session.run("RETURN 1").consume()
        except UnavailableError:
            return False
        return True
