"""Whole scores and whole layers, each written in one transaction and read as of one moment."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from graphstore.analyses.basis import find_idiom_anew, follow_stated
from graphstore.analyses.corrections import Correction, read_corrections
from graphstore.analyses.former import read_former, read_layers_as_of
from graphstore.analyses.lifecycle import model_versions, read_layers
from graphstore.analyses.revision import Revision
from graphstore.analyses.stamps import read_stamps, restamp
from graphstore.batches import NewScore, add_scores
from graphstore.borrowing.ties import lock_ties, untie
from graphstore.database import Database, Transaction
from graphstore.scores import catalog
from graphstore.scores.comments import add_comments, read_comments
from graphstore.scores.composers import lock_catalogue
from graphstore.scores.deleting import prepare_deletion
from graphstore.scores.editing import change_tags, read_tags
from graphstore.scores.editions import Editions, editions_of, link_editions, unlink_edition
from graphstore.scores.listings import StoredListing, complete_from_file, read_listing
from graphstore.scores.locks import await_writers, keep_readers_out, lock, unknown_score
from graphstore.scores.mending import mend_misread_composer, without_other_titles
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.originals import Original, keep_companions, read_original
from graphstore.scores.pieces import assign_piece
from graphstore.scores.provenance import credit_for
from graphstore.scores.reading import read_score
from graphstore.scores.signs import gain_signs
from scoregraph.disk import using_reserve
from scoregraph.errors import InputError
from scoregraph.model.analysis import SOURCES, Analysis
from scoregraph.model.catalog import Entry
from scoregraph.model.comments import Comment
from scoregraph.model.former import Former
from scoregraph.model.idioms import Idiom
from scoregraph.model.score import Score

T = TypeVar("T")

_REVISE = "MATCH (s:Score {id: $id}) SET s.revision = randomUUID()"
_REVISION = "MATCH (s:Score {id: $id}) RETURN s.revision AS revision"
_NEEDED = """
RETURN EXISTS { MATCH (s:Score) WHERE s.original = $key OR $key IN s.companion_keys }
  OR EXISTS {
    MATCH (j:Job) WHERE j.state IN ['queued', 'running'] AND NOT j.id IN $jobs
      AND j.request CONTAINS $key
  }
  OR EXISTS { MATCH (m:Model) WHERE m.card CONTAINS $key } AS needed
