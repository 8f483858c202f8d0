"""Adding, rewording and removing the free labels and comments of a score."""

import uuid
from dataclasses import replace

from pydantic import Field

from graphstore.database import Transaction
from graphstore.scores.comments import add_comments, delete_comment, read_comments
from graphstore.store import Store
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.comments import Comment
from scoregraph.model.score import Score
from workers.services.passages import Passage


class Wording(Passage):
    """A comment as a person gives it. It needs a `label` or a `text`."""

    label: str = Field(default="", max_length=100, description="Printed above the music.")
    text: str = Field(default="", max_length=20_000)
    author: str | None = Field(default=None, max_length=200)


def comments_of(store: Store, score_id: str) -> list[Comment]:
    """In the order of the music."""
    return store.snapshot(score_id, lambda tx: read_comments(tx, score_id))


def add_comment(store: Store, score: Score, wording: Wording, author: str) -> Comment:
    """Without a passage, the comment is on the whole score."""
    start, end = wording.ticks_in(score)
    new = Comment(uuid.uuid4().hex, start, end - start, *_words(wording), author)

    def work(tx: Transaction) -> Comment:
        add_comments(tx, score, [new])
        return _find(tx, score.id, new.id)

    return store.changing([score.id], work)


def reword_comment(store: Store, score: Score, comment_id: str, wording: Wording) -> Comment:
    """Its author and time stay, and so does its passage unless `wording` has one."""
    label, text = _words(wording)

    def work(tx: Transaction) -> Comment:
        new = replace(_find(tx, score.id, comment_id), label=label, text=text)
        if wording.is_given:
            start, end = wording.ticks_in(score)
            new = replace(new, onset_ticks=start, duration_ticks=end - start)
        delete_comment(tx, score.id, comment_id)
        add_comments(tx, score, [new])
        return new

    return store.changing([score.id], work)


def remove_comment(store: Store, score_id: str, comment_id: str) -> None:
    """Refuses an id that the score does not have."""
    if not store.changing([score_id], lambda tx: delete_comment(tx, score_id, comment_id)):
        raise _unknown(comment_id)


def _words(wording: Wording) -> tuple[str, str]:
    label, text = " ".join(wording.label.split()), wording.text.strip()
    if not label and not text:
        raise InputError("Give the passage a label, a comment, or both.")
    return label, text


def _find(tx: Transaction, score_id: str, comment_id: str) -> Comment:
    for comment in read_comments(tx, score_id):
        if comment.id == comment_id:
            return comment
    raise _unknown(comment_id)


def _unknown(comment_id: str) -> NotFoundError:
    return NotFoundError(f"The score has no comment {comment_id!r}.")
