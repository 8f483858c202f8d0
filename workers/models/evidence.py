"""Which works teach a challenger, which judge it, and what is lacking for a verdict.

One work in five is never learned from, by a hash of its name, so that it can judge at any time.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from graphstore.scores.catalog import Membership, fully_labelled, human_layers
from graphstore.scores.pieces import encodings, piece_sketches
from learners.cards import Card
from learners.learned import Learned
from learners.recipes import is_by_modal_rules
from learners.registry import task_entry
from scoregraph.model.corrections import CORRECTABLE
from scoregraph.model.idioms import WITHHELD
from workers.models.datasets import Split, members_with_works, shuffled, work_of, works_with_role
from workers.models.listing import read_registry
from workers.models.registry import find_model
from workers.runtime.context import Context

_RESERVED_SHARE = 5
_ENOUGH_JUDGES = 8
"""Below this many, fully labelled works join the reserved ones if they can be spared."""
_REPLAYED = 200
"""At most so many scores with the `train` role but no layer of the task are learned from again."""
_REHEARSED = 60
_PASSAGE_MEASURES = 8
_SKETCHES_AT_ONCE = 200


@dataclass(frozen=True)
class Offer:
    """A passage to check."""

    score_id: str
    title: str
    composer: str
    measure: str
    last_measure: str
    onset: float
    duration: float


@dataclass(frozen=True)
class EvidenceReport:
    """How many works could judge a retrained model now, and how many must."""

    task: str
    works: int
    needed: int
    corrected_only: int
    """Works that have corrections, but nothing that could judge."""
    passages: list[Offer]


def _roles(context: Context, champion: Card) -> dict[str, list[Membership]]:
    """Each current score once, under `test`, `valid`, `train`, `reserved` or `free`."""
    entry, members = task_entry(champion.tasks[0]), members_with_works(context)
    given = {
        role: works_with_role(members, role, entry.family) for role in ("test", "valid", "train")
    }
    given["test"] |= works_with_role(members, "test", *entry.downstream_families)
    groups: dict[str, list[Membership]] = {role: [] for role in (*given, "reserved", "free")}
    for member in {m.score_id: m for m in reversed(members)}.values():
        unassigned = "reserved" if shuffled(work_of(member)) % _RESERVED_SHARE == 0 else "free"
        role = next((role for role in given if work_of(member) in given[role]), unassigned)
        groups[role].append(member)
    return groups


def _unseen(
    context: Context, members: Sequence[Membership], learned: Learned
) -> Iterator[Membership]:
    """Those whose music the models have not learned from, in this or any other encoding."""
    stored = encodings(context.database)
    piece_of = {found.score_id: found.piece for found in stored}
    ids_of, named = defaultdict(list), set()
    for found in stored:
        ids_of[found.piece].append(found.score_id)
        if learned.has_name(found.score_id) or learned.has_name(found.work or found.piece):
            named.add(found.piece)
    others = [
        member
        for member in members
        if piece_of.get(member.score_id) not in named and not learned.has_name(work_of(member))
    ]
    for first in range(0, len(others), _SKETCHES_AT_ONCE):
        group = others[first : first + _SKETCHES_AT_ONCE]
        ids = [x for member in group for x in ids_of[piece_of.get(member.score_id, "")]]
        sketches = piece_sketches(context.database, ids)
        known = {piece_of[x] for x, sketch in sketches.items() if learned.has_music(sketch)}
        yield from (member for member in group if piece_of.get(member.score_id) not in known)


def _learned_by_rivals(context: Context, champion: Card) -> Learned:
    """A challenger has the `champion`'s knowledge, and meets each corpus's own model."""
    registry = read_registry(context)
    rivals = [model.card for task in champion.tasks for model in registry.serving(task)]
    return Learned([champion, *rivals])


def frozen_split(context: Context, champion: Card, learned: Learned | None = None) -> Split:
    """What a challenger of the `champion` learns from, and the `valid` scores that judge it.

    No work is on both sides, and none that is `learned` is a judge. By default that is what the
    champion or any model in use for its tasks has learned from.
    """
    learned = learned or _learned_by_rivals(context, champion)
    groups, labelled = _roles(context, champion), human_layers(context.database, champion.tasks)
    reserved = [m for m in groups["reserved"] if m.score_id in labelled]
    judges = list(_unseen(context, groups["valid"] + reserved, learned))
    teachers = [m for m in groups["train"] + groups["free"] if m.score_id in labelled]

    fair = fully_labelled(context.database, champion.tasks)
    judging = {work_of(m) for m in judges if m.score_id in fair}
    free = [m for m in groups["free"] if m.score_id in fair]
    spare = {work_of(m) for m in _unseen(context, free, learned)}
    wanted = max(_ENOUGH_JUDGES, context.settings.retrain_min_works)
    # At least half of the labelled works stay to be learned from.
    allowed = (len(judging) + len(set(map(work_of, teachers)))) // 2
    joining = sorted(spare, key=shuffled)[: max(min(wanted, allowed) - len(judging), 0)]

    replayed = sorted(
        (m for m in groups["train"] if m.score_id not in labelled), key=lambda m: m.score_id
    )
    return Split(
        [m for m in teachers if work_of(m) not in joining] + replayed[:_REPLAYED],
        judges + list(_unseen(context, [m for m in teachers if work_of(m) in joining], learned)),
        [],
    )


def rehearsal_members(context: Context, champion: Card, split: Split) -> list[Membership]:
    """Scores for the champion to label, from all over the library but from no work that judges."""
    groups, judges = _roles(context, champion), set(map(work_of, split.valid))
    usable = (m for m in groups["train"] + groups["free"] if work_of(m) not in judges)
    usable = (m for m in usable if all(_answers_for(task, m) for task in champion.tasks))
    return sorted(usable, key=lambda member: shuffled(member.score_id))[:_REHEARSED]


def _answers_for(task: str, member: Membership) -> bool:
    """Whether the task's model is meant for the score's kind of music."""
    return task not in WITHHELD[member.idiom] and not is_by_modal_rules(task, member.idiom)


def evidence_report(context: Context, task: str, passages: int = 6) -> EvidenceReport:
    """With passages from as many works, drawn without regard to what the model says of them."""
    champion = find_model(context, task).model.card
    fair = fully_labelled(context.database, [task])
    learned = _learned_by_rivals(context, champion)
    judges = frozen_split(context, champion, learned).valid
    groups, labelled = _roles(context, champion), human_layers(context.database, [task])
    everyone = [member for group in groups.values() for member in group]
    settled = {work_of(m) for m in everyone if m.score_id in fair}
    # Reserved works come first, since they judge whatever else has been labelled.
    unsettled = [
        member
        for role in ("valid", "reserved", "free")
        for member in sorted(groups[role], key=lambda m: shuffled(m.score_id))
        if work_of(member) not in settled and _answers_for(task, member)
    ]
    candidates = _unseen(context, unsettled, learned)
    return EvidenceReport(
        task,
        works=len({work_of(m) for m in judges if m.score_id in fair}),
        needed=context.settings.retrain_min_works,
        corrected_only=len({work_of(m) for m in everyone if m.score_id in labelled} - settled),
        passages=_offers(context, task, candidates, passages) if task in CORRECTABLE else [],
    )


def _offers(context: Context, task: str, members: Iterable[Membership], count: int) -> list[Offer]:
    """One for each of the first works that a model has analysed."""
    offers: dict[str, Offer] = {}
    for member in members:
        if len(offers) == count:
            break
        if work_of(member) in offers or task not in context.store.model_versions(member.score_id):
            continue
        score = context.store.load(member.score_id)
        # Eight measures have too few borders to judge form by.
        length = len(score.measures) if task == "form" else _PASSAGE_MEASURES
        # The same score always gets the same passage, so nobody can draw until it suits her.
        start = random.Random(score.id).randint(0, max(len(score.measures) - length, 0))
        bars = score.measures[start : start + length]
        onset, end = score.quarters(bars[0].onset_ticks), score.quarters(bars[-1].offset_ticks)
        names = (score.id, score.title, score.composer, bars[0].number, bars[-1].number)
        offers[work_of(member)] = Offer(*names, onset, end - onset)
    return list(offers.values())
