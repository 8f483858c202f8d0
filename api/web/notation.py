"""Routes for engraved pages and excerpts."""

from bisect import bisect_right
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query
from pydantic import BaseModel

from api.web.score_cache import LABELLED
from api.web.state import WithEngraver, WithScoreCache
from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import Analysis, preferred
from scoregraph.model.notes import note_id
from scoregraph.model.relations import note_relations
from scoregraph.model.score import Score
from scoregraph.notation.pages import paginate
from scoregraph.writers.mei import to_mei

router = APIRouter(tags=["scores"])

Labels = Literal["preferred", "model", "both", "none"]
Width = Annotated[int, Query(ge=800, le=6000, description="In 0.1 mm.")]
_EXCERPT_MEASURES = 12


class NotationPage(BaseModel):
    page: int
    pages: int
    starts: list[float]
    """The onset of each page, and the end of the last."""
    svg: str
    relations: dict[str, list[tuple[str, str]]]


class Excerpt(BaseModel):
    svg: str


def _shown(layers: tuple[Analysis, ...], labels: Labels) -> list[Analysis]:
    """With `both`, the model's layer comes after a person's."""
    best = preferred(layers)
    models = [x for x in layers if x.source == "model" and x.task in LABELLED]
    chosen = {
        "preferred": [x for x in best if x.task in LABELLED],
        "model": models,
        "both": [x for x in best if x.task in LABELLED and x.source != "model"] + models,
        "none": [],
    }
    return chosen[labels] + [x for x in best if x.task not in LABELLED]


def _position(score: Score, quarters: float) -> int:
    starts = [measure.onset_ticks for measure in score.measures]
    return max(bisect_right(starts, round(quarters * score.ticks_per_quarter)) - 1, 0)


@router.get("/scores/{score_id}/notation")
def get_notation(
    cache: WithScoreCache,
    engraver: WithEngraver,
    score_id: str,
    page: Annotated[int, Query(ge=1)] = 1,
    at: Annotated[
        float | None, Query(ge=0, le=1e9, description="The page with this onset.")
    ] = None,
    labels: Labels = "preferred",
    relations: bool = False,
    width: Width = 2600,
) -> NotationPage:
    """One page as SVG, with numerals and cadences. A note's element has the note's id."""
    score, layers = cache.get(score_id)
    pages = paginate(score)
    if at is not None:
        page = bisect_right([bars.start for bars in pages], _position(score, at))
    if page > len(pages):
        raise NotFoundError(f"The score has no page {page}; its last is {len(pages)}.")
    ticks = [*(score.measures[bars.start].onset_ticks for bars in pages), score.duration_ticks]
    first, last = score.notes.onset_ticks.searchsorted(ticks[page - 1 : page + 1])
    edges = note_relations(score.notes.take(np.arange(first, last))) if relations else {}
    return NotationPage(
        page=page,
        pages=len(pages),
        starts=list(map(score.quarters, ticks)),
        svg=engraver.engrave(to_mei(score, _shown(layers, labels), pages[page - 1]), width=width),
        relations={
            name: [(note_id(u), note_id(v)) for u, v in (found.T + first).tolist()]
            for name, found in edges.items()
        },
    )


@router.get("/scores/{score_id}/excerpt")
def get_excerpt(
    cache: WithScoreCache,
    engraver: WithEngraver,
    score_id: str,
    onset: Annotated[float, Query(ge=0, le=1e9)],
    duration: Annotated[float, Query(ge=0, le=1e9)] = 0,
    context: Annotated[int, Query(ge=0, le=4, description="Measures before and after.")] = 0,
    labels: Labels = "preferred",
    width: Width = 2600,
) -> Excerpt:
    """The measures of a stretch of time as SVG, twelve at most."""
    score, layers = cache.get(score_id)
    first = max(_position(score, onset) - context, 0)
    last = _position(score, onset + max(duration - 1 / score.ticks_per_quarter, 0)) + context
    bars = range(first, min(last + 1, first + _EXCERPT_MEASURES, len(score.measures)))
    return Excerpt(svg=engraver.engrave(to_mei(score, _shown(layers, labels), bars), width=width))
