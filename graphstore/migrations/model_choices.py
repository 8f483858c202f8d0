"""Up to format 5, flags on the `Model` nodes said which one served the whole library."""

from collections.abc import Sequence

from graphstore.database import Database, Row
from graphstore.models import SHIPPED, Choice, adopt_choices

_FLAGS = """
MATCH (m:Model) RETURN m {.task, .version, .card, .active, .pinned, .previous} AS model
"""
_REMOVE_FLAGS = "MATCH (m:Model) REMOVE m.active, m.pinned, m.previous"


def choose_flagged_models(database: Database) -> None:
    """The models in use stay so, with their pins and their way back. Safe to run twice."""
    adopt_choices(database, choices_from_flags([row["model"] for row in database.read(_FLAGS)]))
    database.write(_REMOVE_FLAGS)


def choices_from_flags(models: Sequence[Row]) -> list[Choice]:
    """For the models of an older store or backup, with `active`, `pinned` and `previous`."""
    tasks = sorted({model["task"] for model in models})
    return [choice for task in tasks for choice in _choices_of(task, models)]


def _choices_of(task: str, of_all_tasks: Sequence[Row]) -> list[Choice]:
    models = [model for model in of_all_tasks if model["task"] == task]
    active = next((model for model in models if model["active"]), None)
    # A shipped model has no card here, and is in use while none is active.
    shipped = next((model for model in models if model["previous"] and not model["card"]), None)
    if (in_use := active or shipped) is None:
        return []
    previous = {model["version"]: model["previous"] for model in models}
    versions = [in_use["version"]]
    while (earlier := previous.get(versions[0])) and earlier not in versions:
        versions.insert(0, earlier)
    last = Choice(task, in_use["version"] if active else SHIPPED, pinned=bool(in_use["pinned"]))
    return [*(Choice(task, version) for version in versions[:-1]), last]
