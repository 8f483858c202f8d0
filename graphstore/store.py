"""Whole scores and whole layers, each written in one transaction and read as of one moment."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from graphstore.analyses.corrections import (
    Correction,
    add_corrections,
    read_corrections,
    rebuild,
    undo_correction,
)
from graphstore.analyses.lifecycle import model_versions, put_layers, read_layers
from graphstore.database import Database, Transaction, rows, rows_unless_deleted
from graphstore.scores import catalog
from graphstore.scores.reading import read_score
from graphstore.scores.writing import write_music
from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import SOURCES, Analysis
from scoregraph.model.catalog import Entry
from scoregraph.model.score import Score

T = TypeVar("T")

# Writing a property takes the node's lock, which orders the writers and readers of one score.
_CLAIM = """
MERGE (s:Score {id: $id}) ON CREATE SET s += $properties, s.created = datetime()
SET s.lock = true REMOVE s.lock
WITH s, s.revision IS NULL AS new
SET s.revision = coalesce(s.revision, randomUUID())
RETURN new
"""
_LOCK = "MATCH (s:Score {id: $id}) SET s.lock = true REMOVE s.lock RETURN s.revision AS revision"
_REVISE = "MATCH (s:Score {id: $id}) SET s.revision = randomUUID()"
_REVISION = "MATCH (s:Score {id: $id}) RETURN s.revision AS revision"
_ORIGINAL = "MATCH (s:Score {id: $id}) RETURN s.original AS key, s.filename AS name"
_NEEDED = """
RETURN EXISTS { (:Score {original: $key}) }
  OR EXISTS {
    MATCH (j:Job) WHERE j.state IN ['queued', 'running'] AND j.id <> $job
      AND j.request CONTAINS $key
  }
  OR EXISTS { MATCH (m:Model) WHERE m.card CONTAINS $key } AS needed
