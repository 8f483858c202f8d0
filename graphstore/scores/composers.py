"""`Composer` nodes: one for each person, however the files spell the name.

`BY` keeps each score's own spelling, dates and Wikidata id, so that a wrong merger can be undone.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from graphstore.database import Database, Row, Transaction, rows
from graphstore.scores.order import renew_sort_keys
from scoregraph.catalogue.composers import Composer, identify, joined, name_parts, sort_name
from scoregraph.catalogue.people import FACTS, facts_of
from scoregraph.catalogue.years import shown_years

_LOCK = "MATCH (s:Store {name: 'scoregraph'}) SET s.lock = true REMOVE s.lock"
_FIELDS = """
c {.name, .born, .died, .wikidata, spellings: coalesce(c.spellings, [c.name]),
   named: coalesce(c.named, false), confirmed: coalesce(c.confirmed, [])} AS composer
"""
_MENTION = "by {.born, .died, .wikidata, name: coalesce(by.written, c.name)} AS mention"
_CANDIDATES = f"""
MATCH (c:Composer) WHERE $family IN c.families OR c.wikidata = $wikidata OR c.name = $name
RETURN {_FIELDS} ORDER BY c.name
"""
_OF_SCORE = f"MATCH (:Score {{id: $id}})-[by:BY]->(c) RETURN {_FIELDS}, {_MENTION}"
_ALL = f"""
MATCH (c:Composer)
RETURN {_FIELDS},
  COLLECT {{ MATCH (c)<-[by:BY]-(:Score&!Replaced) RETURN coalesce(by.written, c.name) }} AS written
"""
_SAVE = "MERGE (c:Composer {name: $name}) SET c += $properties"
_TAKEN = "MATCH (c:Composer {name: $name}) RETURN c.name AS name"
_SCORES = f"""
MATCH (s:Score)-[by:BY]->(c:Composer {{name: $name}}) RETURN s.id AS id, {_MENTION} ORDER BY id
"""
_WITH_MENTION = """
MATCH (c:Composer) WHERE $family IN c.families AND EXISTS {
  MATCH (c)<-[by:BY {written: $written}]-()
  WHERE [x IN [by.born, by.died, by.wikidata] | coalesce(x, 0)] = $facts
}
RETURN c.name AS name
"""
_SET_FACT = "UNWIND $ids AS id MATCH (:Score {id: id})-[by:BY]->() SET by += $fact"
_LINK = """
MATCH (s:Score {id: $id})
CALL (s) { MATCH (s)-[old:BY]->() DELETE old }
WITH s MATCH (c:Composer {name: $name}) CREATE (s)-[by:BY]->(c) SET by = $mention
"""
# The search index has none of the catalogue's facts, so one that is up to date stays so.
_REVISE = """
UNWIND $ids AS id
MATCH (s:Score {id: id}) WITH s, s.revision AS old SET s.revision = randomUUID()
WITH s, old MATCH (s)-[:HAS_INDEX]->(i {revision: old}) SET i.revision = s.revision
"""
_DELETE = "MATCH (c:Composer {name: $name}) DETACH DELETE c"


@dataclass(frozen=True)
class ComposerSummary:
    """A composer as the library lists them."""

    name: str
    born: int | None
    died: int | None
    wikidata: str | None
    scores: int
    spellings: dict[str, int]
    """How many of the scores have each spelling of the name."""
    perhaps: Sequence[str] = ()
    """The other composers who may be the same person."""


def lock_catalogue(tx: Transaction) -> None:
    """Only one transaction at a time decides who and what is the same."""
    rows(tx, _LOCK)


def revise(tx: Transaction, score_ids: Sequence[str]) -> None:
    """Tell the caches and the library's order that the scores are listed otherwise now."""
    rows(tx, _REVISE, ids=list(score_ids))
    renew_sort_keys(tx, score_ids)


def candidates(tx: Transaction, person: Composer) -> list[Composer]:
    """The stored composers who share the family name or the Wikidata id."""
    family = name_parts(person.name).family
    found = rows(tx, _CANDIDATES, family=family, wikidata=person.wikidata, name=person.name)
    return [_composer(row["composer"]) for row in found]


