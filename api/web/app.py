"""The web application: `uvicorn --factory api.web.app:serve`."""

import gc
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import Depends, FastAPI
from fastapi.responses import FileResponse, RedirectResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles

from api.web import (
    analyses,
    borrowing,
    catalogue,
    citation,
    comments,
    corrections,
    cypher,
    explanations,
    health,
    idioms,
    library,
    models,
    motifs,
    notation,
    playback,
    scores,
    search,
    statistics,
)
from api.web.access import Gate
from api.web.problems import RESPONSES, install_problem_handlers
from api.web.score_cache import ScoreCache
from graphstore.cypher.pool import QueryPool
from graphstore.search.index import SearchIndex
from ingest.drawing.engraving import Engraver
from scoregraph import __version__
from scoregraph.garbage import collect_garbage_seldom
from scoregraph.logs import log_as_json
from scoregraph.settings import Settings, load_settings
from workers.runtime.context import Context

PREFIX = "/api/v1"
_TOKEN_NEEDED = "Needed except on loopback, by the account that started the platform."
_STATIC = Path(__file__).parent / "static"
_DOCS, _SCHEMA = f"{PREFIX}/docs", f"{PREFIX}/openapi.json"


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or load_settings()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with (
            Context(settings, impatient=True) as context,
            QueryPool(context.database.address, settings) as pool,
            Engraver(2) as engraver,
        ):
            app.state.context, app.state.pool, app.state.engraver = context, pool, engraver
            app.state.index = SearchIndex(context.database)
            app.state.cache = ScoreCache(context.store, context.artifacts)
            yield

    # FastAPI's own documentation pages load their scripts from other hosts.
    app = FastAPI(
        title="Scoregraph",
        version=__version__,
        lifespan=lifespan,
        openapi_url=_SCHEMA,
        docs_url=None,
        redoc_url=None,
    )
    app.add_middleware(Gate, settings=settings, open_paths=(_DOCS, _SCHEMA))
    app.state.metrics = health.Metrics()
    app.add_middleware(health.Observed, metrics=app.state.metrics)
    install_problem_handlers(app)
    bearer = Depends(HTTPBearer(auto_error=False, description=_TOKEN_NEEDED))
    of_one_score = (notation, motifs, playback, corrections, comments, citation, explanations)
    questions = (search, statistics, borrowing, cypher)
    of_library = (scores, library, idioms, analyses, catalogue)
    for module in (*of_library, *of_one_score, *questions, models):
        app.include_router(module.router, prefix=PREFIX, responses=RESPONSES, dependencies=[bearer])
    app.include_router(health.router, responses=RESPONSES)
    app.get("/", include_in_schema=False)(lambda: FileResponse(_STATIC / "index.html"))
    app.get(_DOCS, include_in_schema=False)(lambda: FileResponse(_STATIC / "docs.html"))
    app.get("/docs", include_in_schema=False)(lambda: RedirectResponse(_DOCS))
    app.get("/openapi.json", include_in_schema=False)(lambda: RedirectResponse(_SCHEMA))
    app.mount("/static", StaticFiles(directory=_STATIC))
    app.mount("/swagger", StaticFiles(packages=[("swagger_ui", "static")]))
    return app


def serve() -> FastAPI:
    """As a service, whose log is JSON."""
    collect_garbage_seldom()
    log_as_json(settings := load_settings())
    for name in ("uvicorn", "uvicorn.error"):
        logging.getLogger(name).handlers.clear()
        logging.getLogger(name).propagate = True
    app = create_app(settings)
    # Reading a long score would otherwise set off a search for garbage through all that is loaded.
    gc.freeze()
    return app
