"""Routes for showing motifs: their colours and sizes, and any few notes drawn by themselves."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel

from api.web.state import WithEngraver, WithScoreCache
from ingest.drawing.incipit import incipit
from ingest.notation.motif_marks import COLOURS
from scoregraph.errors import InputError
from scoregraph.model.notes import note_id, note_index
from scoregraph.motifs.figure import FEWEST_NOTES, MOST_NOTES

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


class MotifRules(BaseModel):
    """What a page needs to know to show motifs and to have notes selected."""

    colours: tuple[str, ...]
    """By rank, as in figures and exports."""
    fewest_notes: int
    most_notes: int
    """Of a figure that is sought."""


@router.get("/motifs/rules")
def get_motif_rules() -> MotifRules:
    """The colours of motifs, and how many notes a figure may have."""
    return MotifRules(colours=COLOURS, fewest_notes=FEWEST_NOTES, most_notes=MOST_NOTES)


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
