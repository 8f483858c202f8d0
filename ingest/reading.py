"""Reading a file into scores, with the annotations in it and beside it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from ingest.annotations.attribution import attributed
from ingest.annotations.export_record import records_in
from ingest.annotations.fit import file_warnings
from ingest.annotations.predicted import without_predicted
from ingest.catalogue.describing import by_composer
from ingest.files.layouts import is_automatic, is_corpus_table
from ingest.files.sources import SourceFile, is_table_of_score
from ingest.files.unread import refusing_unread
from ingest.formats.detection import read_content
from ingest.formats.music21.reader import read_music21
from ingest.formats.partitura.reader import read_partitura
from ingest.lengths import check_labels, check_texts
from ingest.results import Annotations, Reading
from ingest.transcripts import content_of, transcripts_of
from ingest.unfolding.returning import refuse_unfolded
from scoregraph.catalogue.placeholders import default_title
from scoregraph.catalogue.provenance import annotators_of
from scoregraph.errors import InputError, naming
from scoregraph.model.analysis import Analysis, PieceLabel
from scoregraph.model.catalog import Entry
from scoregraph.model.quantize import quantized
from scoregraph.model.relations import target_runs
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS


@contextmanager
def _reading(name: str) -> Iterator[None]:
    with naming(name):
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            # A damaged file can make a parser fail with any kind of exception.
            raise InputError(
                "the file is damaged or uses what cannot be read. "
                "Export it again from the program that made it."
            ) from error


def read_all(file: SourceFile, entry: Entry | None = None, *, shown_as: str = "") -> list[Reading]:
    """One reading for each movement or tune, with what a manifest's `entry` adds to it.

    Errors name the file, as `shown_as` if that is given.
    """
    entry = entry or Entry()
    with _reading(shown_as or file.name), refusing_unread(file.name, file.data):
        readings = [replace(r, score=quantized(r.score, entry.grid)) for r in read_content(file)]
        for reading in readings:
            target_runs(reading.score.notes)
            check_texts(reading, entry)
    stem = default_title(file.name)
    titles = [entry.title or reading.score.title or stem for reading in readings]
    beside = {n: data for n, data in file.companions.items() if not is_table_of_score(n)}
    finished = []
    for index, reading in enumerate(readings):
        title = titles[index]
        if titles.count(title) > 1:
            title += f" ({index + 1})"
        score = by_composer(replace(reading.score, title=title), entry.composer)
        reading = _with_own_labels(replace(reading, score=score), file.name)
        for name, data in beside.items():
            if len(readings) == 1:
                reading = _with_companion(reading, file, replace(file, name=name, data=data), entry)
            else:
                reading = _warned(
                    reading, [f"{name} is left out, since the file has several scores."]
                )
        labels = (
            Analysis(task, "annotation", (PieceLabel(label),), file="manifest")
            for task, label in entry.labels.items()
        )
        finished.append(replace(reading, annotations=(*reading.annotations, *labels)))
    return finished


def _with_own_labels(reading: Reading, name: str) -> Reading:
    """The labels in the score's file are by the annotators that the file or its corpus names.

    Its figures and chord symbols are part of the music, and not their work.
    """
    score, annotators = reading.score, annotators_of(reading.score.metadata)
    layers = tuple(
        replace(x, author=None if x.task in STATED_TASKS else x.author or annotators, file=name)
        for x in reading.annotations
    )
    return _warned(replace(reading, annotations=layers), file_warnings(score, layers))


def _with_companion(
    reading: Reading, score_file: SourceFile, file: SourceFile, entry: Entry
) -> Reading:
    """With the labels of an annotation file that lies beside the score."""
    try:
        found = read_annotations(file, reading.score, entry)
    except InputError as error:
        return _warned(reading, [f"An annotation is left out. {error}"])
    if is_corpus_table(file.name, score_file.name):
        annotators = annotators_of(reading.score.metadata)
        signed = (replace(layer, author=layer.author or annotators) for layer in found.layers)
        found = replace(found, layers=tuple(signed))
    own = without_predicted(found, file.name)
    # A model's labels matter only as the ground on which a person's stand.
    touched = {x.task for x in own.layers} | {edit.task for edit in found.edits}
    predicted = [x for x in found.layers if x.source == "model" and x.task in touched]
    reading = replace(
        reading,
        annotations=(*reading.annotations, *own.layers),
        predicted=(*reading.predicted, *predicted),
        edits=(*reading.edits, *found.edits),
        copies={**reading.copies, **found.copies},
    )
    return _warned(reading, own.warnings)


def _warned(reading: Reading, warnings: Sequence[str]) -> Reading:
    score = reading.score
    return replace(reading, score=replace(score, warnings=(*score.warnings, *warnings)))


def read_object(source: object) -> list[Reading]:
    """The readings of a partitura score or part, or of a music21 stream."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if not libraries & {"partitura", "music21"}:
        raise InputError(
            f"A {type(source).__name__} is not a path, a partitura score or a music21 stream."
        )
    library = "partitura" if "partitura" in libraries else "music21"
    with _reading(f"The {library} score"):
        readings = read_partitura(source) if library == "partitura" else read_music21(source)
        for reading in readings:
            target_runs(reading.score.notes)
            check_texts(reading, Entry())
    return readings


def read(file: SourceFile, entry: Entry | None = None, *, shown_as: str = "") -> Reading:
    """Like `read_all`, for a file that has one score."""
    first, *others = read_all(file, entry, shown_as=shown_as)
    if others:
        raise InputError(f"{shown_as or file.name}: the file has {1 + len(others)} scores.")
    return first


def read_annotations(file: SourceFile, score: Score, entry: Entry | None = None) -> Annotations:
    """What an analysis, or a score file with labels, gives a score, and where it does not fit.

    A model's labels are in layers whose source is `model`, and what a person has changed in an
    export is in `edits`. A layer has an author only if the file names one.
    """
    mended: list[str] = []
    with _reading(file.name), refusing_unread(file.name, file.data):
        if is_automatic(file.name):
            raise InputError("a file of this name is a program's output, and no annotation.")
        content = content_of(file)
        records = records_in(content)
        refuse_unfolded(content, records, score)
        rows = transcripts_of(file, score, entry, mended.append)
        found = attributed(score, rows, records, file.name)
        check_labels(found.layers)
    stated = rows[0].figures_and_symbols or Annotations()
    layers = tuple(replace(layer, file=file.name) for layer in (*found.layers, *stated.layers))
    warnings = [f"{file.name}: {text}" for text in (*mended, *found.warnings, *stated.warnings)]
    warnings += file_warnings(score, [layer for layer in layers if layer.source != "model"])
    return replace(found, layers=layers, warnings=tuple(warnings))
