"""Which of the names in a library stand for one person, whatever the order of the files.

A mention is a `Composer` with only what one score says: a spelling, and perhaps dates and an id.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from scoregraph.catalogue.composers import (
    Composer,
    are_two,
    is_vouched_for,
    joined,
    name_parts,
    names_agree,
    plain,
)

FACTS = ("born", "died", "wikidata")


@dataclass
class Person:
    """A composer with the mentions that stand for them."""

    composer: Composer
    mentions: list[Composer] = field(default_factory=list)
    decided: str | None = None
    """The name of the composer here on whom someone has decided."""


def people_of(mentions: Iterable[Composer], decided: Sequence[Composer] = ()) -> list[Person]:
    """Group the mentions, the fullest names first. One that fits two people joins neither.

    The `decided` composers stay apart, and get the mentions in their `confirmed` spellings.
    """
    waiting = [Person(composer, decided=composer.name) for composer in decided]
    for mention in sorted(set(mentions), key=_fullest_first):
        alone = Person(mention, [mention])
        owners = _confirming(mention, waiting[: len(decided)])
        if len(owners) == 1:
            _join(owners[0], alone)
        else:
            waiting.append(alone)
    people: list[Person] = []
    for person in sorted(waiting, key=lambda person: _fullest_first(person.composer)):
        fitting = _fitting(person.composer, people)
        if len(fitting) == 1 and not (person.decided and fitting[0].decided):
            _join(fitting[0], person)
        else:
            people.append(person)
    return people


def full_names(composer: Composer) -> list[str]:
    """The spellings that do not merely abbreviate another one."""
    return [
        name
        for name in composer.names
        if not any(names_agree(name, x) and _letters(name) < _letters(x) for x in composer.names)
    ]


def confirmed(composer: Composer, *names: str) -> Composer:
    """As someone has decided on the composer. Initials stay a guess unless they are `names`."""
    sure = (*composer.confirmed, composer.name, *full_names(composer), *names)
    spellings = tuple(dict.fromkeys((*composer.names, *names)))
    return replace(composer, spellings=spellings, confirmed=tuple(dict.fromkeys(sure)))


def facts_of(composer: Composer) -> tuple[int | None, int | None, str | None]:
    """The dates and the Wikidata id."""
    return composer.born, composer.died, composer.wikidata


def without_facts_of(
    composer: Composer, leaving: Sequence[Composer], staying: Sequence[Composer]
) -> Composer:
    """A date or an id that only the leaving mentions have gives way to that of the others."""
    for fact in FACTS:
        value, own = getattr(composer, fact), [getattr(x, fact) for x in staying]
        if value not in own and any(getattr(x, fact) == value for x in leaving):
            theirs: Any = next(filter(None, own), None)
            composer = replace(composer, **{fact: theirs})
    return composer


def _letters(name: str) -> int:
    return sum(map(len, name_parts(name).given))


def _fullest_first(composer: Composer) -> tuple[int, int, str, str]:
    known = sum(fact is not None for fact in facts_of(composer))
    return -max(map(_letters, composer.names)), -known, str(facts_of(composer)), composer.name


def _confirming(mention: Composer, decided: Sequence[Person]) -> list[Person]:
    possible = [x for x in decided if not are_two(mention, x.composer)]
    exact = [x for x in possible if mention.name in x.composer.confirmed]
    return exact or [x for x in possible if _key(mention.name) in map(_key, x.composer.confirmed)]


def _key(name: str) -> tuple[str, str]:
    return plain(name), name_parts(name).remark


def _fitting(composer: Composer, people: Sequence[Person]) -> list[Person]:
    possible = [x for x in people if not are_two(composer, x.composer)]
    if vouched := [x for x in possible if is_vouched_for(composer, x.composer)]:
        return vouched
    own = full_names(composer)
    fitting = [
        x for x in possible if any(names_agree(a, b) for a in own for b in full_names(x.composer))
    ]
    # The scores with the same doubtful initials stay together.
    alike = [
        x
        for x in fitting
        if name_parts(x.composer.name) == name_parts(composer.name)
        and facts_of(x.composer) == facts_of(composer)
    ]
    return alike or fitting


def _join(person: Person, other: Person) -> None:
    """What someone has decided goes before what the files say."""
    if other.decided:
        person.composer, person.decided = joined(other.composer, person.composer), other.decided
    else:
        person.composer = joined(person.composer, other.composer)
    person.mentions += other.mentions
