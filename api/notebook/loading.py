"""Scores and their annotations, from files and from other packages."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

from api.notebook.result import Result
from api.notebook.score import LoadedScore
from ingest import Reading, SourceFile, read_all, read_annotations
from ingest.files.sources import find_scores
from ingest.reading import read_object
from scoregraph.errors import InputError, ReadingWarning
from scoregraph.model.catalog import Entry
from scoregraph.model.score import Score


def load(source: object, *, number: int | None = None, grid: int | None = None) -> LoadedScore:
    """Read a score from a file in any known format, a partitura score or a music21 stream.

    Args:
        source: A path, or the other package's object, which is not changed.
        number: Which movement or tune, from 1, where the source has several.
        grid: The note value to round a MIDI performance to, such as 16 for sixteenths.

    Returns:
        The score at sounding pitch. Its `notes` are columns of one length, sorted by onset and
        pitch, with times in ticks. Whatever had to be left out gives a `ReadingWarning`.

    Example:
        >>> score = scoregraph.load("sonata.mxl")
        >>> len(score.measures), score.notes.midi.shape, score.quarters(score.duration_ticks)
        (9, (108,), 36.0)
    """
    reading = _chosen(source, number, grid)
    _warn(reading.score)
    return LoadedScore.of(reading.score)


def load_all(source: object, *, grid: int | None = None) -> list[LoadedScore]:
    """Like `load`, for all scores of a folder, a zip, or a file with several movements.

    >>> [score.title for score in scoregraph.load_all(".")]
    ['Sonata']
    """
    scores = [LoadedScore.of(reading.score) for reading in _readings(source, grid)]
    for score in scores:
        _warn(score)
    return scores


def load_annotations(
    source: object,
    analysis: str | Path | None = None,
    *,
    number: int | None = None,
    grid: int | None = None,
) -> Result:
    """Like `load`, with the labels that people have put in the file or in the files beside it.

    In an edited export the changed labels are corrections, and the others stay whose they were.

    Args:
        source: As for `load`, and so are `number` and `grid`.
        analysis: A file whose labels to take instead, whatever its name and folder.

    >>> from pathlib import Path
    >>> _ = Path("sonata.rntxt").write_text("m1 C: I b2 IV")
    >>> scoregraph.load_annotations("sonata.mxl").harmony.numeral[0]
    'I'
    """
    reading = _chosen(source, number, grid)
    if analysis is not None:
        reading = _read_analysis(reading, Path(analysis).expanduser())
    _warn(reading.score)
    touched = {x.task for x in reading.annotations} | {edit.task for edit in reading.edits}
    ground = [x for x in reading.predicted if x.task in touched or analysis is not None]
    layers = reading.with_edits([*reading.annotations, *ground])
    return Result(LoadedScore.of(reading.score), layers)


def _read_analysis(reading: Reading, path: Path) -> Reading:
    found = read_annotations(SourceFile.at(path), reading.score)
    own = tuple(layer for layer in found.layers if layer.source != "model")
    predicted = tuple(layer for layer in found.layers if layer.source == "model")
    for text in found.warnings:
        warnings.warn(text, ReadingWarning, stacklevel=3)
    return Reading(reading.score, own, predicted, found.edits)


def _readings(source: object, grid: int | None) -> list[Reading]:
    if isinstance(source, Score):
        return [Reading(source)]
    if not isinstance(source, str | os.PathLike):
        return [_loaded(reading) for reading in read_object(source)]
    readings = []
    for found in find_scores(Path(source).expanduser()):
        file = found.load()
        for reading in read_all(file, Entry(grid=grid), shown_as=str(found.path)):
            readings.append(_loaded(reading, file.data))
    return readings


def _loaded(reading: Reading, file: bytes | None = None) -> Reading:
    return replace(reading, score=LoadedScore.of(reading.score, file, reading.annotations))


def _chosen(source: object, number: int | None, grid: int | None) -> Reading:
    readings = _readings(source, grid)
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "The source"
    if number is None and len(readings) != 1:
        raise InputError(
            f"{name} has {len(readings)} scores. Choose one with number=, or use load_all."
        )
    if number is not None and not 1 <= number <= len(readings):
        raise InputError(f"{name} has no score {number}; they run from 1 to {len(readings)}.")
    return readings[(number or 1) - 1]


def _warn(score: Score) -> None:
    for text in score.warnings:
        warnings.warn(f"{score.title}: {text}", ReadingWarning, stacklevel=3)
