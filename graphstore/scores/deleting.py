"""What goes with a deleted score, and which scores of the public collections have been deleted."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from graphstore.database import Database, Transaction, rows
from scoregraph.errors import ConflictError

_LOSSES = """
UNWIND $ids AS id MATCH (s:Score {id: id})
RETURN s.id AS id, s.title AS title, head([(s)-[:REPLACES]->(old) | old.id]) AS replaces,
  COUNT {
    MATCH (s)<-[:OF]-(a {source: 'annotation'})
    WHERE NOT (a.task IN ['figures', 'symbols'] AND coalesce(a.file = s.filename, false))
    RETURN DISTINCT a.author, a.file
  } AS annotations,
  COUNT { (s)<-[:CORRECTS]-() } AS corrections, COUNT { (s)<-[:COMMENTS_ON]-() } AS comments,
  [(s)<-[:OF]-(a {source: 'annotation'}) | [a.task, a.author, a.file, a.digest]]
    + [(s)<-[:CORRECTS]-(c) | [c.id]]
    + [(s)<-[:COMMENTS_ON]-(c) | [c.id, c.label, c.text]] AS contributions
"""
# A later edition was never the collection's own, and the one before it takes its place.
_OF_COLLECTIONS = """
MATCH (s:Score {id: $id})-[r:CAME_FROM]->()
WHERE r.collection IS NOT NULL AND NOT (s)-[:REPLACES]->()
RETURN r.collection AS collection, s.id AS score_id, s.title AS title,
  coalesce(s.music_id, s.id) AS music_id, s.original AS file_key
"""
_REMEMBER = """
UNWIND $rows AS row
MERGE (d:DeletedScore {collection: row.collection, score_id: row.score_id}) SET d = row
"""
_DELETED = """
MATCH (d:DeletedScore) WHERE ($collection IS NULL OR d.collection = $collection)
  AND NOT EXISTS { (:Score {id: d.score_id}) }
RETURN d {.collection, .score_id, .title, .music_id, .file_key} AS deleted
ORDER BY d.collection, d.title, d.score_id
"""
_FORGET = "MATCH (d:DeletedScore {collection: $collection}) DELETE d"
_NOTE_RUN = "MERGE (r:EarlierRun {collection: $collection, corpus: $run.corpus}) SET r += $run"
_RUNS = """
MATCH (r:EarlierRun {collection: $collection, commit: $commit})
RETURN r {.corpus, .commit, .finished, .errors} AS run ORDER BY r.finished DESC LIMIT 1
"""
_FORGET_RUNS = "MATCH (r:EarlierRun {collection: $collection}) DELETE r"


@dataclass(frozen=True)
class Losses:
    """People's labels and comments that would go with a score."""

    id: str
    title: str
    replaces: str | None
    """The edition that would take its place."""
    annotations: int
    corrections: int
    comments: int
    fingerprint: str
    """Changes with those. A deletion that names an older one is refused."""


@dataclass(frozen=True)
class DeletedScore:
    """A collection's score that someone has deleted, and that is not to come back by itself."""

    collection: str
    score_id: str
    title: str
    music_id: str
    file_key: str | None


@dataclass(frozen=True)
class EarlierRun:
    """How a collection was added up to format 5. What it stored and is gone has been deleted."""

    corpus: str
    commit: str
    finished: bool
    """False too where the job's record is gone."""
    errors: list[str]
    """Each begins with the name of a file that was not stored."""


def losses_of(database: Database, score_ids: Sequence[str]) -> list[Losses]:
    """As they are now, for those of the scores that are still there."""
    return database.reading(lambda tx: _losses(tx, score_ids))


def _losses(tx: Transaction, score_ids: Sequence[str]) -> list[Losses]:
    found = []
    for row in rows(tx, _LOSSES, ids=list(score_ids)):
        contributions = "\n".join(sorted(map(json.dumps, row.pop("contributions"))))
        found.append(
            Losses(**row, fingerprint=hashlib.sha256(contributions.encode()).hexdigest()[:16])
        )
    return found


def prepare_deletion(tx: Transaction, score_id: str, seen: str | None) -> None:
    """Refuse if the losses no longer have the fingerprint `seen`, and note a collection's score.

    The caller holds the score's lock, and deletes it in this transaction.
    """
    (now,) = _losses(tx, [score_id])
    if seen is not None and seen != now.fingerprint:
        raise ConflictError(
            f"{now.title!r} is not deleted, since its annotations, corrections or comments have "
            "changed in the meantime. Look at what would go now, and delete it again."
        )
    rows(tx, _REMEMBER, rows=rows(tx, _OF_COLLECTIONS, id=score_id))


def deleted_scores(database: Database, collection: str | None = None) -> list[DeletedScore]:
    """Of one collection or of all, without those that have been stored again."""
    return [
        DeletedScore(**row["deleted"]) for row in database.read(_DELETED, collection=collection)
    ]


def remember_deleted(database: Database, deleted: Sequence[DeletedScore]) -> None:
    """Take over those of a backup."""
    database.write(_REMEMBER, rows=[asdict(score) for score in deleted])


def forget_deleted(database: Database, collection: str) -> None:
    """From now on, adding the collection brings its deleted scores back."""
    database.write(_FORGET, collection=collection)


def note_earlier_run(database: Database, collection: str, run: EarlierRun) -> None:
    """It is kept until the collection has been added again."""
    database.write(_NOTE_RUN, collection=collection, run=asdict(run))


def earlier_run(database: Database, collection: str, commit: str) -> EarlierRun | None:
    """The one that had the files of this commit."""
    found = database.read(_RUNS, collection=collection, commit=commit)
    return EarlierRun(**found[0]["run"]) if found else None


def forget_earlier_runs(database: Database, collection: str) -> None:
    """Once their deleted scores have been noted or brought back."""
    database.write(_FORGET_RUNS, collection=collection)
