"""A score's composer, years, numbers and work: from its file, from a person, from a backup.

`Score.edited` names the facts that a person has set or taken away. No file changes those.
`Score.from_manifest` names those that a manifest has given.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

from graphstore.database import Transaction, rows
from graphstore.scores import composers, people, works
from graphstore.scores.attributing import restore_composer
from graphstore.scores.idioms import choose_for_score
from graphstore.scores.order import renew_sort_keys
from graphstore.scores.pieces import assign_piece
from graphstore.scores.provenance import keep_provenance, read_provenance
from scoregraph.catalogue.composers import Composer, are_two, identify, joined, name_parts
from scoregraph.catalogue.listing import Listing, listing_of
from scoregraph.catalogue.people import Byline
from scoregraph.catalogue.placeholders import default_title, stated
from scoregraph.catalogue.provenance import Provenance
from scoregraph.model.idioms import Idiom
from scoregraph.model.score import Score

_READ = """
MATCH (s:Score {id: $id})
RETURN s {.year, .year_end, .catalogue, .movement} AS facts, coalesce(s.edited, []) AS edited,
  coalesce(s.from_manifest, []) AS from_manifest, s.chosen_idiom AS idiom
"""
_SET = "MATCH (s:Score {id: $id}) SET s += $properties"
_TITLE = "MATCH (s:Score {id: $id}) RETURN s.title AS title, s.filename AS file, s.edited AS edited"
_COPY_TAGS = "MATCH (a:Score {id: $giver}), (b:Score {id: $taker}) SET b.tags = a.tags"
_METADATA = """
MATCH (s:Score {id: $id}) MERGE (s)-[:HAS_METADATA]->(m:Metadata)
WITH m, properties(m) AS own SET m += $metadata SET m += own
WITH m, own WHERE properties(m) <> own RETURN true AS grown
"""


@dataclass(frozen=True)
class StoredListing:
    """All that the catalogue has of a score, as a backup carries it."""

    listing: Listing
    written: str | None = None
    """The score's own spelling of the composer's name."""
    edited: tuple[str, ...] = ()
    provenance: tuple[Provenance, ...] = ()
    byline: Byline | None = None
    """Backups up to format 5 have neither this nor what follows."""
    work: works.WorkMention | None = None
    from_manifest: tuple[str, ...] = ()
    idiom: Idiom | None = None
    """The one that is chosen for the score itself."""


def read_listing(tx: Transaction, score_id: str) -> StoredListing:
    """The caller holds the score's lock."""
    (row,) = rows(tx, _READ, id=score_id)
    composer, byline = composers.composer_of_score(tx, score_id) or (None, None)
    work_title, work = works.work_of_score(tx, score_id) or (None, None)
    return StoredListing(
        Listing(composer, work_title=work_title, **row["facts"]),
        written=byline.mention.name if byline else None,
        edited=tuple(row["edited"]),
        provenance=read_provenance(tx, score_id),
        byline=byline,
        work=work,
        from_manifest=tuple(row["from_manifest"]),
        idiom=row["idiom"],
    )


def note_given(
    tx: Transaction,
    score_id: str,
    edited: Collection[str] = (),
    from_manifest: Collection[str] = (),
) -> None:
    """Remember that a person or a manifest has given some facts."""
    if edited or from_manifest:
        (row,) = rows(tx, _READ, id=score_id)
        noted = {
            "edited": sorted({*row["edited"], *edited}) or None,
            "from_manifest": sorted({*row["from_manifest"], *from_manifest}) or None,
        }
        rows(tx, _SET, id=score_id, properties=noted)


def complete(tx: Transaction, score_id: str, said: Listing, *, is_blank: bool = False) -> None:
    """Add what a file says to what is not known yet, which is all if the score `is_blank`."""
    if said == Listing():
        return
    composers.lock_catalogue(tx)
    before = StoredListing(Listing()) if is_blank else read_listing(tx, score_id)
    if said.composer and before.listing.composer and before.byline:
        own, composer = before.byline.mention, before.listing.composer
        mention = _completed(own, said.composer, composer, is_edited="composer" in before.edited)
        if mention != own:
            people.set_mention(tx, score_id, mention)
    elif said.composer and "composer" not in before.edited:
        people.set_mention(tx, score_id, said.composer)
    _fill(tx, score_id, before, said)


def _completed(own: Composer, said: Composer, composer: Composer, *, is_edited: bool) -> Composer:
    """A name on which someone has decided gains only what is said under that very name."""
    is_decided = is_edited or own.name in composer.confirmed
    if is_decided and (name_parts(said.name) != name_parts(own.name) or are_two(said, composer)):
        return own
    if not (identify(said, [own]) or identify(said, [composer])):
        return own
    fuller = joined(replace(own, named=is_decided), said)
    return Composer(fuller.name, *fuller.facts)


