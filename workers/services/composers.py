"""Listing, editing, merging and splitting the library's composers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from graphstore.database import Database, Transaction
from graphstore.scores import composers, people
from graphstore.scores.catalog import prune
from graphstore.scores.composers import ComposerSummary
from scoregraph.catalogue.composers import (
    Composer,
    are_two,
    joined,
    may_be_one,
    name_parts,
    names_agree,
    natural_order,
    spelled_alike,
)
from scoregraph.catalogue.people import FACTS, confirmed, facts_of, without_facts_of
from scoregraph.errors import InputError, NotFoundError
from workers.services.library import Name, Year

_OrNothing = BeforeValidator(lambda value: None if value == "" else value)


class ComposerEdit(BaseModel):
    """What is left out stays as it is. An empty date or id is taken away."""

    model_config = ConfigDict(extra="forbid")

    composer: Name
    name: Name | None = Field(default=None, description="The name to show from now on.")
    born: Annotated[Year | None, _OrNothing] = None
    died: Annotated[Year | None, _OrNothing] = None
    wikidata: Annotated[Annotated[str, Field(pattern=r"^Q[0-9]{1,12}$")] | None, _OrNothing] = None


class Merger(BaseModel):
    """The composers `names` become the one named `into`."""

    model_config = ConfigDict(extra="forbid")

    names: list[Name] = Field(min_length=1, max_length=100)
    into: Name


class Split(BaseModel):
    """The scores with some `spellings` of the name, and those with the `ids`, leave a composer."""

    model_config = ConfigDict(extra="forbid")

    composer: Name
    spellings: list[Name] = Field(default=[], max_length=100)
    ids: list[str] = Field(default=[], max_length=10_000)
    to: Name | None = Field(default=None, description="By default the first of the spellings.")


def list_composers(database: Database) -> list[ComposerSummary]:
    """By family name."""
    listed = [pair for pair in database.reading(composers.all_composers) if pair[1]]
    families: dict[str, list[Composer]] = {}
    for person, _ in listed:
        families.setdefault(name_parts(person.name).family, []).append(person)
    summaries = []
    for person, written in listed:
        relatives = families[name_parts(person.name).family]
        perhaps = [x.name for x in relatives if x is not person and may_be_one(person, x)]
        life = (person.born, person.died, person.wikidata)
        spellings = dict(Counter(sorted(written)).most_common())
        summaries.append(ComposerSummary(person.name, *life, len(written), spellings, perhaps))
    return summaries


def edit_composer(database: Database, edit: ComposerEdit) -> ComposerSummary:
    """Change a composer's name, dates or Wikidata id."""
    changes = edit.model_dump(exclude={"composer"}, exclude_unset=True)
    if "name" in changes and not edit.name:
        raise InputError("A composer needs a name.")

    def work(tx: Transaction) -> str:
        old = _named(tx, edit.composer)
        new = replace(confirmed(old), **changes)
        if new.born and new.died and new.born > new.died:
            raise InputError(f"The year of birth, {new.born}, is after that of death, {new.died}.")
        if new.name != old.name:
            if composers.is_taken(tx, new.name):
                raise InputError(f"There is a composer {new.name!r} already. Merge the two.")
            new = confirmed(replace(new, named=True))
        for fact in changes.keys() & FACTS:
            people.note_fact(tx, old, fact, changes[fact])
        composers.save(tx, old.name, new)
        people.regroup(tx, new)
        return new.name

    return _summary(database, database.writing(work))


def merge_composers(database: Database, merger: Merger) -> ComposerSummary:
    """Their scores and works go to the one who stays, and so do later files with their names."""

    def work(tx: Transaction) -> str:
        kept = _named(tx, merger.into)
        others = {x.name: x for x in (_named(tx, name) for name in merger.names) if x != kept}
        if not others:
            raise InputError(f"These names all stand for {kept.name} already.")
        # Each person's dates go on that person's scores first, from where a split takes them.
        people.mentions_of(tx, kept)
        kept = confirmed(replace(kept, named=True))
        for other in others.values():
            kept = joined(kept, confirmed(other, *other.names))
            _hand_over(tx, people.mentions_of(tx, other), kept.name)
            composers.remove(tx, other.name)
        composers.save(tx, kept.name, kept)
        people.regroup(tx, kept)
        return kept.name

    return _summary(database, database.writing(work))


