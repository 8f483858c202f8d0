"""The pieces of a manifest by their roles, read from the files without a database."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ingest import read_all
from ingest.files.sources import find_scores
from learners.piece import Piece
from learners.registry import task_entry
from scoregraph.model.catalog import Entry

Rows = dict[Path, Entry]

_SPARE = (
    "asap", "augmentednet", "chorales", "dlc", "haydn-quartets", "inventions", "mikrokosmos",
    "mozart-quartets", "piano", "sinfonias", "wtc1", "wtc2",
)  # fmt: skip
"""Not the performances, nor the textbooks, on which the manual shows what training adds."""
_VALID_SHARE = 6
"""One work in this many is held out where the corpora have no `valid` rows."""


@dataclass(frozen=True)
class Split:
    """Rows of a manifest. No work is in two of the parts."""

    train: Rows
    valid: Rows
    test: Rows


def split_manifest(manifest: Mapping[Path, Entry], task: str, corpora: Collection[str]) -> Split:
    """By the platform's rules: a work that is held out in any corpus is not trained on."""
    entry = task_entry(task)

    def works(role: str, *families: str) -> set[str]:
        return {
            _work(path, row)
            for path, row in manifest.items()
            if any(row.roles.get(family) == role for family in families)
        }

    def rows(role: str, without: Collection[str]) -> Rows:
        return {
            path: row
            for path, row in manifest.items()
            if row.corpus in corpora
            and row.roles.get(entry.family) == role
            and _work(path, row) not in without
        }

    tested = works("test", entry.family)
    unseen = tested | works("valid", entry.family) | works("test", *entry.downstream_families)
    train, valid = rows("train", unseen), rows("valid", tested)
    # Form has a grain in each corpus, and so needs `valid` rows in each.
    groups = [{corpus} for corpus in corpora] if task == "form" else [set(corpora)]
    for group in groups:
        if any(row.corpus in group for row in valid.values()):
            continue
        own = {path: row for path, row in train.items() if row.corpus in group}
        shuffled = sorted({_work(path, row) for path, row in own.items()}, key=_hashed)
        held_out = set(shuffled[1::_VALID_SHARE])
        valid |= {path: row for path, row in own.items() if _work(path, row) in held_out}
        train = {path: row for path, row in train.items() if _work(path, row) not in held_out}
    return Split(train, valid, rows("test", ()))


def spare_rows(manifest: Mapping[Path, Entry], task: str, split: Split) -> Rows:
    """One encoding of each other work, unless it is held out for the task or for one after it."""
    entry = task_entry(task)
    taken = {_work(path, row) for path, row in (split.train | split.valid).items()}
    for path, row in manifest.items():
        roles = [row.roles.get(family) for family in (entry.family, *entry.downstream_families)]
        if "test" in roles or roles[0] == "valid":
            taken.add(_work(path, row))
    others = {_work(*item): item for item in manifest.items() if item[1].corpus in _SPARE}
    return dict(item for work, item in others.items() if work not in taken)


def read_pieces(rows: Rows) -> list[Piece]:
    """The scores of the rows, with the annotations in and beside their files.

    The public sets count as they were published, with the few annotations that fit the notes badly.
    """
    return [
        Piece(
            reading.score,
            tuple(replace(layer, fits=True) for layer in reading.annotations),
            row.corpus or "",
        )
        for path, row in rows.items()
        for reading in read_all(find_scores(path)[0].load(), row)
    ]


def _work(path: Path, row: Entry) -> str:
    return row.work or str(path)


def _hashed(work: str) -> str:
    return hashlib.sha256(work.encode()).hexdigest()
