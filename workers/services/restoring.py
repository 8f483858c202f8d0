"""Adding a backup to the store, without replacing anything that is there."""

import hashlib
import json
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from graphstore import models
from graphstore.analyses.corrections import Correction
from graphstore.analyses.stamps import keep_analysed
from graphstore.database import Transaction
from graphstore.migrations.model_choices import choices_from_flags
from graphstore.scores import conventions
from graphstore.scores.catalog import memberships
from graphstore.scores.comments import add_comments
from graphstore.scores.corpora import Origin, record_origin
from graphstore.scores.editing import add_credits, change_tags
from graphstore.scores.editions import Editions
from graphstore.scores.listings import StoredListing, restore_listing
from graphstore.search.index import refresh_index
from graphstore.store import Carried, Original
from ingest.files.archives import unpacking
from learners.cards import Card
from scoregraph.editions.likeness import adds_words
from scoregraph.errors import InputError, naming
from scoregraph.model.catalog import Entry
from scoregraph.model.comments import Comment
from scoregraph.model.record import (
    edit_from_record,
    layer_from_record,
    score_from_record,
)
from scoregraph.model.score import Score
from workers.runtime.context import Context
from workers.services.backup import BACKUP_FORMAT, INDEX, Progress
from workers.services.identity import with_free_id

_COMMENTS = TypeAdapter(list[Comment])
_TAGS = TypeAdapter(list[str])
_CREDITS = TypeAdapter(dict[str, str])
_ORIGINS = TypeAdapter(dict[str, Origin])
_LISTING: TypeAdapter[StoredListing | None] = TypeAdapter(StoredListing | None)


def restore_backup(
    context: Context, path: Path, progress: Progress, *, trust_code: bool = False
) -> int:
    """Returns the number of scores. The whole file is checked before anything is written.

    A model with an encoder of someone's own has Python source, and needs `trust_code`.
    """
    with naming(path), unpacking(), zipfile.ZipFile(path) as archive:
        index = _checked_index(archive)
        if not trust_code:
            _refuse_code(index)
        for name in archive.namelist():
            if name.startswith("artifacts/"):
                context.artifacts.put(archive.read(name))
        ids, editions = {}, {}
        for done, score_id in enumerate(index["scores"], 1):
            record = json.loads(archive.read(f"scores/{score_id}.json"))
            ids[score_id] = _restore_score(context, record)
            editions[score_id] = Editions(**record.get("editions", {}))
            progress(done, len(index["scores"]))
    _restore_editions(context, ids, editions)
    own = conventions.chosen(context.database)
    for corpus, convention in index.get("conventions", {}).items():
        if convention and not own.get(corpus):
            conventions.choose(context.database, corpus, convention)
    add_credits(context.database, index.get("credits", {}))
    for corpus, origin in _ORIGINS.validate_python(index.get("origins", {})).items():
        record_origin(context.database, corpus, origin, None, replace=False)
    for row in index["models"]:
        models.register(context.database, row["task"], row["version"], row["card"])
    if "model_choices" in index:
        choices = models.CHOICES.validate_python(index["model_choices"])
    else:
        choices = choices_from_flags(index["models"])
    models.adopt_choices(context.database, choices)
    return len(index["scores"])


def _refuse_code(index: dict[str, Any]) -> None:
    for row in index["models"]:
        config = Card.model_validate_json(row["card"]).config
        if config.get("encoder_source"):
            raise InputError(
                f"the model {row['version']} has its own encoder, {config.get('encoder')}, whose "
                "Python code the workers would run. If you trust its author, add --trust-code."
            )


def _checked_index(archive: zipfile.ZipFile) -> dict[str, Any]:
    if INDEX not in archive.NameToInfo:
        raise InputError(f"this is no backup of Scoregraph, since it has no {INDEX}.")
    name = INDEX
    try:
        index: dict[str, Any] = json.loads(archive.read(name))
        if index["format"] > BACKUP_FORMAT:
            raise InputError(
                f"the backup has the newer format {index['format']}. Upgrade Scoregraph."
            )
        _CREDITS.validate_python(index.get("credits", {}))
        _ORIGINS.validate_python(index.get("origins", {}))
        keys = {Card.model_validate_json(row["card"]).sha256 for row in index["models"]}
        for score_id in index["scores"]:
            record = json.loads(archive.read(name := f"scores/{score_id}.json"))
            if score_from_record(record["score"]).id != score_id:
                raise ValueError
            for layer in record["layers"]:
                layer_from_record(layer)
            _corrections(record)
            _own_words(record)
            _LISTING.validate_python(record.get("listing"))
            Editions(**record.get("editions", {}))
            if record["original"]:
                keys |= Original(**record["original"]).keys
        for key in keys:
            if hashlib.sha256(archive.read(name := f"artifacts/{key}")).hexdigest() != key:
                raise ValueError
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{name} in the backup is missing or damaged.") from None
    return index


