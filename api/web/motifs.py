"""The route that draws a motif, or any few notes of a score, by themselves."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel

from api.web.state import WithEngraver, WithScoreCache
from ingest.drawing.incipit import incipit
from scoregraph.errors import InputError
from scoregraph.model.notes import note_id, note_index

router = APIRouter(tags=["scores"])

_Notes = Annotated[
    str,
    Query(
        max_length=4000,
        pattern=r"^n\d{1,9}( n\d{1,9})*$",
        description="Ids of notes, with spaces between.",
    ),
]


class Incipit(BaseModel):
    """Notes in notation."""

    svg: str


@router.get("/scores/{score_id}/incipit")
def get_incipit(
    cache: WithScoreCache,
    engraver: WithEngraver,
    score_id: str,
    notes: _Notes,
    width: Annotated[int, Query(ge=400, le=6000, description="At most, in 0.1 mm.")] = 950,
) -> Incipit:
    """Only these notes, on one staff with their clef, key signature and barlines."""
    score, layers = cache.get(score_id)
    positions = [note_index(name) for name in notes.split()]
    if max(positions) >= len(score.notes):
        last = note_id(len(score.notes) - 1)
        raise InputError(f"The score has no note {note_id(max(positions))}; its last is {last}.")
    return Incipit(svg=incipit(engraver, score, layers, positions, width))
