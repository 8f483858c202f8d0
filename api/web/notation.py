"""The route for engraved pages."""

import threading
from functools import lru_cache
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel

from api.web.state import WithContext
from scoregraph.analysis import SOURCES, preferred
from scoregraph.errors import NotFoundError
from scoregraph.notation.arrangement import ARRANGING_TASKS
from scoregraph.notation.engraving import engrave
from scoregraph.notation.mei import to_mei

router = APIRouter(tags=["scores"])

_engravers = threading.Semaphore(2)


class NotationPage(BaseModel):
    page: int
    pages: int
    svg: str


@lru_cache(maxsize=8)
def _engraved(mei: str, width: int) -> list[str]:
    with _engravers:
        return engrave(mei, width=width)


@router.get("/scores/{score_id}/notation")
def get_notation(
    context: WithContext,
    score_id: str,
    page: Annotated[int, Query(ge=1)] = 1,
    labels: Literal["preferred", "model", "none"] = "preferred",
    width: Annotated[int, Query(ge=800, le=6000, description="In 0.1 mm.")] = 2600,
) -> NotationPage:
    """One page as SVG, with numerals and cadences. A note's element has the note's id."""
    sources = {"preferred": SOURCES, "model": ("model",), "none": ()}[labels]
    score, layers = context.store.load_with_layers(
        score_id, tasks=("harmony", "cadence"), sources=sources
    )
    if not score.spelled:
        layers += context.store.load_with_layers(score_id, tasks=ARRANGING_TASKS)[1]
    pages = _engraved(to_mei(score, preferred(layers)), width)
    if page > len(pages):
        raise NotFoundError(f"The score has no page {page}; its last is {len(pages)}.")
    return NotationPage(page=page, pages=len(pages), svg=pages[page - 1])
