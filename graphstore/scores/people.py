"""Keeping the `Composer` nodes as the scores' mentions and people's decisions imply."""

from collections.abc import Mapping
from dataclasses import replace

from graphstore.database import Database, Transaction
from graphstore.scores import composers, works
from scoregraph.catalogue.composers import (
    Composer,
    are_two,
    joined,
    name_parts,
    names_agree,
)
from scoregraph.catalogue.people import FACTS, Person, people_of, without_facts_of

Mentions = Mapping[str, Composer]
"""What each score says of its composer, by the score's id."""


def set_mention(tx: Transaction, score_id: str, mention: Composer | None) -> None:
    """Give a score the composer that a mention stands for, or none."""
    composers.lock_catalogue(tx)
    if mention is None:
        composers.link(tx, score_id, None)
        works.follow_composer(tx, score_id)
    elif name := composers.with_mention(tx, mention):
        hand_over(tx, {score_id: mention}, name)
    else:
        regroup(tx, mention, {score_id: mention})


def hand_over(tx: Transaction, mentions: Mentions, name: str) -> None:
    """The scores go to a stored composer, and become movements of that one's works."""
    for score_id, mention in mentions.items():
        composers.link(tx, score_id, name, mention)
        works.follow_composer(tx, score_id)


def regroup(tx: Transaction, person: Composer, arriving: Mentions | None = None) -> None:
    """Work out anew who is who in a person's family. The caller holds the catalogue's lock."""
    stored = {x.name: x for x in composers.candidates(tx, person)}
    scores = {name: mentions_of(tx, composer) for name, composer in stored.items()}
    home = {score_id: name for name, mentions in scores.items() for score_id in mentions}
    loose = {
        score_id: mention
        for name, mentions in scores.items()
        for score_id, mention in mentions.items()
        if mention.name not in stored[name].confirmed
    } | dict(arriving or {})
    decided = [_as_decided(x, scores[name]) for name, x in stored.items() if x.confirmed]
    unclaimed = {name: x for name, x in stored.items() if not x.confirmed}
    for found in people_of(loose.values(), decided):
        own = {i: mention for i, mention in loose.items() if mention in found.mentions}
        homes = {home[i] for i in own if i in home} | {x for x in unclaimed if not scores[x]}
        old = stored[found.decided] if found.decided else _claim(found, unclaimed, homes)
        there = scores[old.name] if old else {}
        moved = {i: mention for i, mention in own.items() if there.get(i) != mention}
        hand_over(tx, moved, _store(tx, old, found.composer))
        composers.revise(tx, [i for i in moved if i not in (arriving or {})])
    for name in unclaimed:
        composers.remove(tx, name)


def regroup_all(database: Database) -> None:
    """After scores have come in with the composers that they had in another store."""

    def work(tx: Transaction) -> None:
        composers.lock_catalogue(tx)
        families = {name_parts(x.name).family: x for x, _ in composers.all_composers(tx)}
        for person in families.values():
            regroup(tx, person)

    database.writing(work)


def mentions_of(tx: Transaction, composer: Composer) -> dict[str, Composer]:
    """Those of a composer's scores. A date or an id that none of them has is added to them."""
    mentions = composers.scores_by(tx, composer.name)
    for fact in FACTS:
        value = getattr(composer, fact)
        if value and all(getattr(mention, fact) != value for mention in mentions.values()):
            note_fact(tx, composer, fact, value)
            mentions = composers.scores_by(tx, composer.name)
    return mentions


def note_fact(tx: Transaction, composer: Composer, fact: str, value: int | str | None) -> None:
    """Write a composer's new date or id on the scores that surely name this person.

    So it outlasts a merger and a split. One that is taken away goes from all that have it.
    """
    mentions = composers.scores_by(tx, composer.name)
    parts = name_parts(composer.name)
    as_named = [
        score_id
        for score_id, mention in mentions.items()
        if name_parts(mention.name) == parts and not are_two(mention, composer)
    ]
    sources = [i for i, x in mentions.items() if getattr(x, fact) == getattr(composer, fact)]
    owners = as_named + sources if value is None else as_named or sources or list(mentions)
    composers.set_fact(tx, owners, fact, value)


def _as_decided(composer: Composer, mentions: Mentions) -> Composer:
    """Without the spellings, dates and id that came from scores which only seemed to fit."""
    sure = [x for x in mentions.values() if x.name in composer.confirmed]
    guessed = [x for x in mentions.values() if x.name not in composer.confirmed]
    return replace(without_facts_of(composer, guessed, sure), spellings=composer.confirmed)


def _claim(found: Person, unclaimed: dict[str, Composer], homes: set[str]) -> Composer | None:
    """Take the stored composer whom a person continues, of those who have had its scores."""
    for name in sorted(homes & unclaimed.keys(), key=lambda x: (x != found.composer.name, x)):
        if any(names_agree(name, spelling) for spelling in found.composer.names):
            return unclaimed.pop(name)
    return None


def _store(tx: Transaction, old: Composer | None, new: Composer) -> str:
    """Returns the name in the store. A composer keeps the old one unless the new is fuller."""
    if old is None:
        return composers.add_to(tx, None, new)
    name = joined(replace(old, spellings=()), new).name
    if not (old.confirmed or names_agree(old.name, new.name)):
        name = new.name
    if name != old.name and composers.is_taken(tx, name):
        name = old.name
    new = replace(new, name=name, spellings=tuple(sorted({name, *new.names})))
    if new != old:
        composers.save(tx, old.name, new)
    return name
