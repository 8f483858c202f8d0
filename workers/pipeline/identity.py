"""The second stage: whether a score is stored already, and under which id it goes if it is not.

A score's id is a hash of its notes. A second score with the same notes but other words, measure
numbers or titles is a variant, whose id is a hash of that and of its file.
"""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from graphstore.scores.composers import known_as
from graphstore.scores.editions import with_same_notes
from graphstore.scores.originals import Original, read_earlier
from ingest import Reading, SourceFile, read
from scoregraph.catalogue.composers import composer_of, names_agree
from scoregraph.editions.alignment import align
from scoregraph.editions.likeness import adds_words
from scoregraph.errors import InputError, NotFoundError, naming
from scoregraph.model.analysis import Analysis
from scoregraph.model.catalog import Entry
from scoregraph.model.score import Score
from workers.pipeline.editions import check_related, is_untitled
from workers.pipeline.reading import Incoming, Outcome
from workers.runtime.context import Context


@dataclass(frozen=True)
class Placed(Incoming):
    """A score under its id, with those of its labels that are to be stored."""

    is_new: bool = True
    brought: Sequence[Analysis] = ()
    """All the annotations that came with it, also those that are no longer wanted."""
    twin: str | None = None
    """Of a new one, a stored score with the same notes."""


def identify(
    context: Context, earlier: Sequence[Outcome], batch: Sequence[Incoming]
) -> list[Placed]:
    """Two tunes of a file may have equal notes, so none is taken for an `earlier` one of it."""
    same_notes = with_same_notes(context.database, [x.score.music_id for x in batch])
    read_before = read_earlier(context.database, [x.original.key for x in batch])
    batch = [_as_reread(context, incoming, read_before) for incoming in batch]
    return [_place(context, x, same_notes[x.score.music_id], earlier) for x in batch]


def _as_reread(context: Context, incoming: Incoming, read_before: Mapping[str, str]) -> Incoming:
    """A stored file in which a mended reader finds other notes gives a new edition of its score."""
    ids = [score_id for score_id, key in read_before.items() if key == incoming.original.key]
    if len(ids) != 1 or incoming.is_one_of_several or incoming.upload.replaces:
        return incoming
    old, source = context.store.load(ids[0]), context.store.original(ids[0])
    if (
        old.music_id == incoming.score.music_id
        or not source
        or source.grid != incoming.original.grid
    ):
        return incoming
    return replace(incoming, upload=replace(incoming.upload, replaces=old.id))


def identify_saved(context: Context, score: Score) -> Score:
    """A backup's score under its id here.

    Two stores may have given one id to files with the same notes but other words.
    """
    while context.store.has(score.id):
        if not adds_words(score, context.store.load(score.id), same_format=False):
            break
        score = _with_free_id(score, [score.id], "backup")
    return score


def id_of_file(context: Context, file: SourceFile) -> str:
    """The id under which a file's one score is stored."""
    score, original = read(file).score, Original(hashlib.sha256(file.data).hexdigest(), file.name)
    (twins,) = with_same_notes(context.database, [score.music_id]).values()
    return (_find_stored(context, score, original, Entry(), twins) or score).id


def _place(
    context: Context, incoming: Incoming, twins: Sequence[str], earlier: Sequence[Outcome]
) -> Placed:
    upload, reading, original = incoming.upload, incoming.reading, incoming.original
    if upload.replaces:
        known = _stored_edition(context, incoming, upload.replaces, twins)
        reading = _still_wanted(context, upload.replaces, reading, original)
    else:
        others = [x for x in twins if all(y.own_id != x for y in earlier if y.upload is upload)]
        known = _find_stored(context, reading.score, original, upload.entry, others)
        reading = _still_wanted(context, known.id, reading, original) if known else reading
    if known:
        score = replace(reading.score, variant=known.variant)
    else:
        score = _with_free_id(reading.score, twins, original.key)
    return Placed(
        upload,
        replace(reading, score=score),
        original,
        incoming.warnings,
        incoming.is_one_of_several,
        is_new=known is None,
        brought=incoming.reading.annotations,
        twin=twins[0] if twins and known is None else None,
    )


