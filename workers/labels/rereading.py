"""Giving stored annotations what a mended reader finds in the files that they came from.

Only the files that came with a score are kept. A layer that a person has replaced or removed since
stays as she has left it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from graphstore.analyses.former import read_former
from graphstore.analyses.headers import Header, note_file_key, read_headers
from graphstore.analyses.revision import Revision
from graphstore.database import Transaction
from graphstore.scores.originals import Original
from graphstore.scores.provenance import credit_for, read_provenance
from scoregraph.model.analysis import ITEM_TYPES, Analysis
from scoregraph.model.catalog import Entry


@dataclass(frozen=True)
class Reread:
    """How a score's annotations stand to a new reading of its files."""

    pairs: Sequence[tuple[Header, Analysis]]
    """Each stored layer that came from these files, and what it is now."""
    added: Sequence[Analysis]
    """What an earlier reader did not find in them."""
    not_kept: Sequence[str]
    """The names of the files that people have attached later."""

    @property
    def files(self) -> tuple[str, ...]:
        """The names of those that now give other labels."""
        changed = [new for old, new in self.pairs if _differs(old, new)]
        return tuple(sorted({str(layer.file) for layer in (*changed, *self.added)}))


def compare_layers(
    tx: Transaction, score_id: str, original: Original, read: Sequence[Analysis]
) -> Reread:
    """`read` are the annotations in the `original` and beside it, with their `file_key`."""
    headers = read_headers(tx, score_id)
    stored = [x for x in headers if x.layer.source == "annotation" and x.layer.task in ITEM_TYPES]
    guessed = _guessed_keys(headers, original, read)
    keys = {header.id: header.layer.file_key or guessed.get(header.id) for header in stored}
    now = {(layer.task, layer.file_key): layer for layer in read}
    pairs = [
        (old, _in_place_of(old.layer, new))
        for old in stored
        if (new := now.get((old.layer.task, keys[old.id])))
    ]
    not_kept = {x.layer.file for x in stored if x.layer.file and keys[x.id] not in original.keys}
    of_collections = {x.file for x in read_provenance(tx, score_id)}

    former = [x.layer for change in read_former(tx, score_id) for x in change.layers]
    had = {(layer.task, layer.file) for layer in (*(x.layer for x in stored), *former)}
    said = {(new.task, new.digest) for _, new in pairs}
    authors = {new.file_key: new.author for _, new in pairs}
    credit = credit_for(tx, score_id, read, Entry(), original)
    added = [
        replace(layer, author=authors.get(layer.file_key, layer.author or credit))
        for layer in read
        if layer.file not in not_kept and (layer.task, layer.file) not in had
        if (layer.task, layer.digest) not in said
    ]
    return Reread(pairs, added, sorted(not_kept - of_collections))


def _guessed_keys(
    headers: Sequence[Header], original: Original, read: Sequence[Analysis]
) -> dict[str, str | None]:
    """For layers without a `file_key`.

    Those that came with the score were numbered first. A later one with the name of a kept file may
    be from a newer state of it, and counts as that file's only if it says the same.
    """
    said, keys = {(layer.file, layer.digest) for layer in read}, {}
    came_with_score = True
    for serial, header in enumerate(headers, start=1):
        came_with_score &= header.serial == serial and header.layer.source == "annotation"
        if came_with_score or (header.layer.file, header.digest) in said:
            keys[header.id] = original.key_by_name.get(header.layer.file or "")
    return keys


def _in_place_of(old: Analysis, new: Analysis) -> Analysis:
    """Under the names that the library knows it by. A choice holds, as for a second file."""
    new = replace(new, author=old.author, file=old.file, added_by=old.added_by)
    if str(old.file).endswith(".cadences.tsv"):
        # It was the manifest that said how far the table goes.
        new = replace(new, until_ticks=old.until_ticks)
    return replace(new, chosen=old.chosen and (new.fits or not old.fits))


def _differs(old: Header, new: Analysis) -> bool:
    return old.digest != new.digest or old.layer.fits != new.fits


def renew_layers(original: Original, read: Sequence[Analysis], revision: Revision) -> Reread:
    """Store the new reading. What it replaces is kept among the former labels."""
    tx, score_id = revision.tx, revision.score.id
    found = compare_layers(tx, score_id, original, read)
    for old, new in found.pairs:
        if _differs(old, new):
            revision.remove(old.layer)
        else:
            note_file_key(tx, old, new.file_key)
    revision.put([*(new for _, new in found.pairs), *found.added])
    return found
