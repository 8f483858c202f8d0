"""The pieces that have a role, read from the graph with their human layers."""

import hashlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from graphstore.catalog import Membership, memberships
from learners.piece import Piece
from workers.context import Context

_VALID_SHARE = 10
"""One work in this many is held out where a selection has no `valid` pieces."""


@dataclass(frozen=True)
class Split:
    train: list[Membership]
    valid: list[Membership]
    test: list[Membership]


def split_by_role(
    context: Context,
    families: Collection[str],
    corpora: Collection[str] | None = None,
    *,
    spared: Collection[str] = (),
) -> Split:
    """No work that is held out in any of the families is trained on, whatever its corpus.

    Nor is one that is a test work in a `spared` family.
    """
    members = memberships(context.database)

    def having(role: str) -> list[Membership]:
        return [m for m in members if any(m.entry.roles.get(f) == role for f in families)]

    def chosen(found: list[Membership], without: list[Membership]) -> list[Membership]:
        excluded = {_work(m) for m in without} | {m.score_id for m in without}
        allowed = (m for m in found if not corpora or m.entry.corpus in corpora)
        kept = {m.score_id: m for m in allowed if not {_work(m), m.score_id} & excluded}
        return list(kept.values())

    test, valid = having("test"), having("valid")
    if not chosen(valid, test):
        works = sorted({_work(m) for m in chosen(having("train"), test + valid)}, key=_shuffled)
        held_out = set(works[1::_VALID_SHARE])
        valid += [m for m in having("train") if _work(m) in held_out]
    unseen = [m for m in members if any(m.entry.roles.get(f) == "test" for f in spared)]
    return Split(
        chosen(having("train"), test + valid + unseen), chosen(valid, test), chosen(test, [])
    )


def _work(member: Membership) -> str:
    return member.entry.work or member.score_id


def _shuffled(work: str) -> str:
    return hashlib.sha256(work.encode()).hexdigest()


def load_pieces(
    context: Context, members: Sequence[Membership], tasks: Collection[str]
) -> Iterator[Piece]:
    """Models learn from people only, so their own layers stay behind."""
    for member in members:
        score, layers = context.store.load_with_layers(
            member.score_id, tasks=tasks, sources=("annotation", "correction")
        )
        yield Piece(score, layers, member.entry.corpus or "")


def fingerprint(members: Sequence[Membership]) -> str:
    """Changes with the selection and with any layer of a selected score."""
    states = sorted((m.score_id, m.revision, m.entry.corpus or "") for m in members)
    return hashlib.sha256(repr(states).encode()).hexdigest()[:16]
