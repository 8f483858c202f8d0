"""Adding a backup to the store: the scores that it lacks, and labels that it has never had."""

import hashlib
import json
import logging
import zipfile
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from graphstore import models
from graphstore.analyses.stamps import keep_analysed
from graphstore.batches import NewScore, Past
from graphstore.borrowing.ties import lock_ties, untie
from graphstore.database import Transaction
from graphstore.migrations.catalogue import migrate_catalogue
from graphstore.migrations.model_choices import choices_from_flags
from graphstore.migrations.piece_labels import renamed_model
from graphstore.scores import conventions
from graphstore.scores.corpora import Terms, record_terms
from graphstore.scores.deleting import DeletedScore, remember_deleted
from graphstore.scores.editing import add_credits
from graphstore.scores.editions import Editions, current_edition, editions_of
from graphstore.scores.idioms import corpus_idioms
from graphstore.scores.locks import lock
from graphstore.scores.originals import keep_companions
from graphstore.scores.people import regroup_all
from graphstore.scores.restoring import Lineage, put_under, read_lineage
from graphstore.search.index import refresh_index
from ingest.files.archives import unpacking
from learners.cards import Card, refuse_code
from scoregraph.errors import InputError, naming
from scoregraph.model.analysis import Analysis
from scoregraph.model.idioms import Idiom
from workers.library.backups.backup import BACKUP_FORMAT, INDEX, Progress
from workers.library.backups.merging import has_had, merge, receipts_of
from workers.library.backups.saved_score import (
    SavedScore,
    as_migrated,
    contributions,
    read_saved,
    saved_from_record,
)
from workers.library.idioms import choose_corpus_idiom
from workers.library.uploads import discard_unused
from workers.models.conventions import submit_analyses
from workers.models.serving import PASSAGES
from workers.pipeline.batching import in_batches
from workers.pipeline.stages import store_saved
from workers.runtime.context import Context

log = logging.getLogger(__name__)

_CREDITS = TypeAdapter(dict[str, str])
_IDIOMS = TypeAdapter(dict[str, Idiom | None])
_TERMS = TypeAdapter(dict[str, Terms])
_DELETED = TypeAdapter(list[DeletedScore])
_LAST_UNMIGRATED_FORMAT = 5
"""Up to this, a backup's authors and catalogue need what the migration does to a store."""

Tell = Callable[[str], None]


@dataclass(frozen=True)
class _Outline:
    """What is kept in memory of each saved score."""

    editions: Editions
    lineage: Lineage
    corpora: set[str]
    """Those that it is in, or has its credit from."""


@dataclass(frozen=True)
class _Backup:
    """An open file, all of which has been checked."""

    archive: zipfile.ZipFile
    index: dict[str, Any]
    outlines: dict[str, _Outline]

    def score(self, score_id: str) -> SavedScore:
        record = json.loads(self.archive.read(f"scores/{score_id}.json"))
        written = datetime(*self.archive.getinfo(INDEX).date_time).timestamp()
        saved = saved_from_record(record, round(written * 1000))
        if self.index["format"] <= _LAST_UNMIGRATED_FORMAT:
            return as_migrated(saved, self.index.get("credits", {}))
        return saved

    def artifact(self, key: str) -> bytes:
        return self.archive.read(f"artifacts/{key}")


def restore_backup(
    context: Context,
    path: Path,
    progress: Progress,
    tell: Tell = log.warning,
    *,
    only: Collection[str] = (),
    undelete: bool = False,
    trust_code: bool = False,
) -> int:
    """Returns how many scores have come back or have changed. The file is checked first.

    `only` has the ids of the scores to restore, if not all. With `undelete`, stored scores also get
    back what has been undone or deleted. A model with an encoder of someone's own has Python
    source, and needs `trust_code`.
    """
    with naming(path), unpacking(), zipfile.ZipFile(path) as archive:
        backup = _checked(archive)
        if unknown := set(only) - set(backup.outlines):
            raise InputError(f"the backup has no score with the id {min(unknown)!r}.")
        if not only and not trust_code:
            for row in backup.index["models"]:
                refuse_code(Card.model_validate_json(row["card"]))
        known = {x for x, outline in backup.outlines.items() if _is_known(context, x, outline)}
        chosen = list(dict.fromkeys(only or backup.outlines))
        wanted = [score_id for score_id in chosen if undelete or score_id not in known]
        corpora = _open_corpora(context, backup, wanted, is_whole=not known and not only)
        _restore_credits(context, backup.index, corpora)
        _restore_idioms(context, backup.index, corpora)
        if not only:
            _restore_models(context, backup, with_choices=not known)
        ids, changed = {score_id: score_id for score_id in backup.outlines}, []
        for done, (saved_id, score_id, has_changed) in enumerate(
            _restore_scores(context, backup, wanted, undelete), 1
        ):
            ids[saved_id] = score_id
            changed += [score_id] if has_changed else []
            _restore_conventions(context, backup.index, corpora & backup.outlines[saved_id].corpora)
            progress(done, len(wanted))
        _restore_editions(context, backup, ids, chosen, tell)
    if changed and backup.index["format"] <= _LAST_UNMIGRATED_FORMAT:
        migrate_catalogue(context.database, changed)
    elif changed:
        regroup_all(context.database)
    if not known and not only:
        remember_deleted(
            context.database, _DELETED.validate_python(backup.index.get("deleted", []))
        )
    if not undelete and (left := len(chosen) - len(changed)):
        tell(
            f"Scores that are stored and stay as they are: {left}. To get back what was undone or "
            "deleted on one, give its id and --undelete."
        )
    return len(changed)