"""
_DELETE = """
MATCH (s:Score {id: $id})
CALL (s) { MATCH (s)<-[:OF]-()-[:HAS_ITEM]->(item) DETACH DELETE item }
CALL (s) { MATCH (s)<-[:OF]-(a) DETACH DELETE a }
CALL () { MATCH (n:Note {score_id: $id}) DETACH DELETE n }
CALL () { MATCH (b:Beat {score_id: $id}) DETACH DELETE b }
CALL (s) { MATCH (s)-[:HAS_MEASURE|HAS_PART|HAS_MARK|HAS_METADATA]->(x) DETACH DELETE x }
CALL (s) { MATCH (s)-[:HAS_INDEX|HAS_PASSAGE|CORRECTS]-(x) DETACH DELETE x }
CALL () { MATCH (j:Job {score_id: $id, kind: 'explain', state: 'done'}) DETACH DELETE j }
DETACH DELETE s
"""


@dataclass(frozen=True)
class Original:
    """The file that a score came from, by its key among the artifacts."""

    key: str
    name: str


@dataclass(frozen=True)
class Store:
    database: Database

    def add(
        self,
        score: Score,
        layers: Sequence[Analysis] = (),
        *,
        entry: Entry | None = None,
        original: Original | None = None,
    ) -> bool:
        """Store a score and say whether it is new. A known one gains only new layers and facts."""
        given = entry or Entry()
        properties = {
            "title": score.title,
            "ticks_per_quarter": score.ticks_per_quarter,
            "notes": len(score.notes),
            "measures": len(score.measures),
            "duration": score.quarters(score.duration_ticks),
            "spelled": score.spelled,
            "aligned": score.notes.played_onset is not None,
            "warnings": list(score.warnings),
            "original": original and original.key,
            "filename": original and original.name,
        }

        def work(tx: Transaction) -> bool:
            new: bool = rows(tx, _CLAIM, id=score.id, properties=properties)[0]["new"]
            if new:
                write_music(tx, score)
            changed = _put(tx, score, layers)
            # Composers and corpora are shared, so their locks are taken last and held briefly.
            composer = given.composer or (score.composer if new else None) or None
            facts = replace(given, composer=composer)
            if new:
                catalog.describe(tx, score.id, facts)
            elif catalog.redescribe(tx, score.id, facts) or changed:
                tx.run(_REVISE, id=score.id).consume()
            return new

        return self.database.writing(work)

    def put(self, score: Score, layers: Sequence[Analysis]) -> None:
        """Add layers to a stored score, each in place of its predecessor."""

        def work(tx: Transaction) -> None:
            _lock(tx, score.id)
            if _put(tx, score, layers):
                tx.run(_REVISE, id=score.id).consume()

        self.database.writing(work)

    def correct(self, score: Score, corrections: Sequence[Correction]) -> None:
        def work(tx: Transaction) -> None:
            _lock(tx, score.id)
            add_corrections(tx, score, corrections)
            tx.run(_REVISE, id=score.id).consume()

        self.database.writing(work)

    def undo(self, score: Score, correction_id: str) -> None:
        def work(tx: Transaction) -> None:
            _lock(tx, score.id)
            if not undo_correction(tx, score, correction_id):
                raise NotFoundError(f"The score has no correction {correction_id!r}.")
            tx.run(_REVISE, id=score.id).consume()

        self.database.writing(work)

    def corrections(self, score_id: str) -> list[Correction]:
        return self.snapshot(score_id, lambda tx: read_corrections(tx, score_id))

    def has(self, score_id: str) -> bool:
        return bool(self.database.read(_REVISION, id=score_id))

    def revision(self, score_id: str) -> str:
        """Changes with each change to the score's layers or description."""
        if not (found := self.database.read(_REVISION, id=score_id)):
            raise _unknown(score_id)
        return str(found[0]["revision"])

    def delete(self, score_id: str) -> None:
        def work(tx: Transaction) -> None:
            _lock(tx, score_id)
            tx.run(_DELETE, id=score_id).consume()

        self.database.writing(work)
        catalog.prune(self.database)

    def load(self, score_id: str) -> Score:
        return self.load_with_layers(score_id, tasks=())[0]

    def load_with_layers(
        self,
        score_id: str,
        *,
        tasks: Collection[str] | None = None,
        sources: Collection[str] = SOURCES,
    ) -> tuple[Score, tuple[Analysis, ...]]:
        def work(tx: Transaction) -> tuple[Score, tuple[Analysis, ...]]:
            if (score := read_score(tx, score_id)) is None:
                raise _unknown(score_id)
            return score, read_layers(tx, score_id, tasks, sources)

        return self.snapshot(score_id, work)

    def snapshot(self, score_id: str, work: Callable[[Transaction], T]) -> T:
        """Read one state of a score, under its lock.

        A Neo4j transaction sees what others commit meanwhile, even a commit that is only half
        applied, so comparing the revision before and after would not be enough.
        """

        def locked(tx: Transaction) -> T:
            _lock(tx, score_id)
            return work(tx)

        return self.database.writing(locked)

    def model_versions(self, score_id: str) -> dict[str, str]:
        return self.database.reading(lambda tx: model_versions(tx, score_id))

    def original(self, score_id: str) -> Original | None:
        if not (found := self.database.read(_ORIGINAL, id=score_id)):
            raise _unknown(score_id)
        return Original(**found[0]) if found[0]["key"] else None

    def needs_artifact(self, key: str, *, besides_job: str = "") -> bool:
        """Whether a score, an open job or a model refers to a kept file."""
        return bool(self.database.read(_NEEDED, key=key, job=besides_job)[0]["needed"])


def _put(tx: Transaction, score: Score, layers: Sequence[Analysis]) -> bool:
    if changed := put_layers(tx, score, layers):
        rebuild(tx, score, {layer.task for layer in layers})
    return changed


def _lock(tx: Transaction, score_id: str) -> None:
    found = rows_unless_deleted(tx, _LOCK, id=score_id)
    if not found or found[0]["revision"] is None:
        raise _unknown(score_id)


def _unknown(score_id: str) -> NotFoundError:
    return NotFoundError(f"There is no score with the id {score_id!r}.")