"""
_DELETE = """
MATCH (s:Score {id: $id})
CALL (s) { MATCH (s)<-[:OF]-()-[:HAS_ITEM|HAS_MOTIF]->(item) WITH DISTINCT item DETACH DELETE item }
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
    ) -> bool:
        """Store a score and say whether it is new. A known one gains layers, facts and signs."""
        entry = entry or Entry()
        add_to_known = partial(_add_to_known, score, layers, entry, original)
        if self.database.writing(add_to_known):
            return False
        if add_scores(self.database, [NewScore(score, layers, [entry], original)]):
            return True
        # Another worker has stored it meanwhile.
        if not self.database.writing(add_to_known):
            raise unknown_score(score.id)
        return False

    def gain_signs(self, score: Score) -> None:
        """Give the stored score with this id the jumps or tempo marks, if it has none."""

        def transaction(tx: Transaction) -> None:
            lock(tx, score.id)
            gain_signs(tx, score, is_own_file=False)
            restamp(tx, [score.id])

        self.database.writing(transaction)

    def put(self, score: Score, layers: Sequence[Analysis]) -> None:
        """Add layers to a stored score, each in place of its predecessor."""

        def transaction(tx: Transaction) -> None:
            if not await_writers(tx, score.id):
                raise unknown_score(score.id)
            revision = Revision(tx, score)
            revision.put(layers)
            _finish(revision)

        self.database.writing(transaction)

    def revise(
        self, score: Score, change: Callable[[Revision], T], *, even_if_replaced: bool = False
    ) -> T:
        """Run `change` on the score's labels, under its lock. Refuses a replaced edition."""

        def transaction(tx: Transaction) -> T:
            lock(tx, score.id)
            if not even_if_replaced:
                _check_current(tx, score.id)
            result = change(revision := Revision(tx, score))
            _finish(revision)
            return result

        return self.database.writing(transaction)

    def correct(self, score: Score, corrections: Sequence[Correction]) -> None:
        """Add to the score's log of corrections."""
        self.revise(score, lambda x: x.correct(corrections))

    def keep_follow_ups(self, score: Score, guided: Sequence[Correction]) -> None:
        """Store what the model has made of guiding corrections."""
        self.revise(score, lambda revision: revision.keep_follow_ups(guided))

    def follow_idiom(self, score: Score) -> Idiom:
        """Find the idiom by today's rules, and remove the model's layers that are surplus in it."""

        def change(revision: Revision) -> Idiom:
            find_idiom_anew(revision)
            restamp(revision.tx, [score.id])
            stamps = read_stamps(revision.tx, [score.id])[score.id]
            for task in stamps.surplus:
                revision.remove(Analysis(task, "model", ()))
            return stamps.idiom

        return self.revise(score, change, even_if_replaced=True)

    def restamp(self, score_ids: Collection[str]) -> None:
        """After a change of their corpus. Those that have been deleted meanwhile are left out."""

        def transaction(tx: Transaction) -> None:
            restamp(tx, [name for name in sorted(score_ids) if await_writers(tx, name)])

        self.database.writing(transaction)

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

        def transaction(tx: Transaction) -> None:
            lock_ties(tx)
            _lock_current(tx, (old_id, new_id))
            old, new = _read_whole(tx, old_id), _read_whole(tx, new_id)
            if new.editions.replaces:
                raise InputError(f"The score {new_id} replaces {new.editions.replaces} already.")
            carried = carry(old, new)
            revision = Revision(tx, new.score)
            revision.put(carried.layers, prefer=True)
            revision.correct(carried.corrections)
            revision.finish()
            follow_stated(revision)
            add_comments(tx, new.score, carried.comments)
            change_tags(tx, new_id, carried.tags)
            catalog.describe(tx, new_id, carried.entry)
            untie(tx, [old_id])
            link_editions(tx, new_id, old_id, carried.left_behind, carried.created)

        self.database.writing(transaction)
        catalog.prune(self.database)

    def load_whole(self, score_id: str) -> Stored:
        """A score with its layers, corrections, comments, tags, original and editions."""
        return self.snapshot(score_id, lambda tx: _read_whole(tx, score_id))

    @using_reserve()
    def delete(self, score_id: str, seen: str | None = None) -> None:
        """If the score replaced another, that one takes its place again.

        It is refused if what would be lost no longer has the fingerprint `seen`.
        """

        def transaction(tx: Transaction) -> None:
            lock_ties(tx)
            lock(tx, score_id)
            prepare_deletion(tx, score_id, seen)
            untie(tx, [score_id])
            unlink_edition(tx, score_id)
            tx.run(_DELETE, id=score_id).consume()

        self.database.writing(transaction)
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

        def transaction(tx: Transaction) -> tuple[Score, tuple[Analysis, ...]]:
            if (score := read_score(tx, score_id)) is None:
                raise unknown_score(score_id)
            if as_of is None:
                return score, read_layers(tx, score_id, tasks, sources)
            return score, read_layers_as_of(tx, score_id, tasks, sources, as_of)

        return self.snapshot(score_id, transaction)

    def former(self, score_id: str) -> Iterator[Former]:
        """The changes of the score's harmonies, cadences and form, the newest first."""
        return self.snapshot(score_id, lambda tx: read_former(tx, score_id))

    def snapshot(self, score_id: str, transaction: Callable[[Transaction], T]) -> T:
        """Read one state of a score, under its lock.

        A Neo4j transaction sees what others commit meanwhile, even a commit that is only half
        applied, so comparing the revision before and after would not be enough.
        """

        def locked(tx: Transaction) -> T:
            keep_readers_out(tx, score_id)
            return transaction(tx)

        return self.database.locking(locked)

    def changing(self, score_ids: Collection[str], transaction: Callable[[Transaction], T]) -> T:
        """Run a transaction under the scores' locks. Refuses a replaced edition."""

        def locked(tx: Transaction) -> T:
            _lock_current(tx, score_ids)
            result = transaction(tx)
            restamp(tx, score_ids)
            return result

        return self.database.writing(locked)

    def model_versions(self, score_id: str) -> dict[str, str]:
        return self.database.reading(lambda tx: model_versions(tx, score_id))

    def original(self, score_id: str) -> Original | None:
        """None for a score that did not come from a file."""
        return self.database.reading(lambda tx: read_original(tx, score_id))

    def needs_artifact(self, key: str, besides_jobs: Sequence[str] = ()) -> bool:
        """Whether a score, an open job or a model refers to a kept file."""
        return bool(self.database.read(_NEEDED, key=key, jobs=list(besides_jobs))[0]["needed"])


def _add_to_known(
    score: Score,
    layers: Sequence[Analysis],
    entry: Entry,
    original: Original | None,
    tx: Transaction,
) -> bool:
    """False if there is no such score."""
    if not await_writers(tx, score.id):
        return False
    keep_readers_out(tx, score.id)
    kept = read_original(tx, score.id)
    is_own_file = bool(original and kept and original.key == kept.key)
    with_signs = gain_signs(tx, score, is_own_file=is_own_file)
    if original and original.companions:
        keep_companions(tx, score.id, original)
    is_current = not editions_of(tx, score.id).replaced_by
    revision = Revision(tx, replace(score, measures=with_signs.measures))
    revision.put(layers, credit=credit_for(tx, score.id, layers, entry, original), whole_files=True)
    changed = revision.finish(current=is_current)
    if is_current:
        # Composers and corpora are shared, so their locks are taken last and held briefly.
        lock_catalogue(tx)
        before = catalog.listed_as(tx, score.id)
        catalog.take_entry(tx, score.id, entry)
        mend_misread_composer(tx, score)
        complete_from_file(tx, without_other_titles(tx, score), original.name if original else "")
        if changed or catalog.listed_as(tx, score.id) != before:
            tx.run(_REVISE, id=score.id).consume()
            renew_sort_keys(tx, [score.id])
            assign_piece(tx, score.id)
            # The file may have brought figures, clefs or a date.
            find_idiom_anew(Revision(tx, read_score(tx, score.id) or score))
        restamp(tx, [score.id])
    return True


def _finish(revision: Revision) -> None:
    """Only the last steps of a long write-back keep the score's readers out."""
    tx, score_id = revision.tx, revision.score.id
    changed = revision.finish(current=not editions_of(tx, score_id).replaced_by)
    keep_readers_out(tx, score_id)
    if changed:
        follow_stated(revision)
        tx.run(_REVISE, id=score_id).consume()
    restamp(tx, [score_id])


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