def _restore_score(context: Context, record: dict[str, Any]) -> str:
    """Returns the score's id in this store."""
    score, known = _placed(context, score_from_record(record["score"]))
    layers = [layer_from_record(layer) for layer in record["layers"]]
    entries = [Entry(**entry) for entry in record["entries"]]
    if known:
        _, stored = context.store.load_with_layers(score.id)
        taken = {(layer.task, layer.source, layer.author) for layer in stored}
        layers = [x for x in layers if (x.task, x.source, x.author) not in taken]
        corpora = {member.entry.corpus for member in memberships(context.database, score.id)}
        entries = [replace(e, year=None, work=None) for e in entries if e.corpus not in corpora]
    original = Original(**record["original"]) if record["original"] else None
    if known and original and (own := context.store.original(score.id)):
        original = replace(original, companions={**original.companions, **own.companions})
    # Before format 4 there is no listing, and the score's metadata gives one.
    listing = _LISTING.validate_python(record.get("listing"))
    for entry in entries or [Entry()]:
        context.store.add(score, layers, entry=entry, original=original, from_file=not listing)
    if listing:
        context.store.snapshot(score.id, lambda tx: restore_listing(tx, score.id, listing))
    if corrections := _corrections(record):
        context.store.correct(score, corrections, even_if_replaced=True)
    _restore_own_words(context, score, record)
    refresh_index(context.store, score.id)
    if any(layer.source == "model" and layer.author is None for layer in layers):
        keep_analysed(context.database, [score.id])
    # Embeddings are not saved, so they are made again.
    if any(layer.task == "harmony" and layer.model and not layer.author for layer in layers):
        context.send([context.jobs.create("infer", {"tasks": ["harmony"]}, score_id=score.id)])
    return score.id


def _own_words(record: dict[str, Any]) -> tuple[list[Comment], list[str]]:
    """The comments and the tags. Backups before format 3 have neither."""
    comments = _COMMENTS.validate_python(record.get("comments", []))
    return comments, _TAGS.validate_python(record.get("tags", []))


def _restore_own_words(context: Context, score: Score, record: dict[str, Any]) -> None:
    comments, tags = _own_words(record)

    def work(tx: Transaction) -> None:
        add_comments(tx, score, comments)
        change_tags(tx, score.id, tags)

    if comments or tags:
        context.store.snapshot(score.id, work)


def _placed(context: Context, score: Score) -> tuple[Score, bool]:
    """The score under its id here, and whether it is known.

    Two stores may have given one id to files with the same notes but other words.
    """
    while context.store.has(score.id):
        if not adds_words(score, context.store.load(score.id), same_format=False):
            return score, True
        score = with_free_id(score, [score.id], "backup")
    return score, False


def _restore_editions(context: Context, ids: dict[str, str], editions: dict[str, Editions]) -> None:
    """Link them in the order in which they were made. This store's own links stay as they are."""
    for saved_id, own in sorted(editions.items(), key=lambda pair: pair[1].created or ""):
        if own.replaces not in ids:
            continue
        old_id, new_id = ids[str(own.replaces)], ids[saved_id]
        if not context.store.replaced_by(old_id) and context.store.editions(new_id) == Editions():
            _relink(
                context, old_id, new_id, Carried(left_behind=own.left_behind, created=own.created)
            )


def _relink(context: Context, old_id: str, new_id: str, carried: Carried) -> None:
    context.store.supersede(old_id, new_id, lambda old, new: carried)


def _corrections(record: dict[str, Any]) -> list[Correction]:
    return [Correction(**c | {"edit": edit_from_record(c["edit"])}) for c in record["corrections"]]
