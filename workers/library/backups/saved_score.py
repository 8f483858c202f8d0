"""A score as a backup has it, and people's contributions to it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from pydantic import TypeAdapter

from graphstore.analyses.corrections import Correction
from graphstore.migrations.annotations import author_and_file, mended_annotations
from graphstore.scores.catalog import memberships
from graphstore.scores.editions import Editions
from graphstore.scores.listings import StoredListing
from graphstore.scores.originals import Original
from graphstore.scores.restoring import Lineage, read_lineage
from graphstore.store import Store, Stored
from scoregraph.model.catalog import Entry
from scoregraph.model.comments import Comment
from scoregraph.model.former import Former
from scoregraph.model.notated import NOTATED_TASKS, notated_layers
from scoregraph.model.record import (
    edit_from_record,
    former_from_record,
    layer_from_record,
    score_from_record,
    score_record,
)

Kind = Literal["analysis", "choice", "correction", "comment", "tag", "corpus", "fact"]

_COMMENTS = TypeAdapter(list[Comment])
_TAGS = TypeAdapter(list[str])
_LINEAGE = TypeAdapter(Lineage)
_LISTING: TypeAdapter[StoredListing | None] = TypeAdapter(StoredListing | None)


@dataclass(frozen=True)
class SavedScore:
    """All that a store has of one score."""

    stored: Stored
    entries: Sequence[Entry]
    """One for each corpus, or one without a corpus."""
    lineage: Lineage
    former: Sequence[Former] = ()
    """The changes of its labels, the newest first. They lead back from exactly these layers."""


@dataclass(frozen=True)
class Contribution:
    """What somebody has added: a layer, correction, comment, tag, entry, or some facts."""

    kind: Kind
    value: Any


def read_saved(store: Store, score_id: str) -> SavedScore:
    """Raises `NotFoundError` for a score that is not stored."""
    while True:
        revision = store.revision(score_id)
        lineage = store.snapshot(score_id, lambda tx: read_lineage(tx, score_id))
        entries = [member.entry for member in memberships(store.database, score_id)]
        former = list(store.former(score_id))
        saved = SavedScore(store.load_whole(score_id), entries, lineage, former)
        if store.revision(score_id) == revision:
            return saved


def saved_record(saved: SavedScore) -> dict[str, Any]:
    """As JSON. Combined layers and the idiom of the notes are left out: the store makes them."""
    stored = saved.stored
    return {
        "score": score_record(replace(stored.score, idiom=None)),
        "layers": [asdict(layer) for layer in stored.layers if not layer.is_combined],
        "corrections": [asdict(correction) for correction in stored.corrections],
        "comments": [asdict(comment) for comment in stored.comments],
        "tags": list(stored.tags),
        "entries": [asdict(entry) for entry in saved.entries],
        "listing": stored.listing and asdict(stored.listing),
        "original": stored.original and asdict(stored.original),
        "editions": asdict(stored.editions),
        "lineage": asdict(saved.lineage),
        "former": [asdict(change) for change in saved.former],
    }


def saved_from_record(record: dict[str, Any], written: int) -> SavedScore:
    """Of any format. `written` is the time of the backup's file, in milliseconds.

    Format 1 has no comments, tags or listing, and format 5 no lineage or former labels.
    """
    stored = Stored(
        score=score_from_record(record["score"]),
        layers=tuple(layer_from_record(layer) for layer in record["layers"]),
        corrections=[
            Correction(**row | {"edit": edit_from_record(row["edit"])})
            for row in record["corrections"]
        ],
        original=Original(**record["original"]) if record["original"] else None,
        editions=Editions(**record.get("editions", {})),
        comments=_COMMENTS.validate_python(record.get("comments", [])),
        tags=_TAGS.validate_python(record.get("tags", [])),
        listing=_LISTING.validate_python(record.get("listing")),
    )
    entries = [Entry(**entry) for entry in record["entries"]] or [Entry()]
    lineage = _LINEAGE.validate_python(record.get("lineage", {"created": 0, "as_of": written}))
    former = [former_from_record(change) for change in record.get("former", [])]
    return SavedScore(stored, entries, lineage, former)


def as_migrated(saved: SavedScore, credits: Mapping[str, str]) -> SavedScore:
    """A score of a backup up to format 5, as the migration would make it in a store.

    `credits` are those of the backup's corpora.
    """
    stored = saved.stored
    corpora = [entry.corpus for entry in saved.entries if entry.corpus]
    credit = next((credits[corpus] for corpus in corpora if corpus in credits), None)
    layers = mended_annotations(stored.score, stored.layers, stored.original, credit)
    if any(layer.source == "model" and layer.task in NOTATED_TASKS for layer in layers):
        layers += notated_layers(stored.score)
    corrections = [
        replace(x, author=author_and_file(stored.score, x.author)[0] or "local")
        for x in stored.corrections
    ]
    return replace(saved, stored=replace(stored, layers=tuple(layers), corrections=corrections))


def contributions(saved: SavedScore) -> dict[str, Contribution]:
    """By a key that is the same for the same contribution in any store."""
    stored, found = saved.stored, dict[str, Contribution]()

    def add(kind: Kind, value: object, *identity: object) -> None:
        key = hashlib.sha256(repr((kind, *identity)).encode()).hexdigest()[:12]
        found[key] = Contribution(kind, value)

    for layer in (layer for layer in stored.layers if not layer.is_combined):
        if layer.source == "annotation" or layer.author:
            add("analysis", layer, layer.task, layer.maker, layer.digest)
        if layer.chosen:
            add("choice", layer, layer.task, layer.maker)
    for correction in stored.corrections:
        add("correction", correction, correction.id)
    for comment in stored.comments:
        place = (comment.onset_ticks, comment.duration_ticks)
        add("comment", comment, comment.id, place, comment.label, comment.text)
    for tag in stored.tags:
        add("tag", tag, tag)
    for entry in (entry for entry in saved.entries if entry.corpus):
        add("corpus", entry, entry.corpus)
    for facts in _edited_facts(stored):
        add("fact", facts, facts)
    return found


def _edited_facts(stored: Stored) -> list[dict[str, str | int | None]]:
    """Each as `set_facts` takes it."""
    if stored.listing is None:
        return []
    listing = stored.listing.listing
    facts: dict[str, dict[str, str | int | None]] = {
        "title": {"title": stored.score.title},
        "composer": {"composer": listing.composer.name if listing.composer else None},
        "year": {"year": listing.year, "year_end": listing.year_end},
        "catalogue": {"catalogue": listing.catalogue},
        "movement": {"movement": listing.movement},
        "work_title": {"work_title": listing.work_title},
        "idiom": {"idiom": stored.listing.idiom},
    }
    return [facts[name] for name in facts if name in stored.listing.edited]
