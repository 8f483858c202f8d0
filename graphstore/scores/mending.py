"""Putting right what an earlier release made of a stored score's title and composer.

What a person or a manifest has given stays. Callers hold the score's lock.
"""

from dataclasses import replace

from graphstore.database import Transaction, rows
from graphstore.scores import composers, people, works
from graphstore.scores.listings import StoredListing, read_listing
from graphstore.scores.pieces import assign_piece
from scoregraph.catalogue.composers import Composer, composer_of, identify, plain
from scoregraph.catalogue.listing import listing_of
from scoregraph.catalogue.placeholders import default_title
from scoregraph.model.score import Score

_TITLES = ("work", "movement", "movement_number", "opus")
_SET = """
MATCH (s:Score {id: $id})
SET s += $facts,
  s.warnings = [x IN $warnings WHERE NOT x IN s.warnings] + s.warnings
"""
_SET_METADATA = """
MATCH (s:Score {id: $id}) MERGE (s)-[:HAS_METADATA]->(m:Metadata) SET m += $metadata
"""
_WORK = "MATCH (:Score {id: $id})-[:HAS_METADATA]->(m) RETURN m.work AS work"


def redescribe(
    tx: Transaction, score_id: str, read: Score, file_name: str, warning: str | None
) -> None:
    """Give a score what its file and tables say as they are `read` today, and their warning."""
    composers.lock_catalogue(tx)
    before, said = read_listing(tx, score_id), listing_of(read.title, read.composer, read.metadata)
    title = None if read.title == default_title(file_name) else read.title
    facts = {"title": title, "catalogue": said.catalogue, "movement": said.movement}
    given = {*before.edited, *before.from_manifest}
    facts = {name: value for name, value in facts.items() if value and name not in given}
    rows(tx, _SET, id=score_id, facts=facts, warnings=[warning] if warning else [])
    if read.metadata:
        rows(tx, _SET_METADATA, id=score_id, metadata=dict.fromkeys(_TITLES) | dict(read.metadata))
    if said.composer and _may_change_composer(before, said.composer):
        _change_composer(tx, score_id, said.composer)
    is_same_work = before.work is not None and before.work.title == said.work_title
    if said.work_title and "work_title" not in given and not is_same_work:
        works.set_work(tx, score_id, said.work_title)
    assign_piece(tx, score_id)
    composers.revise(tx, [score_id])


def mend_misread_composer(tx: Transaction, score: Score) -> None:
    """Where the stored name is the file's, but with its brackets or in the wrong order."""
    said = listing_of(score.title, score.composer, score.metadata).composer
    before = read_listing(tx, score.id)
    if said is None or before.written is None or not _may_change_composer(before, said):
        return
    is_garbled = _words(before.written) == _words(said.name)
    if is_garbled or composer_of(before.written).name == said.name:
        _change_composer(tx, score.id, said)


def without_other_titles(tx: Transaction, score: Score) -> Score:
    """A file's movement is not added to the stored metadata of another work than the file's."""
    work = next((row["work"] for row in rows(tx, _WORK, id=score.id)), None)
    if work is None or plain(work) == plain(score.metadata.get("work", "")):
        return score
    metadata = {name: text for name, text in score.metadata.items() if name != "movement"}
    return replace(score, metadata=metadata)


def _may_change_composer(before: StoredListing, said: Composer) -> bool:
    """Not if someone has set it, or has decided whom that spelling of the name stands for."""
    if "composer" in (*before.edited, *before.from_manifest):
        return False
    byline, composer = before.byline, before.listing.composer
    if byline is None or composer is None:
        return True
    name = byline.mention.name
    is_decided = byline.merged_from or name in composer.confirmed
    if name == said.name or (is_decided and _words(name) & _words(said.name)):
        return False
    return composer_of(name).name != name or not identify(said, [byline.mention])


def _change_composer(tx: Transaction, score_id: str, said: Composer) -> None:
    composers.unlink(tx, score_id)
    people.set_mention(tx, score_id, said)


def _words(name: str) -> set[str]:
    return set(plain(name).split())
