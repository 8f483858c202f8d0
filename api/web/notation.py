"""Routes for engraved pages, excerpts and key plans."""

from bisect import bisect_right
from typing import Annotated, Any, Literal
from urllib.parse import quote

import numpy as np
from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from api.web.excerpts import Labels, chosen_measures, hidden_tasks, position_at, shown_layers
from api.web.state import AsOf, MarkedMotifs, WithEngraver, WithScoreCache
from ingest.drawing.drawer import Kind, Overlay
from ingest.drawing.key_plan import key_plan
from ingest.drawing.pages import (
    FIGURE_WIDTH,
    figure_width,
    keeping_together,
    measures_name,
    paginate,
)
from ingest.notation.motif_marks import drawn_motifs
from scoregraph.errors import NotFoundError
from scoregraph.figures.files import MEDIA_TYPES, FigureFormat, Paper, figure_file
from scoregraph.figures.svg import svg_text
from scoregraph.graph import measure_range
from scoregraph.model.harmony_as import HarmonyAs
from scoregraph.model.notes import note_id
from scoregraph.model.relations import note_relations

router = APIRouter(tags=["scores"])

_WIDTH = Query(ge=800, le=6000, description="In 0.1 mm.")
Width = Annotated[int, _WIDTH]
MeasureNumber = Annotated[str | None, Query(description="A measure's printed number.")]
OnPaper = Annotated[
    Paper | None,
    Query(description="The pages of a PDF. By default a short passage is cropped, and else A4."),
]
Download = Annotated[bool, Query(description="Whether a browser is to save the file.")]
ShownAs = Annotated[HarmonyAs, Query(description="How the harmonies are written.")]
Hidden = Annotated[
    list[str] | None, Query(description="Tasks that are not drawn, such as figures or symbols.")
]

_EXCERPT_MEASURES = 12
_SCREEN_WIDTH = 2600
_FILES: dict[int | str, dict[str, Any]] = {
    200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}
}


class NotationPage(BaseModel):
    page: int
    pages: int
    starts: list[float]
    """The onset of each page, and the end of the last."""
    svg: str
    state: int
    """Of the labels that are drawn. A citation takes it as `seen`."""
    relations: dict[str, list[tuple[str, str]]]
    drawing: Kind = "edition"
    notice: str | None = None
    """Why it is not the original, whose `drawing` is `edition`. The SVG says so too."""


class Excerpt(BaseModel):
    svg: str
    state: int
    drawing: Kind = "edition"
    notice: str | None = None
    measures_left_out: int = 0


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
    width: Width = _SCREEN_WIDTH,
    as_of: AsOf = None,
    together: Annotated[
        list[Annotated[float, Field(ge=0, le=1e9)]] | None,
        Query(max_length=2, description="Two onsets that no page turn is to part."),
    ] = None,
    or_last: Annotated[bool, Query(description="Past the end, the last page.")] = False,
    harmony_as: ShownAs = "numerals",
    hide: Hidden = None,
) -> NotationPage:
    """One page as SVG, with its labels. A note's element has the note's id."""
    score, layers, state = cache.with_state(score_id, as_of)
    pages = paginate(score)
    if together:
        start, end = position_at(score, min(together)), position_at(score, max(together))
        pages = keeping_together(pages, range(start, end + 1))
    if at is not None:
        page = bisect_right([bars.start for bars in pages], position_at(score, at))
    if or_last:
        page = min(page, len(pages))
    if page > len(pages):
        raise NotFoundError(f"The score has no page {page}; its last is {len(pages)}.")
    ticks = [*(score.measures[bars.start].onset_ticks for bars in pages), score.duration_ticks]
    first, last = score.notes.onset_ticks.searchsorted(ticks[page - 1 : page + 1])
    edges = note_relations(score.notes.take(np.arange(first, last))) if relations else {}
    shown, hidden = shown_layers(layers, labels), hidden_tasks(hide or ())
    overlay = Overlay(shown, harmony_as=harmony_as, hidden=hidden)
    drawing = cache.drawer(score_id).page(engraver, pages[page - 1], overlay, width)
    return NotationPage(
        page=page,
        pages=len(pages),
        starts=list(map(score.quarters, ticks)),
        svg=drawing.svg,
        state=state,
        drawing=drawing.kind,
        notice=drawing.notice,
        relations={
            name: [(note_id(u), note_id(v)) for u, v in (found.T + first).tolist()]
            for name, found in edges.items()
        },
    )


