"""Whole scores and whole layers, each written in one transaction and read as of one moment."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from graphstore.analyses.corrections import Correction, read_corrections
from graphstore.analyses.former import read_former, read_layers_as_of
from graphstore.analyses.lifecycle import model_versions, read_layers
from graphstore.analyses.revision import Revision
from graphstore.database import Database, Transaction, rows
from graphstore.scores import catalog
from graphstore.scores.comments import add_comments, read_comments
from graphstore.scores.deleting import prepare_deletion
from graphstore.scores.editing import change_tags, read_tags
from graphstore.scores.editions import Editions, editions_of, link_editions, unlink_edition
from graphstore.scores.listings import StoredListing, read_listing
from graphstore.scores.locks import await_writers, hold_still, lock, unknown_score
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.originals import Original as Original
from graphstore.scores.originals import keep_companions, read_original
from graphstore.scores.pieces import assign_piece, keep_sketch
from graphstore.scores.provenance import credit_of
from graphstore.scores.reading import read_score
from graphstore.scores.writing import write_music
from scoregraph.disk import using_reserve
from scoregraph.editions.likeness import sketch
from scoregraph.errors import InputError
from scoregraph.model.analysis import SOURCES, Analysis
from scoregraph.model.catalog import Entry
from scoregraph.model.comments import Comment
from scoregraph.model.former import Former
from scoregraph.model.score import Score

T = TypeVar("T")

_CLAIM = """
MERGE (s:Score {id: $id}) ON CREATE SET s += $properties, s.created = datetime()
SET s.lock = true REMOVE s.lock
WITH s, s.revision IS NULL AS new
SET s.revision = coalesce(s.revision, randomUUID())
RETURN new
"""
_REVISE = "MATCH (s:Score {id: $id}) SET s.revision = randomUUID()"
_REVISION = "MATCH (s:Score {id: $id}) RETURN s.revision AS revision"
_NEEDED = """
RETURN EXISTS { MATCH (s:Score) WHERE s.original = $key OR $key IN s.companion_keys }
  OR EXISTS {
    MATCH (j:Job) WHERE j.state IN ['queued', 'running'] AND j.id <> $job
      AND j.request CONTAINS $key
  }
  OR EXISTS { MATCH (m:Model) WHERE m.card CONTAINS $key } AS needed