def _checked(archive: zipfile.ZipFile) -> _Backup:
    if INDEX not in archive.NameToInfo:
        raise InputError(f"this is no backup of Scoregraph, since it has no {INDEX}.")
    name = INDEX
    try:
        backup = _Backup(archive, index := json.loads(archive.read(name)), {})
        if index["format"] > BACKUP_FORMAT:
            raise InputError(
                f"the backup has the newer format {index['format']}. Upgrade Scoregraph."
            )
        _CREDITS.validate_python(index.get("credits", {}))
        _IDIOMS.validate_python(index.get("idioms", {}))
        _TERMS.validate_python(index.get("origins", {}))
        _DELETED.validate_python(index.get("deleted", []))
        index["models"] = [renamed_model(row) for row in index["models"]]
        _model_choices(index)
        keys = {Card.model_validate_json(row["card"]).sha256 for row in index["models"]}
        for score_id in index["scores"]:
            name = f"scores/{score_id}.json"
            saved = backup.score(score_id)
            if saved.stored.score.id != score_id:
                raise ValueError
            backup.outlines[score_id] = _outline(saved)
            if saved.stored.original:
                keys |= saved.stored.original.keys
        for key in keys:
            name = f"artifacts/{key}"
            if hashlib.sha256(backup.artifact(key)).hexdigest() != key:
                raise ValueError
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{name} in the backup is missing or damaged.") from None
    return backup


def _outline(saved: SavedScore) -> _Outline:
    corpora = {entry.corpus for entry in saved.entries if entry.corpus}
    if saved.stored.listing:
        corpora |= {provenance.corpus for provenance in saved.stored.listing.provenance}
    return _Outline(saved.stored.editions, saved.lineage, corpora)


def _is_known(context: Context, score_id: str, outline: _Outline) -> bool:
    """Whether the score is still there, and has had all that the backup has of it."""
    if not context.store.has(score_id):
        return False
    here = context.database.reading(lambda tx: read_lineage(tx, score_id))
    return has_had(here, outline.lineage)


def _open_corpora(
    context: Context, backup: _Backup, wanted: list[str], *, is_whole: bool
) -> set[str]:
    """The corpora that get the backup's credit, licence, idiom and convention if they lack them.

    In a store that the backup was made of, those that are still there stay as they are.
    """
    if is_whole:
        parts = ("credits", "origins", "conventions", "idioms")
        return {corpus for part in parts for corpus in backup.index.get(part, {})}
    needed = {corpus for score_id in wanted for corpus in backup.outlines[score_id].corpora}
    return needed - set(conventions.chosen(context.database))


def _restore_credits(context: Context, index: dict[str, Any], corpora: set[str]) -> None:
    credits = index.get("credits", {})
    add_credits(context.database, {name: credits[name] for name in corpora & set(credits)})
    for corpus, terms in _TERMS.validate_python(index.get("origins", {})).items():
        if corpus in corpora:
            record_terms(context.database, corpus, terms, None, replace=False)


def _restore_idioms(context: Context, index: dict[str, Any], corpora: set[str]) -> None:
    """Before the scores, whose layers would else seem not to belong to them."""
    here = corpus_idioms(context.database)
    for corpus, idiom in _IDIOMS.validate_python(index.get("idioms", {})).items():
        if idiom and corpus in corpora and not here.get(corpus):
            choose_corpus_idiom(context, corpus, idiom)


def _restore_conventions(context: Context, index: dict[str, Any], corpora: set[str]) -> None:
    """A corpus may only be there once it has a score."""
    for corpus, convention in index.get("conventions", {}).items():
        if (
            convention
            and corpus in corpora
            and not conventions.chosen(context.database).get(corpus)
        ):
            conventions.choose(context.database, corpus, convention)


def _restore_models(context: Context, backup: _Backup, *, with_choices: bool) -> None:
    """A task for which a model has been chosen here keeps it."""
    for row in backup.index["models"]:
        context.artifacts.put(backup.artifact(Card.model_validate_json(row["card"]).sha256))
        models.register(context.database, row["task"], row["version"], row["card"])
    if with_choices:
        models.adopt_choices(context.database, _model_choices(backup.index))


