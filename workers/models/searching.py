"""Search and statistics with what is known of the models: their patterns, and their errors."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter

from graphstore.search.corpus import Corpus
from graphstore.search.query import Match, Query, Results
from graphstore.search.run import search_lazily
from graphstore.statistics.counting import Request, Trust
from graphstore.statistics.errors import Errors, TableErrors
from learners.cards import SHIPPED, Card
from learners.tasks.patterns.catalogue import KnownKind, kinds_named, known_kinds
from scoregraph.typography import keyboard_signs
from workers.models.registry import find_model
from workers.runtime.context import Context

ERRORS_FILE: Path = SHIPPED / "measured" / "statistics.json"
"""Written by `benchmarks/interval_coverage.py`, for the shipped harmony and cadence models."""
ERRORS = TypeAdapter(dict[str, TableErrors])

Asked = TypeVar("Asked", bound=Request)


def patterns_card(context: Context) -> Card:
    """That of the model in use."""
    return find_model(context, "patterns").model.card


def pattern_kinds(context: Context) -> list[KnownKind]:
    """Every kind, with what was measured of it."""
    return known_kinds(patterns_card(context))


def search_library(context: Context, corpus: Corpus, query: Query) -> Results:
    """The query's `pattern` may be spelled loosely, or name a family."""
    results, matches = search_library_lazily(context, corpus, query)
    return replace(results, matches=list(matches))


def search_library_lazily(
    context: Context, corpus: Corpus, query: Query
) -> tuple[Results, Iterator[Match]]:
    """The same results without their matches, and those one by one."""
    if query.pattern is None:
        return search_lazily(context.database, corpus, query)
    card = patterns_card(context)
    names = kinds_named(card, query.pattern)
    named = query.model_copy(update={"pattern": "|".join(names)})
    results, matches = search_lazily(context.database, corpus, named)
    kinds = [asdict(kind) for kind in known_kinds(card) if kind.name in names]
    return replace(results, kinds=kinds), matches


@cache
def _shipped_errors() -> Errors:
    return ERRORS.validate_json(ERRORS_FILE.read_bytes())


def prepared(context: Context, request: Asked) -> tuple[Asked, Trust]:
    """The request with the exact names of its patterns, and the trust to count it with."""
    card = patterns_card(context)
    kinds = known_kinds(card)
    precision = {kind.name: kind.precision for kind in kinds if kind.precision is not None}
    errors = {
        **_shipped_errors(),
        **dict.fromkeys(("patterns", "details"), TableErrors(precision=precision)),
    }
    trust = Trust(errors, {kind.name for kind in kinds if kind.suggestion})
    if request.pattern is None:
        return request, trust
    names = "|".join(kinds_named(card, keyboard_signs(request.pattern)))
    return request.model_copy(update={"pattern": names}), trust