"""
_DELETE = """
MATCH (s:Score {id: $id})
CALL (s) { MATCH (s)<-[:OF]-()-[:HAS_ITEM]->(item) WITH DISTINCT item DETACH DELETE item }
CALL (s) { MATCH (s)<-[:OF]-(a) DETACH DELETE a }
CALL () { MATCH (n:Note {score_id: $id}) DETACH DELETE n }
CALL () { MATCH (w:Word {score_id: $id}) DETACH DELETE w }
CALL () { MATCH (b:Beat {score_id: $id}) DETACH DELETE b }
CALL (s) { MATCH (s)-[:HAS_MEASURE|HAS_PART|HAS_MARK|HAS_METADATA]->(x) DETACH DELETE x }
CALL (s) { MATCH (s)-[:HAS_INDEX|HAS_PASSAGE|HAD|CORRECTS|COMMENTS_ON]-(x) DETACH DELETE x }
CALL () { MATCH (j:Job {score_id: $id, kind: 'explain', state: 'done'}) DETACH DELETE j }
DETACH DELETE s
"""


@dataclass(frozen=True)
class Stored:
    """All that people have given the store of one score, as of one moment."""

    score: Score
    layers: tuple[Analysis, ...]
    corrections: list[Correction]
    original: Original | None
    editions: Editions
    comments: Sequence[Comment] = ()
    tags: Sequence[str] = ()
    listing: StoredListing | None = None


@dataclass(frozen=True)
class Carried:
    """What a new edition gets from the one before it."""

    layers: Sequence[Analysis] = ()
    corrections: Sequence[Correction] = ()
    entry: Entry = field(default_factory=Entry)
    left_behind: Sequence[str] = ()
    """The labels that do not fit it, in words."""
    created: str | None = None
    """When it became the new edition, if that was not now."""
    comments: Sequence[Comment] = ()
    tags: Sequence[str] = ()


@dataclass(frozen=True)
class Store:
    """The scores of one database."""

    database: Database

    def add(
        self,
        score: Score,
        layers: Sequence[Analysis] = (),
        *,
        entry: Entry | None = None,
        original: Original | None = None,
        only_new: bool = False,
        from_file: bool = True,
    ) -> bool:
        """Store a score and say whether it is new.

        A known one gains only new layers and facts, and with `only_new` stays as it is.
        Without `from_file`, the catalogue takes nothing from its metadata.
        """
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
            "grid": original and original.grid,
            "variant": score.variant or None,
            "music_id": score.music_id,
            "sketch": sketch(score),
        }

        def work(tx: Transaction) -> bool:
            await_writers(tx, score.id)
            new: bool = rows(tx, _CLAIM, id=score.id, properties=properties)[0]["new"]
            if new:
                write_music(tx, score)
                keep_sketch(tx, score)
            elif only_new:
                return False
            else:
                # Another worker may have stored it only after the first try.
                await_writers(tx, score.id)
            if original and original.companions:
                keep_companions(tx, score.id, original)
            credit = _credit(tx, score, layers, entry or Entry(), original)
            changed = _put(tx, score, layers, credit, whole_files=True)
            if not new and editions_of(tx, score.id).replaced_by:
                return False
            # Composers and corpora are shared, so their locks are taken last and held briefly.
            said = score if from_file else replace(score, title="", composer="", metadata={})
            name = original.name if original else ""
            changed |= catalog.list_score(tx, said, entry or Entry(), name)
            if changed and not new:
                tx.run(_REVISE, id=score.id).consume()
            if changed or new:
                renew_sort_keys(tx, [score.id])
                assign_piece(tx, score.id)
            return new

        return self.database.writing(work)

    def put(self, score: Score, layers: Sequence[Analysis]) -> None:
        """Add layers to a stored score, each in place of its predecessor."""

        def work(tx: Transaction) -> None:
            if not await_writers(tx, score.id):
                raise unknown_score(score.id)
            changed = _put(tx, score, layers)
            hold_still(tx, score.id)
            if changed:
                tx.run(_REVISE, id=score.id).consume()

        self.database.writing(work)

    def revise(
        self, score: Score, change: Callable[[Revision], T], *, even_if_replaced: bool = False
    ) -> T:
        """Run `change` on the score's labels, under its lock. Refuses a replaced edition."""

        def work(tx: Transaction) -> T:
            lock(tx, score.id)
            if not even_if_replaced:
                _check_current(tx, score.id)
            result = change(revision := Revision(tx, score))
            if revision.finish(current=not editions_of(tx, score.id).replaced_by):
                tx.run(_REVISE, id=score.id).consume()
            return result

        return self.database.writing(work)

    def correct(
        self, score: Score, corrections: Sequence[Correction], *, even_if_replaced: bool = False
    ) -> None:
        """Add to the score's log of corrections."""
        self.revise(score, lambda x: x.correct(corrections), even_if_replaced=even_if_replaced)

    def keep_follow_ups(self, score: Score, guided: Sequence[Correction]) -> None:
        """Store what the model has made of guiding corrections."""
        self.revise(score, lambda revision: revision.keep_follow_ups(guided))

    def corrections(self, score_id: str) -> list[Correction]:
        return self.snapshot(score_id, lambda tx: read_corrections(tx, score_id))

    def has(self, score_id: str) -> bool:
        return bool(self.database.read(_REVISION, id=score_id))

    def revision(self, score_id: str) -> str:
        """Changes with each change to the score's layers or description."""
        if not (found := self.database.read(_REVISION, id=score_id)):
            raise unknown_score(score_id)
        return str(found[0]["revision"])

    def editions(self, score_id: str) -> Editions:
        """What the score replaces, and what has replaced it."""
        return self.snapshot(score_id, lambda tx: editions_of(tx, score_id))

    def replaced_by(self, score_id: str) -> str | None:
        """The id of the next edition, if there is one."""
        return self.database.reading(lambda tx: editions_of(tx, score_id)).replaced_by

    def check_current(self, score_id: str) -> None:
        """Refuse an unknown score, and an edition that has been replaced."""
        self.snapshot(score_id, lambda tx: _check_current(tx, score_id))

    def supersede(
        self, old_id: str, new_id: str, carry: Callable[[Stored, Stored], Carried]
    ) -> None:
        """Make one stored score the next edition of another, with what `carry` takes along.

        It is one transaction, so no correction can arrive in between and be missed.
        """

        def work(tx: Transaction) -> None:
            _lock_current(tx, (old_id, new_id))
            old, new = _read_whole(tx, old_id), _read_whole(tx, new_id)
            if new.editions.replaces:
                raise InputError(f"The score {new_id} replaces {new.editions.replaces} already.")
            carried = carry(old, new)
            revision = Revision(tx, new.score)
            revision.put(carried.layers, prefer=True)
            revision.correct(carried.corrections)
            revision.finish()
            add_comments(tx, new.score, carried.comments)
            change_tags(tx, new_id, carried.tags)
            catalog.describe(tx, new_id, carried.entry)
            link_editions(tx, new_id, old_id, carried.left_behind, carried.created)

        self.database.writing(work)
        catalog.prune(self.database)

    def load_whole(self, score_id: str) -> Stored:
        """A score with its layers, corrections, comments, tags, original and editions."""
        return self.snapshot(score_id, lambda tx: _read_whole(tx, score_id))

    @using_reserve()
    def delete(self, score_id: str, seen: str | None = None) -> None:
        """If the score replaced another, that one takes its place again.

        It is refused if what would be lost no longer has the fingerprint `seen`.
        """

        def work(tx: Transaction) -> None:
            lock(tx, score_id)
            prepare_deletion(tx, score_id, seen)
            unlink_edition(tx, score_id)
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
        as_of: int | None = None,
    ) -> tuple[Score, tuple[Analysis, ...]]:
        """With `as_of`, harmonies, cadences and form are as before that change of `former`."""

        def work(tx: Transaction) -> tuple[Score, tuple[Analysis, ...]]:
            if (score := read_score(tx, score_id)) is None:
                raise unknown_score(score_id)
            if as_of is None:
                return score, read_layers(tx, score_id, tasks, sources)
            return score, read_layers_as_of(tx, score_id, tasks, sources, as_of)

        return self.snapshot(score_id, work)

    def former(self, score_id: str) -> Iterator[Former]:
        """The changes of the score's harmonies, cadences and form, the newest first."""
        return self.snapshot(score_id, lambda tx: read_former(tx, score_id))

    def snapshot(self, score_id: str, work: Callable[[Transaction], T]) -> T:
        """Read one state of a score, under its lock.

        A Neo4j transaction sees what others commit meanwhile, even a commit that is only half
        applied, so comparing the revision before and after would not be enough.
        """

        def locked(tx: Transaction) -> T:
            hold_still(tx, score_id)
            return work(tx)

        return self.database.locking(locked)

    def changing(self, score_ids: Collection[str], work: Callable[[Transaction], T]) -> T:
        """Run `work` in one transaction under the scores' locks. Refuses a replaced edition."""

        def locked(tx: Transaction) -> T:
            _lock_current(tx, score_ids)
            return work(tx)

        return self.database.writing(locked)

    def model_versions(self, score_id: str) -> dict[str, str]:
        return self.database.reading(lambda tx: model_versions(tx, score_id))

    def original(self, score_id: str) -> Original | None:
        """None for a score that did not come from a file."""
        return self.database.reading(lambda tx: read_original(tx, score_id))

    def needs_artifact(self, key: str, *, besides_job: str = "") -> bool:
        """Whether a score, an open job or a model refers to a kept file."""
        return bool(self.database.read(_NEEDED, key=key, job=besides_job)[0]["needed"])


