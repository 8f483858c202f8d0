"""One file for each kind that the ranker judges. Its `KIND` is found without being listed."""

import importlib
import pkgutil
from functools import cache
from types import ModuleType

from learners.tasks.patterns.kind import Kind


@cache
def _modules() -> tuple[ModuleType, ...]:
    names = sorted(module.name for module in pkgutil.iter_modules(__path__))
    return tuple(importlib.import_module(f"{__name__}.{name}") for name in names)


def ranked_kinds() -> tuple[Kind, ...]:
    """In the order of their files' names."""
    return tuple(module.KIND for module in _modules())


def descriptions() -> dict[str, str]:
    """By kind, the first line of its file, which users are shown."""
    return {module.KIND.name: (module.__doc__ or "").partition("\n")[0] for module in _modules()}
