"""Backups: a zip of JSON records and artifacts, which does not depend on Neo4j's own files.

`backup.json` has the format, the score ids, the models, the collections' deleted scores, and the
corpora's conventions, idioms, credits and licences. `scores/ID.json` has a score as `saved_record`
gives it, and `artifacts/KEY` a file or weights.
"""

import json
import logging
import zipfile
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from graphstore import models
from graphstore.scores import conventions
from graphstore.scores.catalog import memberships
from graphstore.scores.corpora import corpus_terms
from graphstore.scores.deleting import deleted_scores
from graphstore.scores.editing import corpus_credits
from graphstore.scores.idioms import corpus_idioms
from learners.cards import Card
from scoregraph.errors import NotFoundError
from scoregraph.files import writing_output
from workers.library.backups.saved_score import read_saved, saved_record
from workers.runtime.context import Context

log = logging.getLogger(__name__)

BACKUP_FORMAT = 6
INDEX = "backup.json"

Progress = Callable[[int, int], None]


def write_backup(
    context: Context,
    path: Path,
    progress: Progress,
    warn: Callable[[str], None] = log.warning,
    *,
    overwrite: bool = False,
) -> int:
    """Returns the number of scores. Each is saved as of one moment while the platform runs on."""
    trained = models.stored_models(context.database)
    pending, saved, written = _all_ids(context), list[str](), set[str]()
    seen = set(pending)
    with (
        writing_output(path, overwrite=overwrite, private=True) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as out,
    ):

        def save_file(key: str) -> None:
            if key not in written:
                out.writestr(f"artifacts/{key}", context.artifacts.get(key))
                written.add(key)

        # An edition that arrives meanwhile joins the list, or its old one would be saved alone.
        for done, score_id in enumerate(pending, 1):
            if record := _saved_record(context, score_id, save_file, warn):
                out.writestr(f"scores/{score_id}.json", json.dumps(record))
                saved.append(score_id)
                if (later := record["editions"]["replaced_by"]) and later not in seen:
                    seen.add(later)
                    pending.append(later)
            progress(done, len(pending))
        for model in trained:
            save_file(Card.model_validate_json(model.card).sha256)
        index = {"format": BACKUP_FORMAT, "scores": saved, "models": [asdict(m) for m in trained]}
        index["model_choices"] = [asdict(x) for x in models.read_choices(context.database)]
        index["conventions"] = conventions.chosen(context.database)
        index["idioms"] = corpus_idioms(context.database)
        index["credits"] = corpus_credits(context.database)
        index["origins"] = {name: asdict(x) for name, x in corpus_terms(context.database).items()}
        index["deleted"] = [asdict(score) for score in deleted_scores(context.database)]
        out.writestr(INDEX, json.dumps(index))
    return len(saved)


def _all_ids(context: Context) -> list[str]:
    members = memberships(context.database, with_replaced=True)
    return list(dict.fromkeys(member.score_id for member in members))


def _saved_record(
    context: Context, score_id: str, save_file: Callable[[str], None], warn: Callable[[str], None]
) -> dict[str, Any] | None:
    """Save a score's files and return its record. None if it has been deleted meanwhile."""
    try:
        saved = read_saved(context.store, score_id)
    except NotFoundError:
        return None
    stored = saved.stored
    original, missing = stored.original, set()
    for key in sorted(original.keys) if original else ():
        try:
            save_file(key)
        except NotFoundError:
            missing.add(key)
    if original and missing:
        if not context.store.has(score_id):
            return None
        warn(f"{stored.score.title} is saved without {len(missing)} of its files, which are gone.")
        companions = {name: key for name, key in original.companions.items() if key not in missing}
        original = None if original.key in missing else replace(original, companions=companions)
    return saved_record(replace(saved, stored=replace(stored, original=original)))