def _fill(tx: Transaction, score_id: str, before: StoredListing, said: Listing) -> None:
    def is_open(fact: str) -> bool:
        return getattr(before.listing, fact) is None and fact not in before.edited

    facts = {name: getattr(said, name) for name in ("catalogue", "movement") if is_open(name)}
    if is_open("year"):
        facts |= {"year": said.year, "year_end": said.year_end}
    rows(tx, _SET, id=score_id, properties=facts)
    if said.work_title and is_open("work_title"):
        works.set_work(tx, score_id, said.work_title)


def complete_from_file(tx: Transaction, score: Score, file_name: str = "") -> None:
    """Like `complete`, also for the metadata, and for a title that was only a stopgap."""
    said = listing_of(score.title, score.composer, score.metadata)
    if score.metadata and rows(tx, _METADATA, id=score.id, metadata=dict(score.metadata)):
        renew_sort_keys(tx, [score.id])
    (own,) = rows(tx, _TITLE, id=score.id)
    is_better = _worth(score.title, file_name) > _worth(own["title"], own["file"] or "")
    if is_better and "title" not in (own["edited"] or ()):
        rows(tx, _SET, id=score.id, properties={"title": score.title})
    complete(tx, score.id, said)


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
    changed = set[str]()
    if _title(tx, old_id) != _title(tx, new_id):
        changed.add("title")
    if old.listing.composer and old.listing.composer != new.listing.composer:
        changed.add("composer")
    if new.idiom not in (None, old.idiom):
        changed.add("idiom")
    edited = set(old.edited) - changed
    if new.listing.year not in (None, old.listing.year):
        changed.add("year")
    _copy_facts(tx, old_id, new_id, edited)
    note_given(tx, new_id, edited, set(old.from_manifest) - changed)


def carry_back(tx: Transaction, new_id: str, old_id: str) -> None:
    """Before a new edition is deleted, the old one gets all that people and manifests have set."""
    composers.lock_catalogue(tx)
    new = read_listing(tx, new_id)
    rows(tx, _COPY_TAGS, giver=new_id, taker=old_id)
    _copy_facts(tx, new_id, old_id, {*new.edited, *new.from_manifest})
    note_given(tx, old_id, new.edited, new.from_manifest)


def _copy_facts(tx: Transaction, giver: str, taker: str, names: Collection[str]) -> None:
    """The taker also gets the giver's other facts, where it has none."""
    given = read_listing(tx, giver)
    facts: dict[str, object] = {
        x: getattr(given.listing, x) for x in ("year", "catalogue", "movement") if x in names
    }
    if "year" in names:
        facts["year_end"] = given.listing.year_end
    if "title" in names:
        facts["title"] = _title(tx, giver)
    rows(tx, _SET, id=taker, properties=facts)
    if "composer" in names and given.listing.composer and given.byline:
        people.hand_over(tx, {taker: given.byline}, given.listing.composer.name)
    elif "composer" in names:
        people.set_mention(tx, taker, None)
    if "work_title" in names:
        works.set_work(tx, taker, given.listing.work_title)
    own = read_listing(tx, taker)
    if "idiom" in names or _is_idiom_open(own):
        choose_for_score(tx, taker, given.idiom)
    _fill(tx, taker, own, given.listing)
    renew_sort_keys(tx, [taker])
    assign_piece(tx, taker)


def _is_idiom_open(stored: StoredListing) -> bool:
    return stored.idiom is None and "idiom" not in stored.edited


def _title(tx: Transaction, score_id: str) -> str:
    return str(rows(tx, _TITLE, id=score_id)[0]["title"])


def restore_listing(tx: Transaction, score_id: str, saved: StoredListing) -> None:
    """Add a backup's listing to what is not known yet."""
    composers.lock_catalogue(tx)
    before, person = read_listing(tx, score_id), saved.listing.composer
    if person and not before.listing.composer and "composer" not in before.edited:
        byline = saved.byline or Byline(Composer(saved.written or person.name))
        restore_composer(tx, score_id, person, byline)
    _fill(tx, score_id, before, saved.listing)
    if saved.idiom and _is_idiom_open(before):
        choose_for_score(tx, score_id, saved.idiom)
    if saved.work and not before.work:
        works.set_mention(tx, score_id, saved.work)
    note_given(tx, score_id, saved.edited, saved.from_manifest)
    keep_provenance(tx, score_id, saved.provenance)
    if read_listing(tx, score_id).listing != before.listing:
        composers.revise(tx, [score_id])
        assign_piece(tx, score_id)
