"""Limits on users' queries: how many run at once, for how long, and in how much memory."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import asdict, dataclass
from multiprocessing.connection import wait
from typing import IO, Any, Self

import psutil

from graphstore import LEAN_VARIABLE
from graphstore.cypher.guard import check_tokens, too_slow, too_slow_to_plan
from graphstore.cypher.size import count_terms
from graphstore.cypher.tokens import tokenize
from graphstore.database import Address
from scoregraph import errors
from scoregraph.errors import BusyError, InputError, UnavailableError
from scoregraph.settings import Settings

_MAX_SPOOL_BYTES = 2 * 10**9
_QUEUE_SECONDS = 10.0
_USUAL_PLANNING_SECONDS = 5.0
_SIZES = (30, 200)
"""The most words and signs of a short query, and of a usual one. All others are long."""
_RUNNER_MB = 150
"""What a runner takes before its first query."""


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: list[list[Any]]
    truncated: bool


class _Runner:
    """A `runner` process, started on demand and again after it has been killed."""

    def __init__(self, address: Address, timeout: float) -> None:
        self._connection = asdict(address) | {"timeout": timeout}
        self._process: subprocess.Popen[str] | None = None

    def ask(self, request: Mapping[str, object], memory_mb: int) -> dict[str, Any]:
        lines = [json.dumps(request)]
        if self._process is None or self._process.poll() is not None:
            self.close()
            command = [sys.executable, "-P", "-m", "graphstore.cypher.runner"]
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, text=True, env=os.environ | {LEAN_VARIABLE: "1"}
            )
            lines.insert(0, json.dumps(self._connection))
        process, line = self._process, ""
        assert process.stdin and process.stdout
        with contextlib.suppress(OSError, ValueError, psutil.Error):
            print(*lines, sep="\n", file=process.stdin, flush=True)
            while not wait([process.stdout.fileno()], timeout=0.05):
                if psutil.Process(process.pid).memory_info().rss > memory_mb * 2**20:
                    self.close()
                    raise InputError(
                        "The query returns a value that is too large. Return less per row."
                    )
            line = process.stdout.readline()
        if not line.endswith("\n"):
            raise UnavailableError("The process that ran the query has ended.")
        answer: dict[str, Any] = json.loads(line)
        return answer

    def close(self) -> None:
        if process := self._process:
            process.kill()
            with contextlib.suppress(OSError), process:
                self._process = None


def _rows_in(spool: IO[str]) -> Iterator[list[Any]]:
    with spool:
        yield from map(json.loads, spool)


def _ends_within(future: Future[dict[str, Any]], seconds: float) -> bool:
    try:
        future.exception(seconds)
    except TimeoutError:
        return False
    return True


def _unless_failed(answer: dict[str, Any]) -> dict[str, Any]:
    if "error" in answer:
        raise getattr(errors, answer["error"])(answer["message"])
    return answer


class QueryPool:
    """The server's timeout cannot stop a long expression, so the deadline is kept here.

    A query that has missed it keeps its place until the server lets go of it. Runaway queries so
    never occupy more of the server's threads than the pool has places.

    A query is planned before it takes a place to run. Each size of query has places of its own for
    that, and one that is slow there moves to a spare place. So the planner's hard cases hold up
    no other queries.
    """

    def __init__(self, address: Address, settings: Settings) -> None:
        self._address, self._settings = address, settings
        places = settings.cypher_concurrency
        self._running = threading.Semaphore(places)
        self._planning = [threading.Semaphore(places) for _ in range(len(_SIZES) + 1)]
        self._spare = threading.Semaphore(2 * places)
        self._threads = ThreadPoolExecutor(places * (1 + len(self._planning) + 2))
        self._runners: set[_Runner] = set()
        self._idle: list[_Runner] = []

    def run(
        self, query: str, parameters: Mapping[str, object] | None = None, *, ids: bool = False
    ) -> Answer:
        """The first rows. With `ids`, nodes and relations have those by which they are drawn."""
        # Python's objects take about eight times the room of their JSON.
        size = self._settings.cypher_memory_mb * 2**20 // 8
        return self._ask(query, parameters, ids=ids, rows=self._settings.cypher_rows, size=size)

    def run_whole(
        self, query: str, parameters: Mapping[str, object] | None = None, *, ids: bool = False
    ) -> tuple[list[str], Iterator[list[Any]]]:
        """The columns and all rows.

        The rows wait in a temporary file, so a query fails before its first row or not at all,
        and a slow reader takes no place in the pool.
        """
        with contextlib.ExitStack() as stack:
            spool = stack.enter_context(tempfile.NamedTemporaryFile("r", prefix="scoregraph-"))
            free = shutil.disk_usage(spool.name).free
            size = min(_MAX_SPOOL_BYTES, free // (2 * self._settings.cypher_concurrency))
            answer = self._ask(query, parameters, ids=ids, rows=None, size=size, spool=spool.name)
            stack.pop_all()
        return answer.columns, _rows_in(spool)

    def _ask(self, query: str, parameters: Mapping[str, object] | None, **limits: object) -> Answer:
        check_tokens(query)
        deadline = time.monotonic() + (seconds := self._settings.cypher_timeout)
        asked = {"query": query, "parameters": dict(parameters or {})}
        self._plan(asked, bisect_left(_SIZES, count_terms(tokenize(query))), deadline)
        future = self._begin(self._running, step="execute", seconds=seconds, **asked, **limits)
        if not _ends_within(future, deadline - time.monotonic()):
            future.add_done_callback(lambda _: self._running.release())
            raise too_slow(seconds)
        self._running.release()
        return Answer(**_unless_failed(future.result()))

    def _plan(self, asked: Mapping[str, object], size: int, deadline: float) -> None:
        seconds, places = self._settings.cypher_timeout, self._planning[size]
        future = self._begin(places, step="plan", seconds=seconds, **asked)
        usual = min(_USUAL_PLANNING_SECONDS, deadline - time.monotonic())
        if not _ends_within(future, usual) and self._spare.acquire(blocking=False):
            places.release()
            places = self._spare
        if not _ends_within(future, deadline - time.monotonic()):
            future.add_done_callback(lambda _: places.release())
            raise too_slow_to_plan(seconds)
        places.release()
        _unless_failed(future.result())

    def _begin(self, places: threading.Semaphore, **request: object) -> Future[dict[str, Any]]:
        """Take one of the places, which the caller has to release, and ask a runner."""
        if not places.acquire(timeout=min(_QUEUE_SECONDS, self._settings.cypher_timeout / 2)):
            raise BusyError("Too many queries are running. Try again in a moment.")
        return self._threads.submit(self._serve, request)

    def _serve(self, request: Mapping[str, object]) -> dict[str, Any]:
        try:
            runner = self._idle.pop()
        except IndexError:
            runner = _Runner(self._address, self._settings.answer_seconds)
            self._runners.add(runner)
        try:
            return runner.ask(request, _RUNNER_MB + self._settings.cypher_memory_mb)
        finally:
            if len(self._idle) < self._settings.cypher_concurrency:
                self._idle.append(runner)
            else:
                self._runners.remove(runner)
                runner.close()

    def close(self) -> None:
        for runner in list(self._runners):
            runner.close()
        self._threads.shutdown(wait=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