def _credit(
    tx: Transaction,
    score: Score,
    layers: Sequence[Analysis],
    entry: Entry,
    original: Original | None,
) -> str | None:
    """The corpus's, for its own labels. Any other file beside a score may be the user's."""
    unnamed = {str(x.file) for x in layers if x.source == "annotation" and not x.author}
    beside = unnamed - {original.name} if original else set()
    are_its_own = entry.collected or all(name.endswith(".harmonies.tsv") for name in beside)
    return credit_of(tx, score.id, entry) if unnamed and are_its_own else None


def _put(
    tx: Transaction,
    score: Score,
    layers: Sequence[Analysis],
    credit: str | None = None,
    *,
    whole_files: bool = False,
) -> bool:
    if not layers:
        return False
    revision = Revision(tx, score)
    revision.put(layers, credit=credit, whole_files=whole_files)
    return revision.finish(current=not editions_of(tx, score.id).replaced_by)


def _check_current(tx: Transaction, score_id: str) -> None:
    if later := editions_of(tx, score_id).replaced_by:
        raise InputError(f"The score {score_id} has been replaced by {later}. Work on that one.")


def _lock_current(tx: Transaction, score_ids: Collection[str]) -> None:
    # In one order, so that two writers do not wait for each other.
    for score_id in sorted(score_ids):
        lock(tx, score_id)
        _check_current(tx, score_id)


def _read_whole(tx: Transaction, score_id: str) -> Stored:
    if (score := read_score(tx, score_id)) is None:
        raise unknown_score(score_id)
    return Stored(
        score,
        read_layers(tx, score_id, None, SOURCES),
        read_corrections(tx, score_id),
        read_original(tx, score_id),
        editions_of(tx, score_id),
        read_comments(tx, score_id),
        read_tags(tx, score_id),
        read_listing(tx, score_id),
    )
