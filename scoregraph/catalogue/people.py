"""Which of the names in a library stand for one person, whatever the order of the files.

A mention is a `Composer` with only what one score says: a spelling, and perhaps dates and an id.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from scoregraph.catalogue.composers import (
    FACTS,
    Composer,
    are_two,
    is_vouched_for,
    joined,
    name_parts,
    names_agree,
    plain,
)


@dataclass(frozen=True)
class Byline:
    """What is kept with each score about its composer."""

    mention: Composer
    merged_from: Composer | None = None
    """Whose score it was before a merger, as that composer was then. A split brings them back."""

    @property
    def person(self) -> Composer:
        """Whom the score stands for, if no merger is counted."""
        return self.merged_from or self.mention

    def was_by(self, person: Composer) -> bool:
        """Whether the score was that person's, or came to them by a merger before theirs."""
        former = self.merged_from
        if former is None or former.name not in person.names:
            return False
        is_namesake = names_agree(former.name, person.name) and are_two(former, person)
        return not is_namesake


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
    """As someone has decided on the composer.

    Initials and names with another doubt stay a guess, unless they are among `names`.
    """
    remark = name_parts(composer.name).remark
    full = [name for name in full_names(composer) if name_parts(name).remark == remark]
    sure = tuple(dict.fromkeys((*composer.confirmed, composer.name, *full, *names)))
    spellings = tuple(dict.fromkeys((*composer.names, *names)))
    return replace(composer, spellings=spellings, confirmed=sure)


def with_own_facts(composer: Composer, bylines: Collection[Byline]) -> Composer:
    """A date or an id that none of the composer's scores gives counts as set by a person."""
    said = [x.mention for x in bylines] + [x.person for x in bylines]
    own = {
        fact
        for fact in FACTS
        if getattr(composer, fact) not in {None, *(getattr(x, fact) for x in said)}
    }
    if not bylines or own <= set(composer.edited):
        return composer
    return confirmed(replace(composer, edited=tuple(sorted({*own, *composer.edited}))))


def without_facts_of(
    composer: Composer, leaving: Sequence[Composer], staying: Sequence[Composer]
) -> Composer:
    """A date or an id that only the leaving mentions have gives way to that of the others."""
    changes: dict[str, Any] = {}
    for fact in set(FACTS) - set(composer.edited):
        value, theirs = getattr(composer, fact), [getattr(x, fact) for x in staying]
        if value and value not in theirs and any(getattr(x, fact) == value for x in leaving):
            changes[fact] = next(filter(None, theirs), None)
    return replace(composer, **changes)


def merged_person(bylines: Iterable[Byline], name: str) -> Composer | None:
    """The composer who had this name before a merger, or else this spelling."""
    merged = [byline.merged_from for byline in bylines if byline.merged_from]
    spelled = [x for x in merged if _key(name) in map(_key, x.names)]
    return max(spelled, key=lambda x: (x.name == name, len(x.names)), default=None)


def byline_among(mention: Composer, others: Iterable[Byline]) -> Byline:
    """A score that comes after a merger is from the same person as those with its spelling."""
    alike = {
        x.merged_from
        for x in others
        if _key(x.mention.name) == _key(mention.name) and not are_two(x.mention, mention)
    }
    return Byline(mention, alike.pop() if len(alike) == 1 else None)


def _letters(name: str) -> int:
    return sum(map(len, name_parts(name).given))


def _fullest_first(composer: Composer) -> tuple[int, int, str, str]:
    known = sum(fact is not None for fact in composer.facts)
    return -max(map(_letters, composer.names)), -known, str(composer.facts), composer.name


def _confirming(mention: Composer, decided: Sequence[Person]) -> list[Person]:
    possible = [x for x in decided if not are_two(mention, x.composer)]
    return (
        [x for x in possible if mention.name == x.composer.name]
        or [x for x in possible if mention.name in x.composer.confirmed]
        or [x for x in possible if _key(mention.name) in map(_key, x.composer.confirmed)]
    )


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
        and x.composer.facts == composer.facts
    ]
    return alike or fitting


def _join(person: Person, other: Person) -> None:
    """What someone has decided goes before what the files say."""
    if other.decided:
        person.composer, person.decided = joined(other.composer, person.composer), other.decided
    else:
        person.composer = joined(person.composer, other.composer)
    person.mentions += other.mentions
