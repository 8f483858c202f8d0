"""Replacing a stored score by a new edition, which takes people's labels along."""

from contextlib import suppress
from dataclasses import replace
from textwrap import shorten

from graphstore.analyses.corrections import Correction
from graphstore.analyses.stamps import read_stamps
from graphstore.scores.editions import Editions
from graphstore.scores.originals import Original
from graphstore.search.index import refresh_index
from graphstore.store import Carried, Stored
from ingest import SourceFile, read_all
from scoregraph.catalogue.placeholders import default_title, stated
from scoregraph.editions.alignment import Alignment, align
from scoregraph.editions.carrying import (
    carried_comment,
    carried_edit,
    carried_layer,
    described,
    left_behind,
)
from scoregraph.errors import InputError, ScoregraphError
from scoregraph.model.analysis import Analysis
from scoregraph.model.catalog import Entry
from scoregraph.model.comments import Comment
from scoregraph.model.idioms import WITHHELD
from scoregraph.model.score import Score
from workers.runtime.context import Context

_LEAST_SHARE = 0.2
"""An edition with fewer of the notes than this is taken for the wrong file."""


def check_related(old: Score, alignment: Alignment) -> None:
    """Refuse a replacement that has next to nothing of the old music."""
    kept = alignment.share * max(len(old.notes), len(alignment.new.notes))
    if kept < _LEAST_SHARE * min(len(old.notes), len(alignment.new.notes)):
        raise InputError(
            f"It shares almost no notes with {old.title!r}, so it is no edition of that score."
        )


def is_untitled(score: Score, original: Original | None) -> bool:
    """Whether the score has its title only from the name of its file, or a placeholder."""
    from_name = original is not None and score.title == default_title(original.name)
    return from_name or not stated(score.title)


def replace_score(context: Context, old_id: str, new_id: str) -> Editions:
    """Make a stored score the next edition of another."""
    if old_id == new_id:
        raise InputError("A score cannot replace itself.")
    in_file, requested = _stated_by_file(context, old_id), _requested(context, old_id)

    def carry(old: Stored, new: Stored) -> Carried:
        alignment = align(old.score, new.score)
        if not _is_same_file(old, new):
            check_related(old.score, alignment)
        layers, lost_labels = _annotations(alignment, old, new)
        # An empty layer holds the request until the new edition has been analysed.
        held = {layer.task for layer in (*layers, *new.layers) if layer.source == "model"}
        layers += [Analysis(task, "model", ()) for task in requested if task not in held]
        corrections, lost_corrections = _corrections(alignment, old.corrections)
        comments, lost_comments = _comments(alignment, old)
        lost = lost_labels + lost_corrections + lost_comments
        names = _names(old, new, in_file)
        return Carried(layers, corrections, names, lost, comments=comments, tags=old.tags)

    context.store.supersede(old_id, new_id, carry)
    refresh_index(context.database, new_id)
    return context.store.editions(new_id)


def _requested(context: Context, score_id: str) -> list[str]:
    """The tasks that somebody wants for a score, though its idiom withholds them."""
    found = context.database.reading(lambda tx: read_stamps(tx, [score_id])).values()
    return [task for stamps in found for task in stamps.asked_for if task in WITHHELD[stamps.idiom]]


def _is_same_file(old: Stored, new: Stored) -> bool:
    return bool(old.original and new.original and old.original.key == new.original.key)


def _stated_by_file(context: Context, score_id: str) -> set[str]:
    """The titles and composers in a score's own file, which the library may have overruled."""
    if original := context.store.original(score_id):
        with suppress(ScoregraphError):
            readings = read_all(SourceFile(original.name, context.artifacts.get(original.key)))
            return {name for r in readings for name in (r.score.title, r.score.composer)}
    return set()


def _names(old: Stored, new: Stored, in_file: set[str]) -> Entry:
    """The library's title and composer stay, unless the new edition has changed them."""
    same_file = _is_same_file(old, new)
    same_title = same_file or new.score.title in in_file or is_untitled(new.score, new.original)
    written = new.listing.written if new.listing else None
    same_composer = same_file or new.score.composer in {*in_file, ""} or written in in_file
    return Entry(
        title=old.score.title if same_title else None,
        composer=old.score.composer or None if same_composer else None,
    )


def _annotations(
    alignment: Alignment, old: Stored, new: Stored
) -> tuple[list[Analysis], list[str]]:
    """Where the new edition brings an author's labels itself, those stand. Her choices stay."""
    layers, lost = [], []
    for layer in old.layers:
        if layer.source != "annotation":
            if layer.chosen:
                # The empty layer holds the choice until the new edition has been analysed.
                layers.append(Analysis(layer.task, layer.source, (), chosen=True))
            continue
        if brought := _brought_anew(layer, old, new):
            layers.append(replace(brought, chosen=layer.chosen))
            continue
        moved, unfit = carried_layer(alignment, layer)
        if moved.items:
            layers.append(moved)
        lost += [f"{described(old.score, item)} ({_annotated(layer)})" for item in unfit]
    return layers, lost


def _brought_anew(layer: Analysis, old: Stored, new: Stored) -> Analysis | None:
    """The new edition's own layer from the same file, which may be the score's file itself."""
    names, came_with_score = {layer.file}, False
    if old.original and new.original:
        came_with_score = layer.file in (old.original.name, *old.original.companions)
        if layer.file == old.original.name:
            names.add(new.original.name)
    for own in new.layers:
        same_author = own.author == layer.author or (came_with_score and own.author is None)
        if (
            (own.task, own.source) == (layer.task, layer.source)
            and own.file in names
            and same_author
        ):
            return own
    return None


def _annotated(layer: Analysis) -> str:
    return f"annotated by {layer.author}" if layer.author else f"annotated in {layer.file}"


def _comments(alignment: Alignment, old: Stored) -> tuple[list[Comment], list[str]]:
    kept, lost = [], []
    for comment in old.comments:
        if moved := carried_comment(alignment, comment):
            kept.append(moved)
        else:
            measure = old.score.measure_at(comment.onset_ticks).number
            words = comment.label or shorten(comment.text, 60, placeholder="…")
            lost.append(f"m. {measure}, {words} (comment by {comment.author})")
    return kept, lost


def _corrections(
    alignment: Alignment, corrections: list[Correction]
) -> tuple[list[Correction], list[str]]:
    kept, lost = [], []
    for correction in corrections:
        edit, edits = correction.edit, carried_edit(alignment, correction.edit)
        for number, moved in enumerate(edits):
            name = f"{correction.id}-{number}" if number else correction.id
            kept.append(replace(correction, edit=moved, id=name))
        if edits:
            unfit = left_behind(alignment, edit)
            lost += [f"{described(alignment.old, x)} (set by {correction.author})" for x in unfit]
            continue
        if edit.checked_range:
            start = alignment.old.measure_at(edit.checked_range[0]).number
            lost.append(f"m. {start}, {edit.task} (checked by {correction.author})")
        else:
            verb = "removed" if edit.remove else "corrected"
            lost.append(
                f"{described(alignment.old, edit.items[0])} ({verb} by {correction.author})"
            )
    return kept, lost
