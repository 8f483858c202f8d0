"""The connection to Neo4j."""

import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import neo4j
from neo4j.exceptions import (
    AuthError,
    ClientError,
    ConfigurationError,
    ConnectionAcquisitionTimeoutError,
    DatabaseUnavailable,
    DriverError,
    Neo4jError,
    ServiceUnavailable,
    SessionExpired,
)

from graphstore.stalls import Stalls
from scoregraph.disk import Disk
from scoregraph.errors import InputError, UnavailableError

Transaction = neo4j.ManagedTransaction
Row = dict[str, Any]
T = TypeVar("T")
Condition = Literal["working", "silent", "failed"]
"""A server that has `failed` does nothing more until it is started again."""

PATIENT_SECONDS = 60.0
"""How long a job that nobody is waiting for gives a silent server."""
_RETRY_SECONDS = 3.0
_TRUSTED_SECONDS = 0.1
"""A patient caller does not check a connection that has answered this recently."""
_PARAMETER = re.compile(r"\$(\w+)")
_FAILED_TO_WRITE = re.compile("needs to be restarted|Could not append transaction|No space left")
_ENDED_BY_ANOTHER = ("Transaction.Terminated", "Transaction.LockClientStopped")
_FAILED_TO_START = """
SHOW DATABASES YIELD name, statusMessage WHERE name = $name AND statusMessage <> '' RETURN name
"""

_commit_check: ContextVar[Callable[[], None]] = ContextVar("commit_check", default=lambda: None)


@dataclass(frozen=True)
class Address:
    uri: str
    user: str
    password: str = field(repr=False)
    database: str = "neo4j"


def rows(tx: Transaction, query: str, /, **parameters: Any) -> list[Row]:
    return _rows(tx.run(query, parameters))


def _rows(result: neo4j.Result) -> list[Row]:
    keys = result.keys()
    return [dict(zip(keys, record, strict=True)) for record in result]


def write_lists(tx: Transaction, query: str, /, **parameters: Any) -> None:
    """Run a query whose parameters are lists of any length.

    Neo4j plans a query anew for each combination of its lists' types and sizes, which can take ten
    times as long as running it. It does not look into maps, so the lists travel in one.
    """
    columns = {name: value for name, value in parameters.items() if isinstance(value, list | bytes)}
    others = {name: value for name, value in parameters.items() if name not in columns}
    query = _PARAMETER.sub(lambda x: f"$columns.{x[1]}" if x[1] in columns else x[0], query)
    tx.run(query, others, columns=columns).consume()


def rows_unless_deleted(tx: Transaction, query: str, /, **parameters: Any) -> list[Row]:
    """No rows if the writer whose lock the query waits for deletes the node."""
    try:
        return rows(tx, query, **parameters)
    except ClientError as error:
        if error.code != "Neo.ClientError.Statement.EntityNotFound":
            raise
        return []


@contextmanager
def checking_commits(check: Callable[[], None]) -> Iterator[None]:
    """Meanwhile this thread calls `check` before each commit of a write. If it raises, none is."""
    token = _commit_check.set(check)
    try:
        yield
    finally:
        _commit_check.reset(token)


def _was_ended(error: Exception) -> bool:
    """Whether the transaction was rolled back from outside, as when this process stood still."""
    return isinstance(error, Neo4jError) and (error.code or "").endswith(_ENDED_BY_ANOTHER)


