"""Locks whose holder has stopped, is slow, or is none of Scoregraph's."""

import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import asdict

from graphstore import LEAN_VARIABLE
from graphstore.database import Database
from graphstore.scores.composers import lock_catalogue
from graphstore.store import Store
from scoregraph.errors import UnavailableError
from tests.music import score
from tests.platforms import PATIENCE, eventually, start

STOPPING = """
import json, os, signal, sys
from graphstore.database import Address, Database
from graphstore.scores.locks import lock

def transaction(tx):
    lock(tx, sys.argv[1])
    tx.run("MATCH (s:Store) SET s.lock = true REMOVE s.lock").consume()
    tx.run("CREATE (:Composer {name: 'Amy Beach'})").consume()
    if stops:
        os.kill(os.getpid(), stops.pop())

stops = [signal.SIGSTOP]
Database(Address(**json.load(sys.stdin))).writing(transaction)
"""


def complaint(database, lease_seconds):
    with closing(Database(database.address, lease_seconds=lease_seconds)) as asking:
        try:
            asking.stalls.check()
        except UnavailableError as error:
            return str(error)
    return ""


def test_a_stopped_process_loses_its_locks_and_writes_once_when_it_wakes(database, store):
    store.add(piece := score("C4 D4"))
    with ExitStack() as stack:
        command, lean = [sys.executable, "-c", STOPPING, piece.id], {LEAN_VARIABLE: "1"}
        holder = start(stack, command, stdin=subprocess.PIPE, text=True, env=os.environ | lean)
        with holder.stdin:
            json.dump(asdict(database.address), holder.stdin)
        assert os.WIFSTOPPED(os.waitpid(holder.pid, os.WUNTRACED)[1])
        assert "has stopped" in eventually(lambda: complaint(database, PATIENCE))

        hasty = stack.enter_context(closing(Database(database.address, lease_seconds=3)))
        assert Store(hasty).add(score("E4 F4"))
        assert Store(hasty).revise(piece, lambda revision: "edited") == "edited"
        assert not complaint(database, PATIENCE)
        written = "MATCH (c:Composer {name: 'Amy Beach'}) RETURN count(c) AS times"
        assert database.read(written) == [{"times": 0}]
        holder.send_signal(signal.SIGCONT)
        assert holder.wait(PATIENCE) == 0
        assert database.read(written) == [{"times": 1}]


def test_a_slow_transaction_outlasts_the_lease(database):
    done = threading.Event()
    outlasted = """
        SHOW TRANSACTIONS YIELD activeLockCount, status, elapsedTime
        WHERE activeLockCount > 0 AND status = 'Running' AND elapsedTime.seconds >= 3 RETURN 1
    """

    def slow(tx):
        lock_catalogue(tx)
        done.wait()

    with ExitStack() as stack:
        own = stack.enter_context(closing(Database(database.address, lease_seconds=3)))
        writing = stack.enter_context(ThreadPoolExecutor(1)).submit(own.writing, slow)
        stack.callback(done.set)
        eventually(lambda: not complaint(database, 3) and database.read(outlasted))
    writing.result()


def test_a_notebooks_transaction_is_named_and_left_alone(database):
    with ThreadPoolExecutor(1) as pool, database.session() as session:
        tx = session.begin_transaction()
        lock_catalogue(tx)
        waiting = pool.submit(database.writing, lock_catalogue)
        eventually(lambda: "Blocked by: [neo4j-transaction-" in complaint(database, 2))
        tx.commit()
        waiting.result()
