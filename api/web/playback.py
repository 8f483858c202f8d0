"""The routes for what playing a score needs beside its notes."""

from contextlib import suppress

from fastapi import APIRouter

from api.web.state import WithContext, WithScoreCache
from ingest.tempo.opening import Tempo, opening_tempo
from ingest.unfolding.listening import Playing, playing_of
from scoregraph.errors import InputError, NotFoundError

router = APIRouter(tags=["scores"])


@router.get("/scores/{score_id}/tempo")
def get_tempo(context: WithContext, cache: WithScoreCache, score_id: str) -> Tempo | None:
    """The tempo at which the score opens, or null if its file states none or is gone."""
    score, _ = cache.get(score_id)
    original = context.store.original(score_id)
    with suppress(InputError, NotFoundError):
        return opening_tempo(score, context.artifacts.get(original.key) if original else None)
    return None


@router.get("/scores/{score_id}/playing")
def get_playing(cache: WithScoreCache, score_id: str) -> Playing:
    """The score's passages in the order of playing, each with its tempo."""
    score, _ = cache.get(score_id)
    return playing_of(score)
