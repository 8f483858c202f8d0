"""What routes get from the application."""

from typing import Annotated

from fastapi import Depends, Request

from graphstore.cypher.pool import QueryPool
from workers.context import Context


def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


def _pool(request: Request) -> QueryPool:
    pool: QueryPool = request.app.state.pool
    return pool


WithContext = Annotated[Context, Depends(_context)]
WithPool = Annotated[QueryPool, Depends(_pool)]