def composer_of_score(tx: Transaction, score_id: str) -> tuple[Composer, Composer] | None:
    """The composer, and this score's own mention of that person."""
    for row in rows(tx, _OF_SCORE, id=score_id):
        return _composer(row["composer"]), Composer(**row["mention"])
    return None


def with_mention(tx: Transaction, mention: Composer) -> str | None:
    """The name of the one composer who has a score with this very mention already."""
    family, facts = name_parts(mention.name).family, [x or 0 for x in facts_of(mention)]
    found = rows(tx, _WITH_MENTION, family=family, written=mention.name, facts=facts)
    return found[0]["name"] if len(found) == 1 else None


def add_to(tx: Transaction, known: Composer | None, person: Composer) -> str:
    """Complete a known composer by what is said of a person, or else store a new one."""
    if known is None:
        new = replace(person, name=_free_name(tx, person), spellings=person.names)
        save(tx, new.name, new)
        return new.name
    merged = joined(known, person)
    if merged.name != known.name and is_taken(tx, merged.name):
        merged = replace(merged, name=known.name)
    if merged != known:
        save(tx, known.name, merged)
    return merged.name


def _free_name(tx: Transaction, person: Composer) -> str:
    """A namesake is told apart by the dates, as in `Johann Strauss (1825-1899)`."""
    life = shown_years(person.born or person.died, person.died if person.born else None)
    name, count = person.name, 1
    while is_taken(tx, name):
        mark = (life or person.wikidata) if count == 1 else None
        name, count = f"{person.name} ({mark or count + 1})", count + 1
    return name


def is_taken(tx: Transaction, name: str) -> bool:
    """Whether a composer has exactly this name."""
    return bool(rows(tx, _TAKEN, name=name))


def save(tx: Transaction, name: str, composer: Composer) -> None:
    """Write the node that has this name so far, or a new one."""
    families = sorted({name_parts(spelling).family for spelling in composer.names})
    properties = asdict(composer) | {"spellings": list(composer.spellings), "families": families}
    properties["confirmed"] = list(composer.confirmed) or None
    properties |= {"named": composer.named or None, "sort_name": sort_name(composer.name)}
    rows(tx, _SAVE, name=name, properties=properties)
    if composer.name != name:
        revise(tx, list(scores_by(tx, composer.name)))


def scores_by(tx: Transaction, name: str) -> dict[str, Composer]:
    """For the id of each score by a composer, its own mention of that person."""
    return {row["id"]: Composer(**row["mention"]) for row in rows(tx, _SCORES, name=name)}


def link(tx: Transaction, score_id: str, name: str | None, mention: Composer | None = None) -> None:
    """Give a score a stored composer, or none."""
    said = {"written": mention.name} | {x: getattr(mention, x) for x in FACTS} if mention else {}
    rows(tx, _LINK, id=score_id, name=name, mention=said)


def set_fact(tx: Transaction, score_ids: Sequence[str], fact: str, value: int | str | None) -> None:
    """Change a date or the id in the mentions of some scores."""
    rows(tx, _SET_FACT, ids=list(score_ids), fact={fact: value})


def remove(tx: Transaction, name: str) -> None:
    """Delete a composer whose scores have gone to another."""
    rows(tx, _DELETE, name=name)


def all_composers(tx: Transaction) -> list[tuple[Composer, list[str]]]:
    """By family name, each with the spellings of the current scores."""
    found = [(_composer(row["composer"]), row["written"]) for row in rows(tx, _ALL)]
    return sorted(found, key=lambda pair: (sort_name(pair[0].name), pair[0].name))


def known_as(database: Database, name: str) -> str | None:
    """The name of the stored composer that a spelling stands for."""
    person = Composer(name)
    known = database.reading(lambda tx: identify(person, candidates(tx, person)))
    return known.name if known else None


def _composer(row: Row) -> Composer:
    return replace(
        Composer(**row), spellings=tuple(row["spellings"]), confirmed=tuple(row["confirmed"])
    )
