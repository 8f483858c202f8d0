"""What a backup may do to a score that is still there.

It adds only what the score has never had, so what someone has undone or deleted stays away.
A score that came after the saved one, as in a store that is being built up again, also follows its
choices and edits, and gives up what an older backup brought and this one no longer has.
"""

from dataclasses import dataclass, replace
from typing import Any

from graphstore.analyses.revision import Revision
from graphstore.database import Transaction
from graphstore.scores.catalog import describe
from graphstore.scores.comments import add_comments, delete_comment
from graphstore.scores.editing import change_tags, set_facts
from graphstore.scores.listings import restore_listing
from graphstore.scores.people import set_mention
from graphstore.scores.restoring import Lineage, Receipt, add_receipts, leave_corpus
from graphstore.store import Store
from scoregraph.editions.signs import changed_signs, with_signs_of
from workers.library.backups.saved_score import (
    Contribution,
    Kind,
    SavedScore,
    contributions,
    read_saved,
)

_ZIP_TIME_STEP = 2000
"""A zip file rounds its times down by up to this many milliseconds."""


def has_had(here: Lineage, saved: Lineage) -> bool:
    """Whether a stored score has been in the saved state, or in a later one."""
    receipt = here.receipt_from(saved.created)
    if receipt and receipt.saved >= saved.as_of:
        return True
    if saved.created:
        return saved.created == here.created
    # An old backup does not say which copy it saved. It is taken for any that was there by then.
    ancestors = [x.created for x in here.receipts if x.is_ancestor and x.created]
    return min([here.created, *ancestors]) <= saved.as_of + _ZIP_TIME_STEP


def receipts_of(saved: SavedScore, *, is_ancestor: bool) -> tuple[Receipt, ...]:
    """What a restored score has had from a backup, and from those that the saved one had."""
    lineage = saved.lineage
    own = Receipt(lineage.created, lineage.as_of, tuple(contributions(saved)), is_ancestor)
    earlier = (replace(x, is_ancestor=x.is_ancestor and is_ancestor) for x in lineage.receipts)
    return (*earlier, own)


@dataclass(frozen=True)
class _Plan:
    new: list[Contribution]
    gone: list[Contribution]
    follows: bool
    """Whether the stored score has come after the saved one."""

    def added(self, kind: Kind) -> list[Any]:
        return [each.value for each in self.new if each.kind == kind]

    def removed(self, kind: Kind) -> list[Any]:
        return [each.value for each in self.gone if each.kind == kind]


def merge(store: Store, score_id: str, saved: SavedScore, *, undelete: bool = False) -> bool:
    """Bring people's contributions to a stored score at once. Returns whether there were any.

    With `undelete`, it gets all that it lacks, also what has been undone or deleted.
    """
    here = read_saved(store, score_id)
    offered = replace(saved.stored.score, variant=here.stored.score.variant)
    gains = with_signs_of(here.stored.score, offered, is_own_file=False)
    if signs := changed_signs(here.stored.score, gains):
        store.gain_signs(offered)
    plan = _plan(here, saved, undelete=undelete)

    def change(revision: Revision) -> None:
        _merge_labels(revision, saved, plan)
        tx = revision.tx
        for comment in plan.removed("comment"):
            delete_comment(tx, score_id, comment.id)
        add_comments(tx, revision.score, plan.added("comment"))
        change_tags(tx, score_id, plan.added("tag"), plan.removed("tag"))
        if not here.stored.editions.replaced_by:
            _merge_catalogue(tx, here, saved, plan)
        if not has_had(here.lineage, saved.lineage):
            add_receipts(tx, score_id, receipts_of(saved, is_ancestor=plan.follows))

    store.revise(gains, change, even_if_replaced=True)
    return bool(plan.new or plan.gone or signs)


def _plan(here: SavedScore, saved: SavedScore, *, undelete: bool) -> _Plan:
    own, offered = contributions(here), contributions(saved)
    last = here.lineage.receipt_from(saved.lineage.created)
    follows = last.is_ancestor if last else here.lineage.created > saved.lineage.as_of
    had, dropped = set(own), set[str]()
    if undelete:
        follows = follows and not has_had(here.lineage, saved.lineage)
    else:
        had.update(key for receipt in here.lineage.receipts for key in receipt.keys)
        if given_away := saved.lineage.receipt_from(here.lineage.created):
            had.update(given_away.keys)
        if follows and last and last.created:
            dropped = set(last.keys) - set(offered)
    return _Plan(
        new=[each for key, each in offered.items() if key not in had],
        gone=[each for key, each in own.items() if key in dropped],
        follows=follows,
    )


def _merge_labels(revision: Revision, saved: SavedScore, plan: _Plan) -> None:
    """A stored layer is never replaced by another of its maker, unless it has been dropped."""
    for correction in reversed(plan.removed("correction")):
        revision.undo(correction.id)
    for layer in plan.removed("analysis"):
        revision.remove(layer)
    taken = {(header.layer.task, header.layer.maker) for header in revision.stored}
    derived = [x for x in saved.stored.layers if x.source in ("model", "notation") and not x.author]
    layers = [*derived, *plan.added("analysis")]
    revision.put([layer for layer in layers if (layer.task, layer.maker) not in taken])
    if plan.follows:
        for layer in plan.added("choice"):
            revision.choose(layer)
    revision.correct(plan.added("correction"))


def _merge_catalogue(tx: Transaction, here: SavedScore, saved: SavedScore, plan: _Plan) -> None:
    """A fact that someone has edited here stays as it is."""
    score_id = here.stored.score.id
    for entry in plan.removed("corpus"):
        leave_corpus(tx, score_id, entry.corpus)
    for entry in plan.added("corpus"):
        describe(tx, score_id, replace(entry, year=None, work=None))
    if plan.follows and _has_decided_composer(saved) and not _has_decided_composer(here):
        # The listing then gives it the composer as someone has named, merged or split that.
        set_mention(tx, score_id, None)
    if saved.stored.listing:
        restore_listing(tx, score_id, saved.stored.listing)
    edited = set(here.stored.listing.edited if here.stored.listing else ())
    edited.difference_update(*plan.removed("fact"))
    for facts in plan.added("fact"):
        if plan.follows and edited.isdisjoint(facts):
            set_facts(tx, score_id, facts)


def _has_decided_composer(score: SavedScore) -> bool:
    if (listing := score.stored.listing) is None:
        return False
    person = listing.listing.composer
    return "composer" in listing.edited or bool(person and (person.named or person.confirmed))
