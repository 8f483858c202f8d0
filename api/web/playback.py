"""The routes for what playing a score needs beside its notes."""

from fastapi import APIRouter

from api.web.state import WithContext, WithScoreCache
from ingest.tempo.opening import Tempo, opening_tempo
from ingest.unfolding.listening import Playing, playing_of
from workers.library.rereading import with_tempo_marks

router = APIRouter(tags=["scores"])


@router.get("/scores/{score_id}/tempo")
def get_tempo(context: WithContext, cache: WithScoreCache, score_id: str) -> Tempo | None:
    """The tempo at which the score opens, or null if its file states none."""
    score, _ = cache.get(score_id)
    return opening_tempo(with_tempo_marks(context, score))


@router.get("/scores/{score_id}/playing")
def get_playing(context: WithContext, cache: WithScoreCache, score_id: str) -> Playing:
    """The score's passages in the order of playing, each with its tempo."""
    score, _ = cache.get(score_id)
    return playing_of(with_tempo_marks(context, score))