def _model_choices(index: dict[str, Any]) -> list[models.Choice]:
    if "model_choices" in index:
        return models.CHOICES.validate_python(index["model_choices"])
    return choices_from_flags(index["models"])


def _restore_scores(
    context: Context, backup: _Backup, saved_ids: Sequence[str], undelete: bool
) -> Iterator[tuple[str, str, bool]]:
    """Yields each score's id in the backup and here, and whether it has come back or changed."""
    for batch in in_batches(_as_new(context, backup, x) for x in saved_ids):
        unembedded = []
        for new, (score_id, has_changed) in zip(batch, store_saved(context, batch), strict=True):
            has_changed = has_changed or _merge(context, backup, new, score_id, undelete)
            if has_changed and new.analyze:
                unembedded.append(score_id)
            yield new.score.id, score_id, has_changed
        # Embeddings are not saved, so they are made again.
        submit_analyses(context, unembedded, {"tasks": [PASSAGES]})


def _predicted(layers: Sequence[Analysis]) -> list[Analysis]:
    return [x for x in layers if x.source == "model" and x.author is None]


def _as_new(context: Context, backup: _Backup, saved_id: str) -> NewScore:
    """A saved score as it is written if the store lacks it. Its files are kept."""
    saved = backup.score(saved_id)
    stored = saved.stored
    for key in stored.original.keys if stored.original else ():
        context.artifacts.put(backup.artifact(key))
    receipts = receipts_of(saved, is_ancestor=True)
    past = Past(
        receipts, stored.listing, stored.corrections, saved.former, stored.comments, stored.tags
    )
    # Without a listing, the entry's year and the score's metadata give one.
    entries = [replace(x, year=None) if stored.listing else x for x in saved.entries]
    analyze = bool(_predicted(stored.layers))
    return NewScore(stored.score, stored.layers, entries, stored.original, None, analyze, past)


def _merge(context: Context, backup: _Backup, new: NewScore, score_id: str, undelete: bool) -> bool:
    """Bring a stored score what it has never had. Returns whether there was any of that."""
    own, offered, has_changed = context.store.original(score_id), new.original, False
    if undelete or not _is_known(context, score_id, backup.outlines[new.score.id]):
        if own and offered:
            files = replace(own, companions={**offered.companions, **own.companions})
            context.database.writing(lambda tx: keep_companions(tx, score_id, files))
        has_changed = merge(context.store, score_id, backup.score(new.score.id), undelete=undelete)
        refresh_index(context.database, score_id)
        keep_analysed(context.database, [score_id] if new.analyze else [])
    for key in offered.keys - (own.keys if own else set()) if offered else ():
        discard_unused(context, key)
    return has_changed


def _restore_editions(
    context: Context, backup: _Backup, ids: dict[str, str], chosen: list[str], tell: Tell
) -> None:
    """The newest first, so that each finds the one after it in its place."""
    links = [(score_id, outline.editions) for score_id, outline in backup.outlines.items()]
    for saved_id, link in sorted(links, key=lambda pair: pair[1].created or "", reverse=True):
        if link.replaces is None or link.replaces not in ids:
            continue
        old_id, new_id = ids[link.replaces], ids[saved_id]
        is_chosen = saved_id in chosen or link.replaces in chosen
        if not (is_chosen and context.store.has(old_id) and context.store.has(new_id)):
            continue
        is_linked_the_other_way = current_edition(context.database, new_id) == old_id
        if context.store.replaced_by(old_id) or is_linked_the_other_way:
            continue
        if _has_later_labels(read_saved(context.store, old_id), backup.score(link.replaces)):
            tell(
                f"{old_id} has got labels since the backup, so it stays beside its later "
                f"edition {new_id}. `scoregraph scores replace` takes them along."
            )
        else:
            _link(context, old_id, new_id, link)


def _has_later_labels(here: SavedScore, saved: SavedScore) -> bool:
    """Labels and comments would be out of sight on a replaced edition."""
    before = contributions(saved)
    later = {each.kind for key, each in contributions(here).items() if key not in before}
    if not saved.lineage.created:
        # The layers of an old backup have other authors than the migration has given them.
        later.discard("analysis")
    return not later.isdisjoint(("analysis", "correction", "comment"))


def _link(context: Context, old_id: str, new_id: str, link: Editions) -> None:
    def transaction(tx: Transaction) -> None:
        lock_ties(tx)
        for score_id in sorted((old_id, new_id)):
            lock(tx, score_id)
        old, new = editions_of(tx, old_id), editions_of(tx, new_id)
        if not old.replaced_by and not (old.replaces and new.replaces):
            untie(tx, [old_id])
            put_under(tx, old_id, new_id, link)

    context.database.writing(transaction)
