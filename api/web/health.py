"""What operators watch: health, readiness, Prometheus metrics and a line per request."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from fastapi import APIRouter, Request, Response
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Gauge,
    Histogram,
    generate_latest,
)
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.web.state import WithContext
from graphstore.schema import check_format
from graphstore.scores.catalog import library_size
from scoregraph.errors import UnavailableError
from workers.runtime.context import Context

router = APIRouter(tags=["health"])
log = logging.getLogger(__name__)

_STATES = ("queued", "running", "done", "failed")
_CHECKS = ThreadPoolExecutor(8, "health")
"""Not the threads of the other routes, which may all be waiting for the same silent server."""
_GRACE_SECONDS = 0.5


class Metrics:
    def __init__(self) -> None:
        self.registry = own = CollectorRegistry()
        labels = ("method", "route", "status")
        self.requests = Histogram("scoregraph_request_seconds", "Requests.", labels, registry=own)
        self.database = Gauge("scoregraph_database_up", "1 while Neo4j answers.", registry=own)
        self.jobs = Gauge("scoregraph_jobs", "Jobs by state.", ["state"], registry=own)
        self.stored = Gauge("scoregraph_stored", "Scores and notes.", ["what"], registry=own)


class Observed:
    """Times each request under its route's template, which has no user's text in it."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status = time.perf_counter(), 500

        async def send_noted(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, send_noted)
        finally:
            seconds, route = time.perf_counter() - started, getattr(scope.get("route"), "path", "")
            method = scope["method"] if scope["method"] in ("GET", "POST", "DELETE") else "other"
            self._metrics.requests.labels(method, route, status).observe(seconds)
            if method != "GET" or status >= 400:
                facts = {"method": method, "route": route, "status": status}
                facts |= {"user": scope.get("user"), "seconds": round(seconds, 3)}
                log.info("request", extra=facts)


def _check_database(context: Context) -> None:
    """Raise `UnavailableError` unless the database answers."""
    if not context.database.answers():
        raise UnavailableError("The database does not answer.")


def _check_all(context: Context) -> None:
    """Raise unless the database, the broker and the artifact store are all usable."""
    _check_database(context)
    check_format(context.database)
    context.database.stalls.check()
    if not context.broker_answers():
        raise UnavailableError("The broker does not answer.")
    context.artifacts.write("ready", b"")


async def _in_time(check: Callable[[Context], None], context: Context, asked: str) -> None:
    """A server may fall silent in the middle of an answer, where its client has no timeout."""
    seconds = context.settings.answer_seconds
    answer = asyncio.wrap_future(_CHECKS.submit(check, context))
    try:
        await asyncio.wait_for(answer, seconds + _GRACE_SECONDS)
    except TimeoutError:
        raise UnavailableError(f"{asked} does not answer within {seconds:g} s.") from None


@router.get("/livez", name="life")
async def get_life() -> dict[str, str]:
    """200 while the API itself does not hang. It asks no server."""
    return {"status": "alive"}


@router.get("/healthz", name="health")
async def get_health(context: WithContext) -> dict[str, str]:
    """200 while the database answers."""
    await _in_time(_check_database, context, "The database")
    return {"status": "ok"}


@router.get("/readyz", name="readiness")
async def get_readiness(context: WithContext) -> dict[str, str]:
    """200 while the database, the broker and the artifacts are usable, and no lock is stuck."""
    await _in_time(_check_all, context, "The database, the broker or the artifact store")
    return {"status": "ready"}


@router.get("/metrics", response_class=Response)
def get_metrics(context: WithContext, request: Request) -> Response:
    """In Prometheus's text format."""
    metrics: Metrics = request.app.state.metrics
    metrics.database.set(up := context.database.answers())
    if up:
        with contextlib.suppress(UnavailableError):
            for state, count in (dict.fromkeys(_STATES, 0) | context.jobs.counts()).items():
                metrics.jobs.labels(state).set(count)
            for what, count in library_size(context.database).items():
                metrics.stored.labels(what).set(count)
    return Response(generate_latest(metrics.registry), media_type=CONTENT_TYPE_LATEST)
