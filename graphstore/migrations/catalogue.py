"""The catalogue's part of the step from format 5 to 6."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from graphstore.database import Database, Row, Transaction, rows
from graphstore.scores import composers, people, works
from graphstore.scores.provenance import keep_provenance, license_score, read_provenance
from scoregraph.catalogue.composers import Composer, are_two, name_parts
from scoregraph.catalogue.listing import listing_of
from scoregraph.catalogue.numbers import telling_key, work_key
from scoregraph.catalogue.people import FACTS, confirmed
from scoregraph.catalogue.title_keys import keys_in

_SCORES_AT_ONCE = 200
_CREDITED = """
MATCH (c:Corpus)-[:CONTAINS]->(s:Score)
WHERE (c.licence IS NOT NULL OR c.credit IS NOT NULL) AND ($ids IS NULL OR s.id IN $ids)
  AND NOT (s)-[:CAME_FROM]->()
RETURN s.id AS id, collect(c.name) AS corpora
"""
_LISTED = """
MATCH (s:Score) WHERE $ids IS NULL OR s.id IN $ids
RETURN s.id AS id, s.title AS title, coalesce(s.edited, []) AS edited,
  coalesce(head([(s)-[:HAS_METADATA]->(m) | properties(m)]), {}) AS metadata
ORDER BY s.created
"""
_WORKS = "MATCH (w:Work) RETURN w.id AS id, w.title AS title"
_RENEW_WORKS = """
UNWIND $works AS row MATCH (w:Work {id: row.id})
SET w.key = row.key, w.in_key = coalesce(w.in_key, row.in_key)
"""
_EARLIER = "MATCH (:Score {id: $id})-[:REPLACES*]->(old) RETURN old.id AS id"


def migrate_catalogue(database: Database, score_ids: Collection[str] | None = None) -> None:
    """Safe to run twice. `score_ids` are the scores of an old backup that has been restored."""
    give_scores_their_licences(database, score_ids)
    found = database.read(_LISTED, ids=None if score_ids is None else list(score_ids))
    database.writing(_confirm_named_composers)
    database.writing(_renew_work_keys)
    for first in range(0, len(found), _SCORES_AT_ONCE):
        database.writing(partial(_reread, scores=found[first : first + _SCORES_AT_ONCE]))
    people.regroup_all(database)


def give_scores_their_licences(
    database: Database, score_ids: Collection[str] | None = None
) -> None:
    """Up to format 5 only corpora had licences, so their scores and earlier editions get those."""
    found = database.read(_CREDITED, ids=None if score_ids is None else list(score_ids))
    for first in range(0, len(found), _SCORES_AT_ONCE):
        corpora = {row["id"]: row["corpora"] for row in found[first : first + _SCORES_AT_ONCE]}
        database.writing(partial(_license, corpora=corpora))


def _license(tx: Transaction, corpora: dict[str, list[str]]) -> None:
    for score_id, names in corpora.items():
        for name in names:
            license_score(tx, score_id, name)
        for row in rows(tx, _EARLIER, id=score_id):
            keep_provenance(tx, row["id"], read_provenance(tx, score_id))


def _confirm_named_composers(tx: Transaction) -> None:
    """What someone has merged or split stays so. An attribution was never merged on purpose."""
    composers.lock_catalogue(tx)
    for old, _ in composers.all_composers(tx):
        composer = old
        if old.named and not old.confirmed:
            remark = name_parts(old.name).remark
            names = tuple(x for x in old.names if name_parts(x).remark == remark)
            composer = confirmed(replace(old, spellings=names), *names)
            for score_id, mention in composers.scores_by(tx, old.name).items():
                # It was split off by its id, and still has the other person's spelling.
                if mention.name not in old.names:
                    composers.link(tx, score_id, old.name, Composer(old.name))
        # The family name of "X attrib." is now X.
        composers.save(tx, old.name, composer)


def _renew_work_keys(tx: Transaction) -> None:
    renewed = [
        {
            "id": row["id"],
            "key": work_key(row["title"])[: works.LONGEST_KEY],
            "in_key": telling_key(row["title"]),
        }
        for row in rows(tx, _WORKS)
    ]
    rows(tx, _RENEW_WORKS, works=renewed)


def _reread(tx: Transaction, scores: Sequence[Row]) -> None:
    """Take each score's own dates of its composer, and its own key of its work, from its file."""
    composers.lock_catalogue(tx)
    for score in scores:
        current = composers.composer_of_score(tx, score["id"])
        said = listing_of(score["title"], current[1].name if current else "", score["metadata"])
        if current and said.composer and "composer" not in score["edited"]:
            _add_dates(tx, score["id"], *current, said.composer)
        shared = works.work_title(tx, score["id"])
        if shared and keys_in(shared):
            own = said.work_title if "work_title" not in score["edited"] else None
            is_other = own and keys_in(own) not in ([], keys_in(shared))
            works.set_work(tx, score["id"], own if is_other else shared)
            composers.revise(tx, [score["id"]])


def _add_dates(
    tx: Transaction, score_id: str, composer: Composer, mention: Composer, said: Composer
) -> None:
    """Where the composer's own dates differ from the file's, someone has set them."""
    is_as_named = name_parts(mention.name) == name_parts(composer.name)
    is_merged_namesake = composer.named and are_two(said, composer)
    for fact in FACTS:
        value = getattr(said, fact)
        if value and (not is_as_named or is_merged_namesake or value == getattr(composer, fact)):
            composers.set_fact(tx, [score_id], fact, value)
