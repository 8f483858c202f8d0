"""Reading a file into scores, with the annotations in it and beside it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ingest.annotations.detection import read_annotation_content
from ingest.annotations.fit import misfits
from ingest.annotations.predicted import without_predicted
from ingest.catalogue.describing import by_composer, described
from ingest.files.layouts import is_automatic
from ingest.files.sources import SourceFile, is_table_of_score
from ingest.formats import read_content
from ingest.formats.objects.music21_stream import read_music21
from ingest.formats.objects.partitura_score import read_partitura
from ingest.results import Annotations, Reading
from scoregraph.catalogue.placeholders import default_title as default_title
from scoregraph.errors import InputError, naming
from scoregraph.model.analysis import Analysis, PieceLabel
from scoregraph.model.catalog import Entry
from scoregraph.model.quantize import quantized
from scoregraph.model.relations import target_runs
from scoregraph.model.score import Score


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
    with _reading(shown_as or file.name):
        readings = [replace(r, score=quantized(r.score, entry.grid)) for r in read_content(file)]
        for reading in readings:
            target_runs(reading.score.notes)
        scores = described(file, [reading.score for reading in readings])
    readings = [replace(r, score=score) for r, score in zip(readings, scores, strict=True)]
    stem = default_title(file.name)
    titles = [entry.title or reading.score.title or stem for reading in readings]
    beside = {n: data for n, data in file.companions.items() if not is_table_of_score(n)}
    finished = []
    for index, reading in enumerate(readings):
        title = titles[index]
        if titles.count(title) > 1:
            title += f" ({index + 1})"
        score = by_composer(replace(reading.score, title=title), entry.composer)
        layers = [replace(x, author=x.author or file.name) for x in reading.annotations]
        warnings = [*score.warnings, *(text for layer in layers for text in misfits(score, layer))]
        for name in beside if len(readings) == 1 else ():
            try:
                found = read_annotations(replace(file, name=name, data=beside[name]), score, entry)
                found = without_predicted(found, name)
            except InputError as error:
                found = Annotations((), (f"An annotation is left out. {error}",))
            layers += found.layers
            warnings += found.warnings
        if len(readings) > 1:
            warnings += [
                f"{name} is left out, since the file has several scores." for name in beside
            ]
        layers += [
            Analysis(task, "annotation", (PieceLabel(label),), author="manifest")
            for task, label in entry.labels.items()
        ]
        score = replace(score, warnings=tuple(warnings))
        finished.append(Reading(score, tuple(layers), reading.predicted))
    return finished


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
    return readings


def read(file: SourceFile, entry: Entry | None = None, *, shown_as: str = "") -> Reading:
    """Like `read_all`, for a file that has one score."""
    first, *others = read_all(file, entry, shown_as=shown_as)
    if others:
        raise InputError(f"{shown_as or file.name}: the file has {1 + len(others)} scores.")
    return first


def read_annotations(file: SourceFile, score: Score, entry: Entry | None = None) -> Annotations:
    """The layers that an annotation file gives a score, and where they do not fit it.

    Labels that the file marks as a model's are in layers whose source is `model`.
    """
    with _reading(file.name):
        if is_automatic(file.name):
            raise InputError("a file of this name is a program's output, and no annotation.")
        found = read_annotation_content(file, score, entry or Entry())
    layers = tuple(
        replace(layer, author=f"{layer.author} ({file.name})" if layer.author else file.name)
        for layer in found.layers
    )
    own = (f"{file.name}: {text}" for text in found.warnings)
    human = (layer for layer in layers if layer.source != "model")
    return Annotations(layers, (*own, *(text for x in human for text in misfits(score, x))))
