"""Routes for free labels and comments."""

from dataclasses import astuple, dataclass, fields

from fastapi import APIRouter, Depends, Request, Response

from api.web.access import Needs
from api.web.downloads import CSV, Format, csv_download
from api.web.state import WithContext, WithScoreCache
from scoregraph.model.comments import Comment
from scoregraph.model.score import Score
from workers.services.comments import (
    Wording,
    add_comment,
    comments_of,
    remove_comment,
    reword_comment,
)

router = APIRouter(tags=["comments"], prefix="/scores/{score_id}/comments")
_EDITOR = [Depends(Needs("editor"))]


@dataclass(frozen=True)
class CommentRecord:
    id: str
    measure: str
    last_measure: str
    onset: float
    duration: float
    label: str
    text: str
    author: str
    created: str | None


def _record(score: Score, comment: Comment) -> CommentRecord:
    return CommentRecord(
        id=comment.id,
        measure=score.measure_at(comment.onset_ticks).number,
        last_measure=score.measure_at(comment.offset_ticks - 1).number,
        onset=score.quarters(comment.onset_ticks),
        duration=score.quarters(comment.duration_ticks),
        label=comment.label,
        text=comment.text,
        author=comment.author,
        created=comment.created,
    )


@router.get("", response_model=list[CommentRecord], responses=CSV)
def get_comments(
    context: WithContext, cache: WithScoreCache, score_id: str, format: Format = "json"
) -> list[CommentRecord] | Response:
    """The free labels and comments, in the order of the music."""
    score, _ = cache.get(score_id)
    records = [_record(score, comment) for comment in comments_of(context.store, score_id)]
    if format == "json":
        return records
    header = [field.name for field in fields(CommentRecord)]
    return csv_download("comments", header, map(astuple, records))


@router.post("", status_code=201, dependencies=_EDITOR)
def post_comment(
    context: WithContext, cache: WithScoreCache, request: Request, score_id: str, wording: Wording
) -> CommentRecord:
    """Give a passage a free label or a comment. With a token, the author is the token's name."""
    score, _ = cache.get(score_id)
    author = request.scope["user"] or wording.author or "local"
    return _record(score, add_comment(context.store, score, wording, author))


@router.put("/{comment_id}", dependencies=_EDITOR)
def put_comment(
    context: WithContext, cache: WithScoreCache, score_id: str, comment_id: str, wording: Wording
) -> CommentRecord:
    """Replace a comment's label and text, and its passage if one is given."""
    score, _ = cache.get(score_id)
    return _record(score, reword_comment(context.store, score, comment_id, wording))


@router.delete("/{comment_id}", status_code=204, dependencies=_EDITOR)
def delete_comment(context: WithContext, score_id: str, comment_id: str) -> None:
    """Remove one comment."""
    remove_comment(context.store, score_id, comment_id)
