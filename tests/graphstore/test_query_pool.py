import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from graphstore.cypher.pool import QueryPool, _Runner
from scoregraph.errors import BusyError, InputError, QueryRefusedError, QueryTimeoutError
from scoregraph.settings import Settings
from tests.music import score
from tests.platforms import eventually, paused


@pytest.fixture(scope="module")
def pool(server):
    with QueryPool(server.address, Settings(cypher_rows=5, cypher_memory_mb=8)) as opened:
        yield opened


def test_values_come_as_json(pool, store):
    store.add(score("C4 D4"))
    query = (
        "MATCH p = (n {name: $name})-[r]->() RETURN n, r, length(p), date('1791-12-05'), 0.0/0.0"
    )
    (node, *rest), *_ = pool.run(query, {"name": "C4"}).rows
    assert (node["_labels"], node["midi"]) == (["Note"], 60)
    assert rest == [{"_type": "FOLLOWS"}, 1, "1791-12-05", "NaN"]


@pytest.mark.parametrize(("count", "truncated"), [(5, False), (6, True), (10**9, True)])
def test_rows_are_capped(pool, count, truncated):
    answer = pool.run("UNWIND range(1, $n) AS n RETURN n", {"n": count})
    assert (answer.columns, len(answer.rows), answer.truncated) == (["n"], 5, truncated)


def test_all_rows_can_be_had_beyond_the_caps(pool):
    columns, rows = pool.run_whole(
        "UNWIND range(1, 2000) AS n RETURN n, $text", {"text": "x" * 999}
    )
    assert (columns[0], [row[0] for row in rows]) == ("n", list(range(1, 2001)))


def test_a_result_that_there_is_no_room_for_is_refused_before_its_first_row(pool, monkeypatch):
    monkeypatch.setattr("graphstore.cypher.pool._MAX_SPOOL_BYTES", 1000)
    with pytest.raises(InputError, match="there is room for"):
        pool.run_whole("UNWIND range(1, 2000) AS n RETURN n")


def test_a_write_that_slips_past_the_tokens_is_still_refused(pool, database):
    with pytest.raises(QueryRefusedError):
        pool.run("WITH 1 AS as CREATE (n:Sneaked)")
    assert database.read("MATCH (n:Sneaked) RETURN n") == []


def test_a_syntax_error_points_into_the_users_query(pool):
    with pytest.raises(InputError, match=r"line 1, column 11"):
        pool.run("MATCH (n) RETRUN n")


def test_a_huge_value_costs_only_its_own_query(pool):
    """An empty list takes a byte to send and 64 to hold, so the server has little to do."""
    with pytest.raises(InputError, match="too large"):
        pool.run("RETURN [n IN range(1, 10000) | $lists]", {"lists": [[]] * 1000})
    assert pool.run("RETURN 1").rows == [[1]]


def test_the_server_caps_a_querys_memory(pool):
    with pytest.raises(InputError, match="more memory"):
        pool.run("UNWIND range(1, 9000) AS n RETURN collect($text + n)", {"text": "x" * 100_000})


def test_a_query_that_the_server_does_not_stop_times_out_and_keeps_its_place(
    server, server_service
):
    settings = Settings(cypher_timeout=0.5, cypher_concurrency=1)

    def answers():
        try:
            return slow.run("RETURN 1").rows == [[1]]
        except (BusyError, QueryTimeoutError):
            return False

    with QueryPool(server.address, settings) as slow:
        eventually(answers)
        with paused(server_service.process().pid):
            with pytest.raises(QueryTimeoutError, match=r"0\.5 s"):
                slow.run("RETURN 1")
            # Two overdue queries move to the spare places, and a third stays in its own.
            assert not answers() and not answers()
            with pytest.raises(BusyError):
                slow.run("RETURN 1")
        eventually(answers)


def test_long_queries_that_are_stuck_in_planning_hold_up_no_others(server, monkeypatch):
    long, stuck, released = "RETURN 1" + " + 1" * 300, threading.Event(), threading.Event()

    def ask(runner, request, memory_mb, real=_Runner.ask):
        if request["query"] == long:
            stuck.set()
            released.wait()
        return real(runner, request, memory_mb)

    monkeypatch.setattr(_Runner, "ask", ask)
    with ExitStack() as stack:
        narrow = stack.enter_context(QueryPool(server.address, Settings(cypher_concurrency=1)))
        slow = stack.enter_context(ThreadPoolExecutor(1)).submit(narrow.run, long)
        stack.callback(released.set)
        stuck.wait()
        assert narrow.run("RETURN 1").rows == [[1]]
    assert slow.result().rows == [[301]]
