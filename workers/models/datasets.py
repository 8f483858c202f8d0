"""The pieces that have a role, read from the graph with their human layers."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from scipy.cluster.hierarchy import DisjointSet

from graphstore.export import export_with_layers
from graphstore.scores.catalog import Membership, human_layers, memberships
from graphstore.scores.pieces import encodings
from learners.piece import Piece
from learners.recipes import is_by_modal_rules
from learners.registry import task_entry
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, ModalCadence
from scoregraph.model.idioms import ScoreIdiom
from workers.runtime.context import Context

_VALID_SHARE = 6
"""One work in this many is held out where a selection has no `valid` pieces."""
_WITH_PEOPLES_LABELS = ("annotation", "combined", "correction")


@dataclass(frozen=True)
class Split:
    train: list[Membership]
    valid: list[Membership]
    test: list[Membership]


def split_for(context: Context, task: str, corpora: Collection[str] = ()) -> Split:
    """The scores that have a role for a task, from the named `corpora` or from all.

    No work that is held out is trained on, whatever its corpus. Some training works are held out
    if there are no `valid` ones, or for the form none in their own corpus.
    """
    entry, members = task_entry(task), members_with_works(context)
    allowed = [m for m in members if not corpora or m.entry.corpus in corpora]
    # Composers are no layers, and most scores have one.
    if entry.label and task != "composer":
        labelled = human_layers(context.database, [task])
        allowed = [m for m in allowed if m.score_id in labelled]

    def having(role: str, without: Collection[str] = ()) -> list[Membership]:
        found = (m for m in allowed if m.entry.roles.get(entry.family) == role)
        return _each_once(m for m in found if work_of(m) not in without)

    test = works_with_role(members, "test", entry.family)
    held_out = test | works_with_role(members, "valid", entry.family)
    training, validation = having("train", held_out), having("valid", test)
    for corpus in {m.entry.corpus for m in training} if task == "form" else [None]:
        if not any(corpus in (None, m.entry.corpus) for m in having("valid", test)):
            own = [m for m in training if corpus in (None, m.entry.corpus)]
            spared = _held_out(own)
            validation += [m for m in own if work_of(m) in spared]
            held_out |= spared
    held_out |= works_with_role(members, "test", *entry.downstream_families)
    return Split(having("train", held_out), _each_once(validation), having("test"))


def training_split(context: Context, task: str, corpora: Collection[str] = ()) -> Split:
    """Like `split_for`, but it must have something to learn from."""
    if not (split := split_for(context, task, corpora)).train:
        entry, where = task_entry(task), f" in {' or '.join(corpora)}" if corpora else ""
        label = f" and the label {task!r}" if entry.label else ""
        raise InputError(
            f"No score{where} has the role `train` for {entry.family}{label}. Ingest with a "
            f"--manifest whose column `{entry.family}` gives the roles, or use `train --select`."
        )
    return split


def split_of_selection(
    context: Context, task: str, selected: Collection[str], corpora: Collection[str] = ()
) -> Split:
    """For scores that were chosen by their ids. `test` has those that must stay out.

    They need no role, but any edition of a `test` work stays out and a `valid` work validates.
    Without one, some of the works are held out.
    """
    entry, members = task_entry(task), members_with_works(context)
    test = works_with_role(members, "test", entry.family, *entry.downstream_families)
    allowed = (m for m in reversed(members) if not corpora or m.entry.corpus in corpora)
    chosen = _each_once(m for m in allowed if m.score_id in selected)
    usable = [m for m in chosen if work_of(m) not in test]
    valid = works_with_role(members, "valid", entry.family)
    valid = valid.intersection(map(work_of, usable)) or _held_out(usable)
    return Split(
        [m for m in usable if work_of(m) not in valid],
        [m for m in usable if work_of(m) in valid],
        [m for m in chosen if work_of(m) in test],
    )


def works_with_role(members: Iterable[Membership], role: str, *families: str) -> set[str]:
    """Those of which some score has the role in one of the families of tasks."""
    return {work_of(m) for m in members if role in map(m.entry.roles.get, families)}


def _each_once(members: Iterable[Membership]) -> list[Membership]:
    return list({member.score_id: member for member in members}.values())


def _held_out(members: Sequence[Membership]) -> set[str]:
    return set(sorted({work_of(m) for m in members}, key=shuffled)[1::_VALID_SHARE])


def members_with_works(context: Context) -> list[Membership]:
    """All current scores, with one `work` for all that share a piece or are said to be one work."""
    stored = encodings(context.database)
    groups = DisjointSet(name for x in stored for name in (x.score_id, x.piece, x.work) if name)
    for found in stored:
        groups.merge(found.score_id, found.piece)
        groups.merge(found.score_id, found.work or found.piece)
    stated = {found.work for found in stored}
    works: dict[str, str] = {}
    for names in groups.subsets():
        works |= dict.fromkeys(names, min(names & stated or names))
    return [
        replace(member, entry=replace(member.entry, work=works[member.score_id]))
        for member in memberships(context.database)
        if member.score_id in works
    ]


def work_of(member: Membership) -> str:
    """Of a member from `members_with_works`."""
    return member.entry.work or member.score_id


def shuffled(name: str) -> int:
    """A key that sorts names at random, and always alike."""
    return int(hashlib.sha256(name.encode()).hexdigest(), 16)


def load_pieces(
    context: Context, members: Sequence[Membership], tasks: Collection[str]
) -> Iterator[Piece]:
    """Models learn from people only, so their own layers stay behind."""
    wanted = {*tasks, *(side for task in tasks for side in task_entry(task).side_tasks)}
    for member in members:
        graph, layers = export_with_layers(
            context.store, member.score_id, tasks=wanted, sources=_WITH_PEOPLES_LABELS
        )
        tonal = tuple(layer for layer in layers if not _is_of_modal_cadences(layer, member))
        piece = Piece.from_graph(graph, tonal, member.entry.corpus or "")
        # The graph does not carry the idiom, by which some tasks pass a piece over.
        yield replace(piece, score=replace(piece.score, idiom=ScoreIdiom(member.idiom, "")))


def _is_of_modal_cadences(layer: Analysis, member: Membership) -> bool:
    """Corrections to what the modal rules find say nothing of where tonal cadences are."""
    if layer.is_combined:
        return is_by_modal_rules(layer.task, member.idiom)
    return bool(layer.of(ModalCadence))


def fingerprint(context: Context, members: Sequence[Membership], tasks: Collection[str]) -> str:
    """Changes with the selection, and with what people have said of a selected score."""
    said = human_layers(context.database, tasks)
    states = sorted((m.score_id, m.entry.corpus or "", said.get(m.score_id, [])) for m in members)
    return hashlib.sha256(repr(states).encode()).hexdigest()[:16]
