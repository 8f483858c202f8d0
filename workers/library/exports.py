"""Stored scores as files, with their labels in the originals where those are kept."""

from collections.abc import Sequence

from graphstore.scores.provenance import provenance_of
from ingest.annotations.credits import with_provenance
from ingest.export.exporting import write_score
from ingest.export.formats import Format
from ingest.export.labelling import Written
from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import Analysis, base_layers
from scoregraph.model.score import Score
from workers.runtime.context import Context


def original_data(context: Context, score_id: str) -> bytes | None:
    """The content of the file that a stored score came from, unless there is none or it is lost."""
    original = context.store.original(score_id)
    try:
        return None if original is None else context.artifacts.get(original.key)
    except NotFoundError:
        return None


def export_stored(
    context: Context, to: Format, score: Score, layers: Sequence[Analysis], *, rebuilt: bool = False
) -> Written:
    """Of a file with several movements, the whole comes back, with the labels of this one."""
    files = {layer.file for layer in (layers if to.all_layers else base_layers(layers))}
    score = with_provenance(score, provenance_of(context.database, score.id, files))
    if rebuilt or to.unfold or to.content is None:
        return write_score(to, score, layers)
    original = original_data(context, score.id)
    if original is not None or context.store.original(score.id) is None:
        return write_score(to, score, layers, original)
    lost = "The score's own file is missing from the artifact store"
    if to.writer is None:
        raise NotFoundError(f"{lost}. Ingest it again, or ask for musicxml or mei.")
    return Written(write_score(to, score, layers).data, (f"{lost}, so it is rebuilt.",))
