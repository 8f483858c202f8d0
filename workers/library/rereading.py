"""Reading the stored files again, since a mended reader may find other notes or labels in them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from graphstore.scores.originals import READER, Original, mark_read
from graphstore.search.index import refresh_index
from ingest import Reading, SourceFile, read_all
from ingest.files.sources import is_table_of_score
from scoregraph.editions.alignment import align
from scoregraph.editions.likeness import adds_words
from scoregraph.editions.signs import changed_signs, tempo_marks_of, with_signs_of
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.catalog import Entry
from scoregraph.model.quantize import GRIDS, quantized
from scoregraph.model.score import Score
from workers.labels.renewal import submit_renewal
from workers.labels.rereading import compare_layers, renew_layers
from workers.models.backlog import request_reanalysis
from workers.pipeline.reading import Incoming, Upload, with_file_keys
from workers.pipeline.stages import take_in
from workers.runtime.context import Context


@dataclass(frozen=True)
class Change:
    """What today's reader makes of a stored score's files."""

    score_id: str
    title: str
    share: float
    """Of the notes, those that stay."""
    new_id: str | None = None
    """That of the new edition. If only labels or signs have changed, the score's own."""
    left_behind: tuple[str, ...] = ()
    annotations: tuple[str, ...] = ()
    """The files that give other labels."""
    signs: tuple[str, ...] = ()
    """What it gains under its own id: `jumps`, `tempo marks` or both."""


def reread(
    context: Context,
    score_id: str,
    *,
    dry_run: bool = False,
    warn: Callable[[str], None] = lambda text: None,
) -> Change | None:
    """Renew a score whose files now read otherwise. None if they do not, or if it has none.

    `warn` is told once of each annotation whose file is not kept.
    """
    context.store.check_current(score_id)
    old, original = context.store.load(score_id), context.store.original(score_id)
    if original is None:
        return None
    try:
        reading = with_file_keys(_reading_of(context, old, original), original)
    except InputError:
        if not dry_run:
            # Reading it again would not help, so `up` need not go on asking for that.
            mark_read(context.database, old)
        raise
    labels = context.store.snapshot(
        score_id, lambda tx: compare_layers(tx, score_id, original, reading.annotations)
    )
    for name in labels.not_kept if original.reader < READER else ():
        warn(f"{old.title} ({score_id}): {name} was added later, and is not kept. Attach it again.")
    is_same = _is_same(reading.score, old)
    share = 1.0 if is_same else round(align(old, reading.score).share, 4)
    signs = changed_signs(old, _with_signs(old, reading.score)) if is_same else ()
    change = Change(score_id, old.title, share, annotations=labels.files, signs=signs)
    if dry_run:
        return change if labels.files or signs or not is_same else None
    if not is_same:
        layers = (*(new for _, new in labels.pairs), *labels.added)
        return _new_edition(context, change, replace(reading, annotations=layers), original)
    _renew(context, replace(reading, score=replace(reading.score, variant=old.variant)), original)
    return replace(change, new_id=score_id) if labels.files or signs else None


def with_tempo_marks(context: Context, score: Score) -> Score:
    """A stored score with the tempo marks of its file, even before it has been read again."""
    original = None if tempo_marks_of(score) else context.store.original(score.id)
    if original is None or original.reader >= READER:
        return score
    with suppress(InputError, NotFoundError):
        read = _reading_of(context, score, original).score
        if read.music_id == score.music_id:
            return replace(score, marks=_with_signs(score, read).marks)
    return score


def _is_same(score: Score, old: Score) -> bool:
    if score.music_id != old.music_id:
        return False
    return not adds_words(score, _with_signs(old, score), same_format=True)


def _with_signs(old: Score, read: Score) -> Score:
    return with_signs_of(old, read, is_own_file=True)


def _renew(context: Context, reading: Reading, original: Original) -> None:
    """The labels are mended, and the score gains the facts and signs that were passed over."""
    store, score = context.store, reading.score
    renew = partial(renew_layers, original, reading.annotations)
    before = store.revision(score.id)
    has_other_labels = store.revise(store.load(score.id), renew).files
    store.add(score, original=original)
    mark_read(context.database, score)
    if store.revision(score.id) != before:
        refresh_index(context.database, score.id)
    if has_other_labels:
        submit_renewal(context, score.id)


def _new_edition(context: Context, change: Change, reading: Reading, original: Original) -> Change:
    # The edits of an export that lay beside the score are corrections, which are carried over.
    reading = replace(reading, edits=(), copies={})
    upload = Upload(analyze=False, replaces=change.score_id)
    (new,) = take_in(context, [Incoming(upload, reading, replace(original, reader=READER))])
    if new.score_id is None:
        raise InputError(new.error)
    score = replace(reading.score, variant=context.store.load(new.score_id).variant)
    _renew(context, replace(reading, score=score), original)
    if context.store.model_versions(change.score_id):
        request_reanalysis(context, [new.score_id])
    return replace(change, new_id=new.score_id, left_behind=tuple(new.left_behind))


def _reading_of(context: Context, old: Score, original: Original) -> Reading:
    """Of a file's movements or tunes, the one that the score has most in common with."""
    readings = _readings(context, old, original)
    if len(readings) == 1:
        return readings[0]
    same = [reading for reading in readings if _is_same(reading.score, old)]
    return max(
        same or readings, key=lambda x: (align(old, x.score).share, x.score.title == old.title)
    )


def _readings(context: Context, old: Score, original: Original) -> list[Reading]:
    beside = {name: context.artifacts.get(key) for name, key in original.companions.items()}
    file = SourceFile(original.name, context.artifacts.get(original.key), beside)
    readings = read_all(file, Entry(grid=original.grid))
    score = readings[0].score
    if score.music_id == old.music_id:
        return readings
    # Format 1 kept neither the grid nor the tables of a zip's scores, nor did its backups.
    if score.notes.onset_seconds is not None and old.notes.onset_seconds is None:
        same = [grid for grid in GRIDS if quantized(score, grid).music_id == old.music_id]
        if not same:
            raise InputError(f"{original.name}: the grid that it was rounded to is not known.")
        return read_all(file, Entry(grid=same[0]))
    if original.name.endswith(".notes.tsv") and not any(map(is_table_of_score, beside)):
        raise InputError(
            f"{original.name}: its table of measures was not kept. Ingest it with --replaces."
        )
    return readings
