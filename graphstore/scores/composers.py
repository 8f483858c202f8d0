"""`Composer` nodes: one for each person, however the files spell the name.

`BY.written` keeps each score's own spelling, so that a wrong merger can be undone.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from graphstore.database import Database, Row, Transaction, rows
from graphstore.scores.order import renew_sort_keys
from scoregraph.catalogue.composers import Composer, identify, joined, name_parts, sort_name
from scoregraph.catalogue.years import shown_years

_LOCK = "MATCH (s:Store {name: 'scoregraph'}) SET s.lock = true REMOVE s.lock"
_FIELDS = """
c {.name, .born, .died, .wikidata, spellings: coalesce(c.spellings, [c.name]),
   named: coalesce(c.named, false)} AS composer
"""
_CANDIDATES = f"""
MATCH (c:Composer) WHERE $family IN c.families OR c.wikidata = $wikidata OR c.name = $name
RETURN {_FIELDS} ORDER BY c.name
"""
_OF_SCORE = f"MATCH (:Score {{id: $id}})-[by:BY]->(c) RETURN {_FIELDS}, by.written AS written"
_ALL = f"""
MATCH (c:Composer)
RETURN {_FIELDS},
  COLLECT {{ MATCH (c)<-[by:BY]-(:Score&!Replaced) RETURN coalesce(by.written, c.name) }} AS written
"""
_SAVE = "MERGE (c:Composer {name: $name}) SET c += $properties"
_TAKEN = "MATCH (c:Composer {name: $name}) RETURN c.name AS name"
_SCORES = """
MATCH (s:Score)-[by:BY]->(c:Composer {name: $name})
RETURN s.id AS id, coalesce(by.written, c.name) AS written ORDER BY id
"""
_LINK = """
MATCH (s:Score {id: $id})
CALL (s) { MATCH (s)-[old:BY]->() DELETE old }
WITH s MATCH (c:Composer {name: $name}) CREATE (s)-[:BY {written: $written}]->(c)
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


def composer_of_score(tx: Transaction, score_id: str) -> tuple[Composer, str] | None:
    """The composer, and how this score spells the name."""
    for row in rows(tx, _OF_SCORE, id=score_id):
        return _composer(row["composer"]), row["written"] or row["composer"]["name"]
    return None


def admit(tx: Transaction, person: Composer) -> str:
    """The name of the node for a person, which is made or completed as needed."""
    return add_to(tx, identify(person, candidates(tx, person)), person)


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
    properties |= {"named": composer.named or None, "sort_name": sort_name(composer.name)}
    rows(tx, _SAVE, name=name, properties=properties)
    if composer.name != name:
        revise(tx, list(scores_by(tx, composer.name)))


def scores_by(tx: Transaction, name: str) -> dict[str, str]:
    """For the id of each score by a composer, its spelling of the name."""
    return {row["id"]: row["written"] for row in rows(tx, _SCORES, name=name)}


def link(tx: Transaction, score_id: str, name: str | None, written: str | None = None) -> None:
    """Give a score a stored composer, or none."""
    rows(tx, _LINK, id=score_id, name=name, written=written)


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
    return replace(Composer(**row), spellings=tuple(row["spellings"]))
