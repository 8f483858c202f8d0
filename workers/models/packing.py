"""Training elsewhere: the pieces leave in a pack, and the model comes back from a folder."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from graphstore.scores.catalog import Membership
from learners.analyze import network_of
from learners.cards import Card, model_in
from learners.config import configure
from learners.registry import task_entry
from learners.training.packs import Packed, Role, write_pack
from scoregraph.errors import InputError
from scoregraph.files import check_output, writing_output
from workers.models.datasets import (
    Split,
    fingerprint,
    load_pieces,
    members_with_works,
    training_split,
    work_of,
    works_with_role,
)
from workers.models.registry import register
from workers.runtime.context import Context


def pack_pieces(
    context: Context,
    tasks: Sequence[str],
    path: Path,
    *,
    corpora: Collection[str] = (),
    unlabelled: Collection[str] = (),
    overwrite: bool = False,
    progress: Callable[[int, int], None] = lambda *_: None,
) -> dict[Role, int]:
    """Write what `train` would read, and the other scores of the `unlabelled` corpora.

    Returns the number of scores in each role.
    """
    tasks = list(dict.fromkeys(tasks))
    configure(tasks, {})
    check_output(path, overwrite=overwrite)
    split = training_split(context, tasks[0], corpora)
    roles: dict[Role, list[Membership]] = {
        "train": split.train,
        "valid": split.valid,
        "unlabelled": _spare(context, tasks[0], split, unlabelled),
    }
    rows = [(role, member) for role, members in roles.items() for member in members]

    def packed() -> Iterator[Packed]:
        pieces = load_pieces(context, [member for _, member in rows], tasks)
        for done, ((role, member), piece) in enumerate(zip(rows, pieces, strict=True), 1):
            own = replace(piece, layers=()) if role == "unlabelled" else piece
            yield Packed(own, role, (member.score_id, work_of(member)))
            progress(done, len(rows))

    with writing_output(path, overwrite=overwrite) as stream:
        write_pack(stream, tasks, packed(), fingerprint(context, split.train + split.valid, tasks))
    return {role: len(members) for role, members in roles.items()}


def _spare(context: Context, task: str, split: Split, corpora: Collection[str]) -> list[Membership]:
    """The corpora's scores whose works are neither in the split nor held out."""
    members, entry = members_with_works(context), task_entry(task)
    if unknown := set(corpora) - {member.entry.corpus for member in members}:
        raise InputError(f"There is no corpus {min(unknown)!r}.")
    taken = {work_of(member) for member in split.train + split.valid}
    taken |= works_with_role(members, "valid", entry.family)
    taken |= works_with_role(members, "test", entry.family, *entry.downstream_families)
    spare = (m for m in members if m.entry.corpus in corpora and work_of(m) not in taken)
    return list({member.score_id: member for member in spare}.values())


def add_model(context: Context, folder: Path, *, trust_code: bool = False) -> Card:
    """Register the model of a folder, without putting it to use."""
    model = model_in(folder, trust_code=trust_code)
    network_of(model, "cpu")
    register(context, model.card, model.weights.read_bytes())
    return model.card
