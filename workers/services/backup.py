"""Backups: a zip of JSON records and artifacts, which does not depend on Neo4j's own files.

`backup.json` has the format, the score ids and the models. `scores/ID.json` has a score with its
layers, corrections and catalogue entries, and `artifacts/KEY` an original file or weights.
"""

import hashlib
import json
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from graphstore import models
from graphstore.analyses.corrections import Correction
from graphstore.scores.catalog import memberships
from graphstore.search.index import refresh_index
from graphstore.store import Original
from ingest.files.archives import unpacking
from learners.cards import Card
from scoregraph.errors import InputError, NotFoundError, naming
from scoregraph.files import replacing
from scoregraph.model.catalog import Entry
from scoregraph.model.record import (
    edit_from_record,
    layer_from_record,
    layer_record,
    score_from_record,
    score_record,
)
from workers.runtime.context import Context
from workers.services.registry import find_model

BACKUP_FORMAT = 1
_INDEX = "backup.json"

Progress = Callable[[int, int], None]


def write_backup(context: Context, path: Path, progress: Progress) -> int:
    """Returns the number of scores. Each is saved as of one moment while the platform runs on."""
    entries: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for member in memberships(context.database):
        entries[member.score_id].append(asdict(member.entry))
    trained = models.stored_models(context.database)
    keys = {Card.model_validate_json(model.card).sha256 for model in trained}
    saved = []
    with (
        replacing(path, private=True) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as out,
    ):
        for done, score_id in enumerate(entries, 1):
            try:
                score, layers = context.store.load_with_layers(score_id)
                original = context.store.original(score_id)
                corrections = context.store.corrections(score_id)
            except NotFoundError:
                continue
            record = {
                "score": score_record(score),
                "layers": [layer_record(layer) for layer in layers],
                "corrections": [asdict(correction) for correction in corrections],
                "entries": entries[score_id],
                "original": original and asdict(original),
            }
            out.writestr(f"scores/{score_id}.json", json.dumps(record))
            keys |= {original.key} if original else set()
            saved.append(score_id)
            progress(done, len(entries))
        for key in sorted(keys):
            out.writestr(f"artifacts/{key}", context.artifacts.get(key))
        index = {"format": BACKUP_FORMAT, "scores": saved, "models": [asdict(m) for m in trained]}
        out.writestr(_INDEX, json.dumps(index))
    return len(saved)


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
        present = {member.score_id for member in memberships(context.database)}
        for done, score_id in enumerate(index["scores"], 1):
            record = json.loads(archive.read(f"scores/{score_id}.json"))
            _restore_score(context, record, known=score_id in present)
            progress(done, len(index["scores"]))
    chosen = {model.task for model in models.stored_models(context.database) if model.active}
    for model in (models.StoredModel(**row) for row in index["models"]):
        models.register(context.database, model.task, model.version, model.card)
        if model.active and model.task not in chosen:
            models.activate(
                context.database,
                model.task,
                model.version,
                pin=model.pinned,
                previous=model.previous,
            )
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
    if _INDEX not in archive.NameToInfo:
        raise InputError(f"this is no backup of Scoregraph, since it has no {_INDEX}.")
    name = _INDEX
    try:
        index: dict[str, Any] = json.loads(archive.read(name))
        if index["format"] > BACKUP_FORMAT:
            raise InputError(
                f"the backup has the newer format {index['format']}. Upgrade Scoregraph."
            )
        keys = {Card.model_validate_json(row["card"]).sha256 for row in index["models"]}
        for score_id in index["scores"]:
            record = json.loads(archive.read(name := f"scores/{score_id}.json"))
            if score_from_record(record["score"]).id != score_id:
                raise ValueError
            for layer in record["layers"]:
                layer_from_record(layer)
            _corrections(record)
            keys |= {record["original"]["key"]} if record["original"] else set()
        for key in keys:
            if hashlib.sha256(archive.read(name := f"artifacts/{key}")).hexdigest() != key:
                raise ValueError
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{name} in the backup is missing or damaged.") from None
    return index


def _restore_score(context: Context, record: dict[str, Any], *, known: bool) -> None:
    score = score_from_record(record["score"])
    layers = [layer_from_record(layer) for layer in record["layers"]]
    entries = [Entry(**entry) for entry in record["entries"]]
    if known:
        _, stored = context.store.load_with_layers(score.id)
        taken = {(layer.task, layer.source, layer.author) for layer in stored}
        layers = [x for x in layers if (x.task, x.source, x.author) not in taken]
        corpora = {member.entry.corpus for member in memberships(context.database, score.id)}
        entries = [replace(e, year=None, work=None) for e in entries if e.corpus not in corpora]
    original = Original(**record["original"]) if record["original"] else None
    for entry in entries or [Entry()]:
        context.store.add(score, layers, entry=entry, original=original)
    if corrections := _corrections(record):
        context.store.correct(score, corrections)
    refresh_index(context.store, score.id)
    # Embeddings are not saved, so the model that made the layers makes them again.
    active = find_model(context, "harmony").model.card.version
    if any(layer.task == "harmony" and layer.model == active for layer in layers):
        context.send([context.jobs.create("infer", {"tasks": ["harmony"]}, score_id=score.id)])


def _corrections(record: dict[str, Any]) -> list[Correction]:
    return [Correction(**c | {"edit": edit_from_record(c["edit"])}) for c in record["corrections"]]
