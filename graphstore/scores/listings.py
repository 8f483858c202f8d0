"""A score's composer, years, numbers and work: from its file, from a person, from a backup.

`Score.edited` names the facts that a person has set or taken away. No file changes those.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

from graphstore.database import Transaction, rows
from graphstore.scores import composers, people, works
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.provenance import keep_provenance, read_provenance
from scoregraph.catalogue.composers import (
    Composer,
    composer_of,
    identify,
    joined,
    name_parts,
    spelled_alike,
)
from scoregraph.catalogue.listing import Listing, listing_of
from scoregraph.catalogue.people import facts_of
from scoregraph.catalogue.placeholders import default_title, stated
from scoregraph.catalogue.provenance import Provenance
from scoregraph.model.score import Score

_READ = """
MATCH (s:Score {id: $id})
RETURN s {.year, .year_end, .catalogue, .movement} AS facts, coalesce(s.edited, []) AS edited
"""
_SET = "MATCH (s:Score {id: $id}) SET s += $properties"
_TITLE = "MATCH (s:Score {id: $id}) RETURN s.title AS title, s.filename AS file, s.edited AS edited"
_COPY_TAGS = "MATCH (a:Score {id: $giver}), (b:Score {id: $taker}) SET b.tags = a.tags"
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
    mention: Composer | None = None
    """That spelling with the dates and the id that go with it. Older backups have none."""


def read_listing(tx: Transaction, score_id: str) -> StoredListing:
    """The caller holds the score's lock."""
    (row,) = rows(tx, _READ, id=score_id)
    composer, mention = composers.composer_of_score(tx, score_id) or (None, None)
    listing = Listing(composer, work_title=works.work_title(tx, score_id), **row["facts"])
    written = mention.name if mention else None
    provenance = read_provenance(tx, score_id)
    return StoredListing(listing, written, tuple(row["edited"]), provenance, mention)


def set_composer(tx: Transaction, score_id: str, name: str) -> None:
    """Give a score the composer whom a person or a manifest names. One that has it stays as is."""
    composers.lock_catalogue(tx)
    current, mention = composers.composer_of_score(tx, score_id), composer_of(name)
    if current and name == current[0].name:
        return
    parts = name_parts(mention.name)
    namesakes = [x for x in composers.candidates(tx, mention) if name_parts(x.name) == parts]
    meant = next((x for x in namesakes if x.name == name), None)
    if meant and len(namesakes) > 1:
        mention = Composer(name if meant.confirmed else mention.name, *facts_of(meant))
    elif current and identify(mention, [current[1]]):
        mention = Composer(mention.name, *facts_of(joined(mention, current[1])))
    elif current and replace(parts, remark="") == replace(name_parts(current[0].name), remark=""):
        # Only the doubt comes or goes, so the dates stay with the score.
        mention = Composer(mention.name, *facts_of(joined(mention, current[0])))
    people.set_mention(tx, score_id, mention)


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
    if said.composer and known.composer:
        _complete_mention(tx, score_id, before, said.composer)
    elif said.composer and not known.composer and "composer" not in before.edited:
        people.set_mention(tx, score_id, said.composer)
    _fill(tx, score_id, before, said)
    return read_listing(tx, score_id) != before


def _complete_mention(
    tx: Transaction, score_id: str, before: StoredListing, said: Composer
) -> None:
    """A name on which someone has decided gains only what is said under that very name."""
    own, composer = before.mention, before.listing.composer
    if not own or not composer or not (identify(said, [own]) or identify(said, [composer])):
        return
    is_decided = own.name in composer.confirmed or "composer" in before.edited
    if is_decided and name_parts(said.name) != name_parts(own.name):
        return
    fuller = joined(replace(own, named=is_decided), said)
    if (mention := Composer(fuller.name, *facts_of(fuller))) != own:
        people.set_mention(tx, score_id, mention)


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
    """A new edition gets what a person has set for the old one, and what its own file lacks.

    It has its title and composer already, and they count as edited where they are the old ones.
    """
    composers.lock_catalogue(tx)
    old, new = read_listing(tx, old_id), read_listing(tx, new_id)
    edited = set(old.edited)
    if _title(tx, old_id) != _title(tx, new_id):
        edited.discard("title")
    if old.listing.composer and old.listing.composer != new.listing.composer:
        edited.discard("composer")
    _copy_edits(tx, old_id, new_id, edited)


def carry_back(tx: Transaction, new_id: str, old_id: str) -> None:
    """Before a new edition is deleted, the old one gets all that a person has set since."""
    composers.lock_catalogue(tx)
    _copy_edits(tx, new_id, old_id, read_listing(tx, new_id).edited)
    rows(tx, _COPY_TAGS, giver=new_id, taker=old_id)


def _copy_edits(tx: Transaction, giver: str, taker: str, edited: Collection[str]) -> None:
    """The taker also gets the giver's other facts, where it has none."""
    given = read_listing(tx, giver)
    facts: dict[str, object] = {
        x: getattr(given.listing, x) for x in ("year", "catalogue", "movement") if x in edited
    }
    if "year" in edited:
        facts["year_end"] = given.listing.year_end
    if "title" in edited:
        facts["title"] = _title(tx, giver)
    rows(tx, _SET, id=taker, properties=facts)
    if "composer" in edited:
        person = given.listing.composer
        composers.link(tx, taker, person.name if person else None, given.mention)
        works.follow_composer(tx, taker)
    if "work_title" in edited:
        works.set_work(tx, taker, given.listing.work_title)
    note_edits(tx, taker, edited)
    _fill(tx, taker, read_listing(tx, taker), given.listing)
    renew_sort_keys(tx, [taker])


def _title(tx: Transaction, score_id: str) -> str:
    return str(rows(tx, _TITLE, id=score_id)[0]["title"])


def restore_listing(tx: Transaction, score_id: str, saved: StoredListing) -> None:
    """Add a backup's listing to what is not known yet.

    Its composer is matched by spelling alone, so that two who were split stay two.
    """
    composers.lock_catalogue(tx)
    before, person = read_listing(tx, score_id), saved.listing.composer
    if person and not before.listing.composer and "composer" not in before.edited:
        alike = spelled_alike(person, composers.candidates(tx, person))
        is_decided = person.named or person.confirmed
        same = (x for x in alike if person.name in x.names or not (is_decided or x.confirmed))
        known, mention = next(same, None), saved.mention or Composer(saved.written or person.name)
        if known and known.confirmed:
            name = _as_decided_since(tx, known, mention)
        else:
            name = composers.add_to(tx, known, person)
        people.hand_over(tx, {score_id: mention}, name)
    _fill(tx, score_id, before, saved.listing)
    note_edits(tx, score_id, saved.edited)
    keep_provenance(tx, score_id, saved.provenance)
    if read_listing(tx, score_id).listing != before.listing:
        composers.revise(tx, [score_id])


def _as_decided_since(tx: Transaction, known: Composer, mention: Composer) -> str:
    """The composer of a restored score, who is another if its spelling has been split off."""
    if mention.name in known.names:
        return known.name
    others = (x for x in composers.candidates(tx, mention) if mention.name in x.confirmed)
    return next(others, known).name
