"""Storing several new scores in one transaction, each with its layers and all else that it has."""

from collections.abc import Sequence
from dataclasses import dataclass

from graphstore.analyses.basis import find_idiom_anew
from graphstore.analyses.corrections import Correction
from graphstore.analyses.former import add_former
from graphstore.analyses.revision import Revision
from graphstore.analyses.stamps import restamp
from graphstore.database import Database, Transaction, rows
from graphstore.scores import catalog
from graphstore.scores.comments import add_comments
from graphstore.scores.composers import lock_catalogue
from graphstore.scores.editing import change_tags
from graphstore.scores.listings import StoredListing, complete, restore_listing
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.originals import Original
from graphstore.scores.pieces import assign_new_pieces
from graphstore.scores.provenance import credit_for
from graphstore.scores.restoring import Receipt, add_receipts
from graphstore.scores.writing import create_score
from graphstore.search.columns import TABLES
from graphstore.search.digest import digest_of
from graphstore.search.passages import write_passages
from graphstore.search.stored import write_digest
from scoregraph.catalogue.listing import listing_of
from scoregraph.model.analysis import Analysis
from scoregraph.model.catalog import Entry
from scoregraph.model.comments import Comment
from scoregraph.model.former import Former
from scoregraph.model.passages import Embedded
from scoregraph.model.score import Score

_SET_JOB = "MATCH (s:Score {id: $id}) SET s.job = $job"
_IS_FROM_JOB = "MATCH (s:Score {id: $id, job: $job}) RETURN s.id"


@dataclass(frozen=True)
class Past:
    """What a score from a backup has had in its earlier store."""

    receipts: tuple[Receipt, ...]
    listing: StoredListing | None
    """Without one, the catalogue takes what the score's metadata say."""
    corrections: Sequence[Correction]
    former: Sequence[Former]
    comments: Sequence[Comment]
    tags: Sequence[str]


@dataclass(frozen=True)
class NewScore:
    """A score with all that is to be stored of it."""

    score: Score
    layers: Sequence[Analysis] = ()
    entries: Sequence[Entry] = (Entry(),)
    """One for each corpus that it joins."""
    original: Original | None = None
    passages: Embedded | None = None
    analyze: bool = False
    """Whether its layers are to follow the models in use."""
    past: Past | None = None
    job_id: str = ""
    """The job that brings it."""


def add_scores(database: Database, batch: Sequence[NewScore]) -> dict[str, list[str]]:
    """Store those whose ids are free.

    Returns for each of these ids those of a few other scores that may have nearly the same notes.
    """

    def transaction(tx: Transaction) -> dict[str, list[str]]:
        # In one order, so that two writers do not wait for each other.
        by_id = sorted(batch, key=lambda new: new.score.id)
        written = {new.score.id for new in by_id if _write(tx, new)}
        added = [new for new in batch if new.score.id in written]
        ids = [new.score.id for new in added]
        # The catalogue is shared, so its lock is taken last and held briefly.
        lock_catalogue(tx)
        for new in added:
            _list(tx, new)
        renew_sort_keys(tx, ids)
        restamp(tx, ids)
        return {name: [] for name in ids} | assign_new_pieces(database, tx, ids)

    return database.writing(transaction) if batch else {}


def is_from_job(database: Database, score_id: str, job_id: str) -> bool:
    """Whether this job has stored the score, perhaps before its worker died."""
    return bool(database.read(_IS_FROM_JOB, id=score_id, job=job_id))


def _write(tx: Transaction, new: NewScore) -> bool:
    """All but the score's place in the catalogue. False if its id is taken."""
    score, past = new.score, new.past
    if not create_score(tx, score, new.original, analyze=new.analyze):
        return False
    if new.job_id:
        rows(tx, _SET_JOB, id=score.id, job=new.job_id)
    revision = Revision(tx, score, is_bare=True)
    if past:
        revision.put(new.layers)
        revision.correct(past.corrections)
    else:
        credit = credit_for(tx, score.id, new.layers, new.entries[0], new.original)
        revision.put(new.layers, credit=credit)
    revision.finish(keep_former=False)
    find_idiom_anew(revision)
    if new.passages:
        write_passages(tx, score, new.passages)
    write_digest(tx, score.id, digest_of(score, revision.layers(TABLES)))
    if past:
        for change in reversed(past.former):
            add_former(tx, score.id, change)
        add_comments(tx, score, past.comments)
        change_tags(tx, score.id, past.tags)
        add_receipts(tx, score.id, past.receipts)
    return True


def _list(tx: Transaction, new: NewScore) -> None:
    """What the entries say goes before the score's own file."""
    score = new.score
    for entry in new.entries:
        catalog.take_entry(tx, score.id, entry)
    if new.past and new.past.listing:
        restore_listing(tx, score.id, new.past.listing)
    else:
        is_blank = not any(entry.composer or entry.year for entry in new.entries)
        said = listing_of(score.title, score.composer, score.metadata)
        complete(tx, score.id, said, is_blank=is_blank)
