"""The cookbook's queries, as the console offers them."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_PAGE = Path(__file__).parent / "cookbook.md"
"""A link to the manual's page, which a wheel has as a file."""
_RECIPE = re.compile(r"\*\*\d+\. (.*?)\*\*.*?```cypher\n(.*?)\n```", re.DOTALL)


@dataclass(frozen=True)
class Recipe:
    """A question, and the query that answers it."""

    topic: str
    question: str
    query: str


@cache
def recipes() -> list[Recipe]:
    """In the order of the page."""
    found = []
    for section in re.split(r"(?m)^## ", _PAGE.read_text(encoding="utf-8"))[1:]:
        topic = section.partition("\n")[0]
        found += [
            Recipe(topic, " ".join(x.split()), query) for x, query in _RECIPE.findall(section)
        ]
    return found