def _stored_edition(
    context: Context, incoming: Incoming, old_id: str, twins: Sequence[str]
) -> Score | None:
    """The current score that came from this very file, as when it was uploaded before.

    Without one, a file that cannot be the next edition of `old_id` is refused.
    """
    store, original = context.store, incoming.original
    for score_id in twins:
        source, editions = store.original(score_id), store.editions(score_id)
        is_free = not editions.replaced_by and (
            score_id == old_id or editions.replaces in (None, old_id)
        )
        if not (source and source.key == original.key and is_free):
            continue
        known = store.load(score_id)
        if adds_words(incoming.score, known, same_format=True):
            # An earlier reader made something else of the file.
            continue
        if score_id == old_id:
            raise InputError(f"{original.name} is the file that the score came from.")
        return known
    store.check_current(old_id)
    if not (source := store.original(old_id)) or source.key != original.key:
        old = store.load(old_id)
        with naming(original.name):
            check_related(old, align(old, incoming.score))
    return None


def _find_stored(
    context: Context, score: Score, original: Original, entry: Entry, twins: Sequence[str]
) -> Score | None:
    """The twin to which this score, read with `entry`, would add nothing but facts."""
    matches: list[Score] = []
    for score_id in twins:
        try:
            known, source = context.store.load(score_id), context.store.original(score_id)
        except NotFoundError:
            continue
        if not _is_same(context, score, original, entry, known, source):
            continue
        # A score that came from this very file goes before any other match.
        if source and source.key == original.key:
            return known
        matches.append(known)
    return matches[0] if matches else None


def _is_same(
    context: Context,
    score: Score,
    original: Original,
    entry: Entry,
    known: Score,
    source: Original | None,
) -> bool:
    if source and source.key == original.key and (source.name == original.name or not entry.title):
        # A later manifest may describe the same file anew.
        return True
    same_format = source is not None and _format(source) == _format(original)
    if adds_words(score, known, same_format=same_format):
        return False
    titled = not is_untitled(score, original) and not is_untitled(known, source)
    if titled and score.title != known.title:
        return False
    return not (score.composer and known.composer) or is_by(context, known, score.composer)


def is_by(context: Context, stored: Score, name: str) -> bool:
    """Whether a name, as a file spells it, stands for a stored score's composer."""
    name = composer_of(name).name
    known = known_as(context.database, name)
    return known == stored.composer if known else names_agree(name, stored.composer)


def _format(original: Original) -> str:
    return PurePath(original.name).suffix.lower()


def _still_wanted(context: Context, score_id: str, reading: Reading, original: Original) -> Reading:
    """Without the labels of files that a stored score has had, and that people have changed since.

    So reading an old folder again brings back nothing that was replaced, removed or undone.
    """
    has_labels = reading.annotations or reading.edits or reading.copies
    if not has_labels or (known := context.store.original(score_id)) is None:
        return reading
    files = original.key_by_name
    had = {name for name, key in files.items() if key in (known.key, known.companions.get(name))}
    changes = [old for change in context.store.former(score_id) for old in change.layers]
    changed = {old.layer.file for old in changes if old.layer.items or old.added}
    changed |= {original.name} if known.name in changed else set()
    layers = tuple(layer for layer in reading.annotations if layer.file not in had & changed)
    if changes and had == files.keys():
        return replace(reading, annotations=layers, edits=(), copies={})
    return replace(reading, annotations=layers)


def _with_free_id(score: Score, taken: Sequence[str], salt: str) -> Score:
    """The score itself, or a variant of it whose id is not `taken`."""
    while score.id in taken:
        variant = hashlib.sha256(f"{score.id} {salt} {score.title}".encode()).hexdigest()[:12]
        score = replace(score, variant=variant)
    return score
