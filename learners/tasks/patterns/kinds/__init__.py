"""One file for each kind that the ranker judges. Its `KIND` is found without being listed."""

import importlib
import pkgutil
from functools import cache

from learners.tasks.patterns.kind import Kind


@cache
def ranked_kinds() -> tuple[Kind, ...]:
    """In the order of their files' names."""
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    return tuple(importlib.import_module(f"{__name__}.{name}").KIND for name in names)