class Database:
    """A pool of connections, safe to share between threads but not across a fork.

    A transaction is refused if the server is silent for `timeout` seconds at its start. It sees
    all that earlier ones have written or read, whichever member of a cluster runs it.
    Writing is refused while `disk` has no room. A process that stops in a transaction loses its
    locks within `lease_seconds`.
    """

    def __init__(
        self,
        address: Address,
        *,
        timeout: float = PATIENT_SECONDS,
        disk: Disk | None = None,
        lease_seconds: float = 30,
    ) -> None:
        self.address = address
        self.stalls = Stalls(self.session, address.database, lease_seconds)
        self._disk = disk
        self._timeout = timeout
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        try:
            self._driver = neo4j.GraphDatabase.driver(
                address.uri,
                auth=(address.user, address.password),
                connection_timeout=5,
                # Only this check of a pooled connection has a deadline; a query's answer has none.
                liveness_check_timeout=_TRUSTED_SECONDS if timeout >= PATIENT_SECONDS else 0,
                notifications_min_severity="OFF",
                telemetry_disabled=True,
            )
        except (ConfigurationError, ValueError) as error:
            raise InputError(f"SCOREGRAPH_NEO4J_URI cannot be used: {error}") from None

    def close(self) -> None:
        self.stalls.close()
        self._driver.close()

    @contextmanager
    def session(
        self,
        *,
        read_only: bool = False,
        fetch_size: int = 1000,
        timeout: float | None = None,
        retry: bool = True,
    ) -> Iterator[neo4j.Session]:
        """The driver's session, with its errors of connection and login turned into ours."""
        mode = neo4j.READ_ACCESS if read_only else neo4j.WRITE_ACCESS
        try:
            with self._driver.session(
                database=self.address.database,
                default_access_mode=mode,
                fetch_size=fetch_size,
                bookmark_manager=self._bookmarks,
                connection_acquisition_timeout=timeout or self._timeout,
                max_transaction_retry_time=_RETRY_SECONDS if retry else 0,
                initial_retry_delay=0.1,
            ) as session:
                yield session
        except AuthError:
            raise InputError(
                f"Neo4j at {self.address.uri} refused the login. "
                "Check SCOREGRAPH_NEO4J_USER and SCOREGRAPH_NEO4J_PASSWORD."
            ) from None
        except ConnectionAcquisitionTimeoutError as error:
            raise self._silence(timeout or self._timeout) from error
        except (ServiceUnavailable, SessionExpired, DatabaseUnavailable) as error:
            raise UnavailableError(
                f"Neo4j does not answer at {self.address.uri}. Run `scoregraph up --detach`."
            ) from error
        except Neo4jError as error:
            if _was_ended(error):
                raise UnavailableError(
                    "Neo4j has ended the transaction, and nothing was changed. Try again."
                ) from error
            if not _FAILED_TO_WRITE.search(error.message or ""):
                raise
            raise UnavailableError(
                f"Neo4j at {self.address.uri} could not write, as when its disk is full, and needs "
                "a new start. Scoregraph's own server gets that by itself once there is room."
            ) from error

    def _silence(self, seconds: float) -> UnavailableError:
        return UnavailableError(
            f"Neo4j at {self.address.uri} has been silent for {seconds:g} s. "
            "Try again, and see its log if this lasts."
        )

    def _retrying(self, execute: Callable[[neo4j.Session], T], *, read_only: bool = False) -> T:
        """The driver's own retries would wait for a silent server a second time."""
        delay, give_up_at = 0.1, None
        with self.session(read_only=read_only, retry=False) as session:
            while True:
                started = time.monotonic()
                try:
                    return execute(session)
                except (DriverError, Neo4jError) as error:
                    now = time.monotonic()
                    if isinstance(error, ServiceUnavailable) and now - started >= self._timeout:
                        raise self._silence(self._timeout) from error
                    give_up_at = give_up_at or now + _RETRY_SECONDS
                    may_succeed = error.is_retryable() or _was_ended(error)
                    if not may_succeed or now >= give_up_at:
                        raise
                    # Two transactions that have met in a deadlock should not meet again.
                    time.sleep(min(delay * random.uniform(0.8, 1.2), give_up_at - now))
                    delay *= 2

    def reading(self, transaction: Callable[[Transaction], T]) -> T:
        """Run a transaction that only reads."""
        return self._retrying(lambda session: session.execute_read(transaction))

    def writing(self, transaction: Callable[[Transaction], T]) -> T:
        """Run a transaction, and again if that meets a deadlock."""

        def while_there_is_room(tx: Transaction) -> T:
            self._check_room()
            result = transaction(tx)
            # It is the commit that writes, and a long one may have begun with room to spare.
            self._check_room()
            _commit_check.get()()
            return result

        return self.locking(while_there_is_room)

    def _check_room(self) -> None:
        if self._disk:
            self._disk.check_room()

    def locking(self, transaction: Callable[[Transaction], T]) -> T:
        """Like `writing`, for one that takes locks only to read, and so needs no room."""
        with self.stalls.watching() as metadata:
            marked = neo4j.unit_of_work(metadata)(transaction)
            return self._retrying(lambda session: session.execute_write(marked))

    def read(self, query: str, /, **parameters: Any) -> list[Row]:
        """One query that only reads. It begins and commits by itself, in one round trip."""
        return self._retrying(lambda session: _rows(session.run(query, parameters)), read_only=True)

    def write(self, query: str, /, **parameters: Any) -> list[Row]:
        return self.writing(lambda tx: rows(tx, query, **parameters))

    def catch_up(self) -> None:
        """Make later reads see all that other processes have written so far.

        Only a cluster needs this. Its leader answers with a bookmark that the others wait for.
        """
        if self.address.uri.startswith("neo4j"):
            self.locking(lambda tx: rows(tx, "RETURN 1"))

    def answers(self, timeout: float | None = None) -> bool:
        """Ask once, without retries."""
        return self.condition(timeout) == "working"

    def condition(self, timeout: float | None = None) -> Condition:
        """Like `answers`, but tells a server that has given up from one that may yet answer."""
        try:
            with self.session(read_only=True, timeout=timeout) as session:
                session.run("RETURN 1").consume()
        except UnavailableError as error:
            if isinstance(error.__cause__, DatabaseUnavailable):
                return "failed" if self._failed_to_start(timeout) else "silent"
            has_failed = isinstance(error.__cause__, Neo4jError) and not _was_ended(error.__cause__)
            return "failed" if has_failed else "silent"
        return "working"

    def _failed_to_start(self, timeout: float | None) -> bool:
        try:
            with self._driver.session(
                database="system", connection_acquisition_timeout=timeout or self._timeout
            ) as session:
                return bool(_rows(session.run(_FAILED_TO_START, name=self.address.database)))
        except (DriverError, Neo4jError):
            return False
