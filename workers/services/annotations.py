"""Adding an annotation file to a score that is stored already."""

from dataclasses import replace

from ingest import SourceFile, read_annotations
from ingest.results import Annotations
from scoregraph.errors import InputError
from workers.runtime.context import Context


def annotate(context: Context, score_id: str, file: SourceFile, author: str | None) -> Annotations:
    """The layers replace those of the same author, by default the file's analyst and name."""
    context.store.check_current(score_id)
    score = context.store.load(score_id)
    found = read_annotations(file, score)
    if not found.layers:
        causes = "".join(f" {text}" for text in found.warnings)
        raise InputError(f"{file.name}: no label in it belongs to this score.{causes}")
    layers = tuple(replace(layer, author=author or layer.author) for layer in found.layers)
    context.store.put(score, layers)
    return replace(found, layers=layers)
