"""Search with what the models know: the names of the patterns, and how far each can be trusted."""

from dataclasses import asdict, replace

from graphstore.search.corpus import Corpus
from graphstore.search.query import Query, Results
from graphstore.search.run import search
from learners.cards import Card
from learners.tasks.patterns.catalogue import KnownKind, kinds_named, known_kinds
from workers.runtime.context import Context
from workers.services.listing import list_models


def patterns_card(context: Context) -> Card:
    """That of the model in use."""
    return next(
        x.model.card for x in list_models(context) if x.active and x.model.task == "patterns"
    )


def pattern_kinds(context: Context) -> list[KnownKind]:
    """Every kind, with what was measured of it."""
    return known_kinds(patterns_card(context))


def search_library(context: Context, corpus: Corpus, query: Query) -> Results:
    """The query's `pattern` may be spelled loosely, or name a family."""
    if query.pattern is None:
        return search(context.database, corpus, query)
    card = patterns_card(context)
    names = kinds_named(card, query.pattern)
    results = search(
        context.database, corpus, query.model_copy(update={"pattern": "|".join(names)})
    )
    return replace(results, kinds=[asdict(x) for x in known_kinds(card) if x.name in names])