@router.get("/scores/{score_id}/excerpt", response_model=Excerpt, responses=_FILES)
def get_excerpt(
    cache: WithScoreCache,
    engraver: WithEngraver,
    score_id: str,
    onset: Annotated[float | None, Query(ge=0, le=1e9)] = None,
    duration: Annotated[float, Query(ge=0, le=1e9)] = 0,
    context: Annotated[int, Query(ge=0, le=4, description="Measures before and after.")] = 0,
    labels: Labels = "preferred",
    width: Annotated[int | None, _WIDTH] = None,
    first: MeasureNumber = None,
    last: MeasureNumber = None,
    to: Annotated[Literal["json", FigureFormat], Query(alias="format")] = "json",
    download: Download = False,
    lit: Annotated[str, Query(description="Ids of notes to colour, with spaces between.")] = "",
    whole: Annotated[bool, Query(description="More than twelve measures too.")] = False,
    as_of: AsOf = None,
    paper: OnPaper = None,
    harmony_as: ShownAs = "numerals",
    hide: Hidden = None,
    motif: MarkedMotifs = None,
) -> Excerpt | Response:
    """The measures from `first` to `last`, those of a stretch of time, or else the whole piece.

    As JSON, a stretch of time has twelve measures at most, unless it is asked for `whole`.
    """
    score, layers, state = cache.with_state(score_id, as_of)
    bars = chosen_measures(score, first, last, onset, duration, context)
    drawer = cache.drawer(score_id)
    credits, hidden = cache.credits(score_id), hidden_tasks(hide or ())
    marks = drawn_motifs(layers, motif or ())
    overlay = Overlay(shown_layers(layers, labels), lit.split(), credits, harmony_as, hidden, marks)
    if to != "json":
        svg = drawer.figure(engraver, bars, overlay, width or figure_width(score)).svg
        return _figure(svg, to, f"{score.title}, {measures_name(score, bars)}", paper, download)
    is_whole = whole or onset is None
    shown = bars if is_whole else bars[:_EXCERPT_MEASURES]
    draw = drawer.figure if is_whole else drawer.page
    drawing = draw(engraver, shown, overlay, width or _SCREEN_WIDTH)
    return Excerpt(
        svg=drawing.svg,
        state=state,
        drawing=drawing.kind,
        notice=drawing.notice,
        measures_left_out=len(bars) - len(shown),
    )


@router.get("/scores/{score_id}/key-plan", response_class=Response, responses=_FILES)
def get_key_plan(
    cache: WithScoreCache,
    score_id: str,
    to: Annotated[FigureFormat, Query(alias="format")] = "svg",
    first: MeasureNumber = None,
    last: MeasureNumber = None,
    labels: Labels = "preferred",
    width: Width = FIGURE_WIDTH,
    download: Download = False,
    as_of: AsOf = None,
    paper: OnPaper = None,
) -> Response:
    """The keys over the measures as a figure, with sections and cadences."""
    score, layers = cache.get(score_id, as_of)
    bars = measure_range([measure.number for measure in score.measures], first, last)
    shown = shown_layers(layers, labels)
    plan = key_plan(score, shown, bars, width, credits=cache.credits(score_id))
    return _figure(svg_text(plan), to, f"{score.title}, key plan", paper, download)


def _figure(
    svg: str, to: FigureFormat, title: str, paper: Paper | None, download: bool
) -> Response:
    name = quote(f"{title}.{to}", safe="", errors="replace")
    disposition = f"{'attachment' if download else 'inline'}; filename*=UTF-8''{name}"
    data = figure_file(svg, to, title=title, paper=paper)
    return Response(data, media_type=MEDIA_TYPES[to], headers={"Content-Disposition": disposition})