def split_composer(database: Database, split: Split) -> ComposerSummary:
    """Returns the composer that the scores have gone to, who may be new."""
    spellings = [natural_order(name) for name in split.spellings]
    target = natural_order(split.to or next(iter(spellings), ""))
    if not target or not (spellings or split.ids):
        raise InputError("Name a spelling to split off, or scores and the composer they go to.")

    def work(tx: Transaction) -> str:
        old = _named(tx, split.composer)
        scores = people.mentions_of(tx, old)
        _check_split(old, {i: x.name for i, x in scores.items()}, spellings, split.ids)
        leaving = {i: x for i, x in scores.items() if x.name in spellings or i in split.ids}
        staying = [x for i, x in scores.items() if i not in leaving]
        if not staying:
            raise InputError(f"No score would stay with {old.name}. Edit or merge that composer.")
        if old.name == target and target in (x.name for x in staying):
            raise InputError(f"Both would be called {target}. Give the new composer another name.")
        taken = {i: _taken_along(x, old, target, spellings, staying) for i, x in leaving.items()}
        gone = {target, *spellings, *(x.name for x in leaving.values())}
        rest = _without(old, gone, list(taken.values()), staying)
        if rest.name != old.name and composers.is_taken(tx, rest.name):
            raise InputError(
                f"There is another composer {rest.name!r}. Rename one of the two first."
            )
        composers.save(tx, old.name, rest)
        person = reduce(joined, taken.values(), Composer(target, named=True))
        known = next((x for x in composers.candidates(tx, person) if x.name == target), None)
        if known and are_two(known, person):
            person = Composer(target)
        composers.add_to(tx, known and confirmed(known), confirmed(person, *spellings))
        _hand_over(tx, taken, target)
        people.regroup(tx, rest)
        return target

    name = database.writing(work)
    prune(database)
    return _summary(database, name)


def _check_split(
    old: Composer, scores: dict[str, str], spellings: Sequence[str], ids: Sequence[str]
) -> None:
    for spelling in spellings:
        if spelling not in (*old.names, *scores.values()):
            known = "; ".join(sorted(set(scores.values())))
            raise InputError(f"No score of {old.name} has {spelling!r}. They have: {known}.")
    for score_id in ids:
        if score_id not in scores:
            raise InputError(f"{old.name} has no score with the id {score_id!r}.")


def _taken_along(
    mention: Composer,
    old: Composer,
    target: str,
    spellings: Sequence[str],
    staying: Sequence[Composer],
) -> Composer:
    """What a leaving score says of its new composer: not the dates of the one who stays."""
    if names_agree(mention.name, target) and not names_agree(mention.name, old.name):
        return replace(mention, name=mention.name if mention.name in spellings else target)
    alike = [x for x in staying if names_agree(x.name, mention.name) and not are_two(x, mention)]
    shared = {fact for x in alike for fact in facts_of(x) if fact} & set(facts_of(mention))
    name = mention.name if mention.name in spellings else target
    was_misattributed = alike and not names_agree(name, mention.name)
    return Composer(name) if shared or was_misattributed else replace(mention, name=name)


def _without(
    old: Composer, gone: set[str], leaving: Sequence[Composer], staying: Sequence[Composer]
) -> Composer:
    """The composer without the names, dates and id that only the leaving scores had."""
    written = Counter(mention.name for mention in staying)
    gone = gone - written.keys()
    rest = replace(
        without_facts_of(old, leaving, staying),
        name=written.most_common(1)[0][0] if old.name in gone else old.name,
        spellings=tuple(x for x in old.names if x not in gone),
        confirmed=tuple(x for x in old.confirmed if x not in gone),
        named=True,
    )
    return confirmed(rest)


def _hand_over(tx: Transaction, mentions: people.Mentions, name: str) -> None:
    people.hand_over(tx, mentions, name)
    composers.revise(tx, list(mentions))


def _named(tx: Transaction, name: str) -> Composer:
    """By any spelling that only one composer has. Takes the catalogue's lock."""
    composers.lock_catalogue(tx)
    known = [person for person, _ in composers.all_composers(tx)]
    found = spelled_alike(Composer(name), known)
    if len(found) > 1:
        raise InputError(f"{name!r} may be {' or '.join(x.name for x in found)}. Name one.")
    if not found:
        raise NotFoundError(f"There is no composer named {name!r}.")
    return found[0]


def _summary(database: Database, name: str) -> ComposerSummary:
    name = composers.known_as(database, name) or name
    found = (summary for summary in list_composers(database) if summary.name == name)
    return next(found, ComposerSummary(name, None, None, None, 0, {}))
