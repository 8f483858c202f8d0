"""Retries, and what keeps reads fresh in a cluster as far as one server can show it."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

from graphstore.database import Database


def sends_a_bookmark(database, caplog):
    caplog.clear()
    with caplog.at_level(logging.DEBUG, "neo4j.io"):
        database.read("RETURN 1")
    (request,) = (line for line in caplog.messages if "C: RUN" in line)
    return "'bookmarks': ['" in request


def test_a_read_waits_for_the_write_before_it(database, caplog):
    with closing(Database(database.address)) as fresh:
        fresh.write("CREATE (:Composer {name: 'Amy Beach'})")
        assert sends_a_bookmark(fresh, caplog)


def test_a_new_process_catches_up_with_a_cluster(database, caplog):
    routed = replace(database.address, uri=database.address.uri.replace("bolt", "neo4j"))
    with closing(Database(routed)) as fresh:
        fresh.catch_up()
        assert sends_a_bookmark(fresh, caplog)


def test_of_two_writers_in_a_deadlock_both_get_through(database):
    database.write("CREATE (:Composer {name: 'a'}), (:Composer {name: 'b'})")
    holding = {"a": threading.Event(), "b": threading.Event()}
    lock = "MATCH (c:Composer {name: $name}) SET c.visits = coalesce(c.visits, 0) + 1"

    def visit(first, second):
        def work(tx):
            tx.run(lock, name=first).consume()
            holding[first].set()
            holding[second].wait()
            tx.run(lock, name=second).consume()

        database.writing(work)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(visit, "ab", "ba"))
    assert database.read("MATCH (c:Composer) RETURN c.visits AS n") == [{"n": 2}] * 2
