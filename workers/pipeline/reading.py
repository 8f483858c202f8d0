"""The first stage: from files to scores. Here are also what goes in and what comes out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from graphstore.scores.originals import READER, Original
from ingest import Reading, SourceFile, read_all
from scoregraph.editions.alignment import align
from scoregraph.model.catalog import Entry
from scoregraph.model.score import Score
from workers.labels.authorship import Caller
from workers.runtime.context import Context


@dataclass(frozen=True, eq=False)
class Upload:
    """How the scores of one file are to be stored. Those with the same one are of one file."""

    entry: Entry = field(default_factory=Entry)
    analyze: bool = True
    replaces: str | None = None
    """The id of the score that the file is a new edition of."""
    added_by: str | None = None
    """The name of the uploader's token."""
    job_id: str = ""
    shown_as: str = ""
    """What errors call the file, if not by its name."""
    is_retry: bool = False
    """Then its analysis may have killed a worker, so its scores are stored before that."""


@dataclass(frozen=True)
class Incoming:
    """One score of a file."""

    upload: Upload
    reading: Reading
    original: Original
    warnings: Sequence[str] = ()
    is_one_of_several: bool = False

    @property
    def score(self) -> Score:
        """Once it is `Placed`, under its id in the store."""
        return self.reading.score


@dataclass(frozen=True)
class Resemblance:
    """A stored score that has `share` of the notes of the new score `new_id`."""

    new_id: str
    score_id: str
    title: str
    share: float


@dataclass(frozen=True)
class Outcome:
    """What has become of one score, or of a file that could not be read."""

    upload: Upload
    error: str | None = None
    """Why it is not stored."""
    own_id: str | None = None
    score_id: str | None = None
    """Its own id, or that of the edition which has replaced it."""
    title: str = ""
    is_new: bool = False
    warnings: Sequence[str] = ()
    resembles: Resemblance | None = None
    left_behind: Sequence[str] = ()
    """Of the score that it replaces, the labels that do not fit."""
    unanalysed: str | None = None
    """Why it is stored without its analyses."""


def read(
    context: Context, files: Iterable[tuple[Upload, SourceFile]], refuse: Callable[[Outcome], None]
) -> Iterator[Incoming]:
    """The scores of the files, one file at a time. Those that can be read are kept."""
    for upload, file in files:
        try:
            found = _read_file(context, upload, file)
        except Exception as error:
            refuse(Outcome(upload, error=context.cause_of(error)))
        else:
            yield from found


def _read_file(context: Context, upload: Upload, file: SourceFile) -> list[Incoming]:
    readings, warnings = read_all(file, upload.entry, shown_as=upload.shown_as), []
    if upload.replaces and len(readings) > 1:
        old = context.store.load(upload.replaces)
        readings = [max(readings, key=lambda reading: align(old, reading.score).share)]
        warnings.append(f"Of the file's scores, only {readings[0].score.title!r} is used.")
    companions = {name: context.artifacts.put(data) for name, data in file.companions.items()}
    key = context.artifacts.put(file.data)
    original = Original(key, file.name, companions, upload.entry.grid, READER)
    signed = (with_file_keys(Caller(upload.added_by).signed_reading(x), original) for x in readings)
    return [Incoming(upload, reading, original, warnings, len(readings) > 1) for reading in signed]


def with_file_keys(reading: Reading, original: Original) -> Reading:
    """Each annotation knows its kept file, from which it can be read again."""
    keys = original.key_by_name
    layers = (replace(layer, file_key=keys.get(layer.file or "")) for layer in reading.annotations)
    return replace(reading, annotations=tuple(layers))
