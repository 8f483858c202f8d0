"""Taking the locks from a process that has stopped in the middle of a transaction.

Neo4j keeps a transaction's locks as long as its connection is open, and a timeout would also end
slow work. So each transaction has a mark, and a thread shows signs of life under that mark while it
lasts. Whoever waits ends the transactions without such signs, which rolls them back.
"""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field

import neo4j
from neo4j.exceptions import DriverError, Neo4jError

from scoregraph.errors import ScoregraphError, UnavailableError

log = logging.getLogger(__name__)

_SIGN_OF_LIFE = "CALL tx.setMetaData({scoregraph: $mark, seen: timestamp()})"
_TRANSACTIONS = """
SHOW TRANSACTIONS YIELD transactionId, database, status, metaData, startTime, activeLockCount,
  currentQueryWaitTime
WHERE database = $database AND NOT status STARTS WITH 'Terminated'
RETURN transactionId AS id, status, metaData.scoregraph AS mark, activeLockCount > 0 AS has_locks,
  (timestamp() - coalesce(metaData.seen, datetime(startTime).epochMillis)) / 1000.0 AS silent,
  coalesce(currentQueryWaitTime.seconds, 0) AS waited
"""
_LATE_SECONDS = 5
"""After this much silence of a lock's holder, the platform no longer counts as ready."""
_CLOSING_SECONDS = 2


def silence_allowed(lease_seconds: float) -> float:
    """How long a process may stand still. The rest of the lease is for noticing and mending it."""
    return lease_seconds * 2 / 3


@dataclass(frozen=True)
class Stalls:
    """The watch over one database's transactions."""

    session: Callable[[], AbstractContextManager[neo4j.Session]]
    database: str
    lease_seconds: float
    _connected: set[threading.Thread] = field(default_factory=set)

    @contextmanager
    def watching(self) -> Iterator[dict[str, str]]:
        """Gives the metadata for a transaction that takes locks."""
        mark, ended = uuid.uuid4().hex, threading.Event()
        # From 3.12 on, Python starts no thread while it exits, when a worker hands its jobs back.
        with suppress(RuntimeError):
            threading.Thread(target=self._watch, args=(mark, ended), daemon=True).start()
        try:
            yield {"scoregraph": mark}
        finally:
            ended.set()

    def check(self) -> None:
        """Raise `UnavailableError` while locks hold up changes, and nobody is seen to work."""
        with self.session() as session, session.begin_transaction() as tx:
            transactions = self._end_abandoned(tx)
        if _silent(transactions, min(_LATE_SECONDS, self.lease_seconds / 3)):
            raise UnavailableError(
                "A process has stopped while it holds a lock in Neo4j. Changes wait for up to "
                f"{self.lease_seconds:g} s, until it loses the lock."
            )
        for found in transactions:
            if found["status"].startswith("Blocked") and found["waited"] >= self.lease_seconds:
                raise UnavailableError(
                    f"A change has waited for a lock in Neo4j for {found['waited']} s. "
                    f"{found['status']}. Commit or end that transaction if it is yours."
                )

    def close(self) -> None:
        """Let the threads finish, since the driver must not close a connection that is in use."""
        for thread in list(self._connected):
            thread.join(_CLOSING_SECONDS)

    def _watch(self, mark: str, ended: threading.Event) -> None:
        """Most transactions have ended before this does anything."""
        interval = min(1, self.lease_seconds / 10)
        while not ended.wait(interval):
            self._connected.add(threading.current_thread())
            # The watched transaction meets the same faults of the server, and tells of them.
            with (
                suppress(ScoregraphError, DriverError, Neo4jError),
                self.session() as session,
                session.begin_transaction(metadata={"scoregraph": mark}) as tx,
            ):
                while not ended.is_set():
                    tx.run(_SIGN_OF_LIFE, mark=mark).consume()
                    self._end_abandoned(tx)
                    ended.wait(interval)
            self._connected.remove(threading.current_thread())

    def _end_abandoned(self, tx: neo4j.Transaction) -> list[neo4j.Record]:
        """Returns the transactions that are left."""
        transactions = list(tx.run(_TRANSACTIONS, database=self.database))
        if abandoned := _silent(transactions, silence_allowed(self.lease_seconds)):
            log.warning("Ending %s, whose process has stopped.", ", ".join(abandoned))
            tx.run("TERMINATE TRANSACTIONS $ids", ids=abandoned).consume()
        return [found for found in transactions if found["id"] not in abandoned]


def _silent(transactions: list[neo4j.Record], seconds: float) -> list[str]:
    """The ids of those of ours that hold locks, and have had no sign of life for so long."""
    ours = [found for found in transactions if found["mark"]]
    alive = {found["mark"] for found in ours if found["silent"] < seconds}
    return [found["id"] for found in ours if found["has_locks"] and found["mark"] not in alive]
