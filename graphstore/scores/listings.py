"""A score's composer, years, numbers and work: from its file, from a person, from a backup.

`Score.edited` names the facts that a person has set or taken away. No file changes those.
"""

from collections.abc import Collection
from dataclasses import dataclass

from graphstore.database import Transaction, rows
from graphstore.scores import composers, works
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.provenance import keep_provenance, read_provenance
from scoregraph.catalogue.composers import Composer, composer_of, identify, spelled_alike
from scoregraph.catalogue.listing import Listing, listing_of
from scoregraph.catalogue.placeholders import default_title, stated
from scoregraph.catalogue.provenance import Provenance
from scoregraph.model.score import Score

_READ = """
MATCH (s:Score {id: $id})
RETURN s {.year, .year_end, .catalogue, .movement} AS facts, coalesce(s.edited, []) AS edited
"""
_SET = "MATCH (s:Score {id: $id}) SET s += $properties"
_TITLE = "MATCH (s:Score {id: $id}) RETURN s.title AS title, s.filename AS file, s.edited AS edited"
_METADATA = """
MATCH (s:Score {id: $id}) MERGE (s)-[:HAS_METADATA]->(m:Metadata)
WITH m, properties(m) AS own SET m += $metadata SET m += own
"""


@dataclass(frozen=True)
class StoredListing:
    """All that the catalogue has of a score, as a backup carries it."""

    listing: Listing
    written: str | None = None
    """The score's own spelling of the composer's name."""
    edited: tuple[str, ...] = ()
    provenance: tuple[Provenance, ...] = ()


def read_listing(tx: Transaction, score_id: str) -> StoredListing:
    """The caller holds the score's lock."""
    (row,) = rows(tx, _READ, id=score_id)
    composer, written = composers.composer_of_score(tx, score_id) or (None, None)
    listing = Listing(composer, work_title=works.work_title(tx, score_id), **row["facts"])
    return StoredListing(listing, written, tuple(row["edited"]), read_provenance(tx, score_id))


def set_composer(tx: Transaction, score_id: str, person: Composer | None) -> None:
    """Give a score the composer that a name stands for, or none."""
    composers.lock_catalogue(tx)
    name = composers.admit(tx, person) if person else None
    composers.link(tx, score_id, name, person.name if person else None)
    works.follow_composer(tx, score_id)


def set_composer_unless_same(tx: Transaction, score_id: str, name: str) -> None:
    """A score that has this composer already keeps its own spelling."""
    current = composers.composer_of_score(tx, score_id)
    if current is None or name != current[0].name:
        set_composer(tx, score_id, composer_of(name))


def note_edits(tx: Transaction, score_id: str, facts: Collection[str]) -> None:
    """Remember that a person has decided on some facts."""
    edited = sorted({*rows(tx, _READ, id=score_id)[0]["edited"], *facts})
    rows(tx, _SET, id=score_id, properties={"edited": edited or None})


def complete(tx: Transaction, score_id: str, said: Listing) -> bool:
    """Add what a file says to what is not known yet. Returns whether anything has changed."""
    if said == Listing():
        return False
    composers.lock_catalogue(tx)
    before = read_listing(tx, score_id)
    known = before.listing
    if said.composer and known.composer and identify(said.composer, [known.composer]):
        composers.add_to(tx, known.composer, said.composer)
    elif said.composer and not known.composer and "composer" not in before.edited:
        set_composer(tx, score_id, said.composer)
    _fill(tx, score_id, before, said)
    return read_listing(tx, score_id) != before


def _fill(tx: Transaction, score_id: str, before: StoredListing, said: Listing) -> None:
    def is_open(fact: str) -> bool:
        return getattr(before.listing, fact) is None and fact not in before.edited

    facts = {name: getattr(said, name) for name in ("catalogue", "movement") if is_open(name)}
    if is_open("year"):
        facts |= {"year": said.year, "year_end": said.year_end}
    rows(tx, _SET, id=score_id, properties=facts)
    if said.work_title and is_open("work_title"):
        works.set_work(tx, score_id, said.work_title)


def complete_from_file(tx: Transaction, score: Score, file_name: str = "") -> bool:
    """Like `complete`, also for the metadata, and for a title that was only a stopgap."""
    said = listing_of(score.title, score.composer, score.metadata)
    if score.metadata:
        rows(tx, _METADATA, id=score.id, metadata=dict(score.metadata))
    (own,) = rows(tx, _TITLE, id=score.id)
    is_better = _worth(score.title, file_name) > _worth(own["title"], own["file"] or "")
    renamed = is_better and "title" not in (own["edited"] or ())
    if renamed:
        rows(tx, _SET, id=score.id, properties={"title": score.title})
    return complete(tx, score.id, said) or renamed


def _worth(title: str, file_name: str) -> int:
    """A real title is better than the file's name, and that is better than a placeholder."""
    if not stated(title):
        return 0
    return 1 if title == default_title(file_name) else 2


def carry_over(tx: Transaction, old_id: str, new_id: str) -> None:
    """A new edition gets what a person has set for the old one, and what its own file lacks."""
    composers.lock_catalogue(tx)
    old = read_listing(tx, old_id)
    facts: dict[str, object] = {
        x: getattr(old.listing, x) for x in ("year", "catalogue", "movement") if x in old.edited
    }
    if "year" in facts:
        facts["year_end"] = old.listing.year_end
    rows(tx, _SET, id=new_id, properties=facts)
    if "work_title" in old.edited:
        works.set_work(tx, new_id, old.listing.work_title)
    if "composer" in old.edited and old.listing.composer is None:
        set_composer(tx, new_id, None)
    _fill(tx, new_id, read_listing(tx, new_id), old.listing)
    note_edits(tx, new_id, old.edited)
    renew_sort_keys(tx, [new_id])


def restore_listing(tx: Transaction, score_id: str, saved: StoredListing) -> None:
    """Add a backup's listing to what is not known yet.

    Its composer is matched by spelling alone, so that two who were split stay two.
    """
    composers.lock_catalogue(tx)
    before, person = read_listing(tx, score_id), saved.listing.composer
    if person and not before.listing.composer and "composer" not in before.edited:
        alike = spelled_alike(person, composers.candidates(tx, person))
        same = (x for x in alike if person.name in x.names or not (person.named or x.named))
        name = composers.add_to(tx, next(same, None), person)
        composers.link(tx, score_id, name, saved.written)
        works.follow_composer(tx, score_id)
    _fill(tx, score_id, before, saved.listing)
    note_edits(tx, score_id, saved.edited)
    keep_provenance(tx, score_id, saved.provenance)
    if read_listing(tx, score_id).listing != before.listing:
        composers.revise(tx, [score_id])
