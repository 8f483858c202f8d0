"""A score in a format that is asked for: in its own file where it can be, and else written anew."""

from collections.abc import Sequence

from ingest.annotations.labelled import NO_NUMERALS
from ingest.export.formats import FORMATS, Format
from ingest.export.labelling import Analysed, OtherNotesError, Written, with_labels
from ingest.export.motifs import with_motifs
from ingest.export.recording import analysis_with_record, notation_with_records
from ingest.export.stated import WRITTEN_TASKS, with_stated
from ingest.files.archives import ZIP_MAGIC
from ingest.files.containers import other_members, packed, repacked, unpacked
from ingest.formats.detection import score_format
from ingest.notation.motif_marks import motif_marks
from ingest.results import timed_items
from ingest.unfolding.unfolding import unfold
from scoregraph.errors import InputError
from scoregraph.model.analysis import (
    Analysis,
    ChordSymbol,
    Figures,
    Harmony,
    KeySpan,
    ModalCadence,
    Occurrence,
    preferred,
)
from scoregraph.model.harmony_as import with_translation
from scoregraph.model.score import Score
from scoregraph.model.unfolded import is_played_as_written

_FILE_NAMES = {"mscx": "a MuseScore file", "krn": "a kern file"}
_ITEM_NAMES = {
    Figures: "figures",
    ChordSymbol: "chord symbols",
    KeySpan: "keys without chords",
    ModalCadence: "modal cadences",
}
_NO_LABELS = (
    "There are no labels to write, so the file is as it was. `scoregraph analyze` adds the model's."
)
_NOT_PLAYED_OUT = (
    "MIDI has no repeat signs, so the file has each measure once, as written, with the signs as "
    "cues. To hear the repeats and jumps, ask for it unfolded (`--unfold`)."
)


def fits(to: Format, original: bytes | None) -> bool:
    """Whether labels in this format can go into the file."""
    return to.content is not None and not to.unfold and to.content == _content(original)


def available_formats(
    score: Score, layers: Sequence[Analysis], original: bytes | None
) -> dict[str, bool]:
    """The formats that a score can be written in, each with whether that is into its own file."""
    content, samples = _content(original), [item for x in layers for item in x.items[:1]]
    found = {}
    for name, to in FORMATS.items():
        has_enough = not to.needs or any(isinstance(item, to.needs) for item in samples)
        if to.content and to.content == content:
            found[name] = True
        elif to.writer and to.takes(score) and has_enough:
            found[name] = False
    return found


def write_score(
    to: Format,
    score: Score,
    layers: Sequence[Analysis],
    original: bytes | None = None,
    *,
    rebuilt: bool = False,
) -> Written:
    """A score with its layers. `original` is the file that it was read from, if there is one."""
    warnings: tuple[str, ...] = ()
    if original is not None and not rebuilt and fits(to, original):
        try:
            return write_into(to, original, [(score, layers)])
        except OtherNotesError as error:
            if to.writer is None:
                raise
            warnings = (f"The score is rebuilt from its notes, since {error}",)
    if to.writer is None:
        raise InputError(_refusal(to, score, layers, original))
    if to.unfold:
        score, layers = unfold(score, layers)
    elif to.name == "mid" and not is_played_as_written(score):
        warnings += (_NOT_PLAYED_OUT,)
    warnings += _missing_motifs(to, layers)
    layers = _as_asked(to, score, layers)
    data = to.write(score, layers)
    warnings += _left_out(to, layers)
    if to.content:
        stated = with_stated(data, to.content, [(score, layers)], rebuilt=True)
        data, warnings = stated.data, (*warnings, *stated.warnings)
        data = with_motifs(data, to.content, [(score, layers)], rebuilt=True)
        data = notation_with_records(data, to.content, [(score, layers)])
    else:
        data = analysis_with_record(data, to.name, score, layers)
    return Written(packed(f"score.{to.content}", data) if to.is_container else data, warnings)


def write_into(to: Format, original: bytes, scores: Sequence[Analysed]) -> Written:
    """A file that the format `fits`, with the labels of some or all of its scores."""
    assert to.content is not None
    inner = unpacked(original)
    missing = [text for _, layers in scores for text in _missing_motifs(to, layers)]
    scores = [(score, _as_asked(to, score, layers)) for score, layers in scores]
    labelled = with_labels(inner, to.content, scores)
    stated = with_stated(labelled.data, to.content, scores)
    warnings = (*labelled.warnings, *stated.warnings, *missing)
    marked = with_motifs(stated.data, to.content, scores)
    layers = [layer for _, own in scores for layer in own]
    has_others = any(layer.task in WRITTEN_TASKS or layer.of(Occurrence) for layer in layers)
    if not timed_items(layers) and not has_others:
        warnings += (_NO_LABELS,)
    written = Written(notation_with_records(marked, to.content, scores, inner), warnings)
    if to.is_container and original.startswith(ZIP_MAGIC):
        return Written(repacked(original, written.data), written.warnings)
    if to.is_container:
        return Written(packed(f"score.{to.content}", written.data), written.warnings)
    if others := other_members(original):
        left = f"The files packed with the score, such as {others[0]}, stay only in mxl or mscz."
        return Written(written.data, (*written.warnings, left))
    return written


def _as_asked(to: Format, score: Score, layers: Sequence[Analysis]) -> Sequence[Analysis]:
    """With the harmonies as symbols or figures too, and in notation only as these.

    Notation and Dezrann keep only the motifs that are asked for.
    """
    if to.content or to.marks_motifs:
        asked = [motif_marks(layers, to.motifs).layer] if to.motifs else []
        layers = [*(layer for layer in layers if layer.task != "motifs"), *asked]
    if to.harmony_as == "numerals":
        return layers
    if not any(layer.of(Harmony) for layer in preferred(layers)):
        raise InputError(NO_NUMERALS)
    layers = with_translation(score, layers, to.harmony_as)
    return [layer for layer in layers if layer.task != "harmony" or not to.content]


def _missing_motifs(to: Format, layers: Sequence[Analysis]) -> tuple[str, ...]:
    remark = motif_marks(layers, to.motifs).remark
    return (remark,) if remark else ()


def _left_out(to: Format, layers: Sequence[Analysis]) -> tuple[str, ...]:
    names = [_ITEM_NAMES[x] for x in to.no_room_for if any(y.of(x) for y in preferred(layers))]
    if not names:
        return ()
    return (f"{to.name} has no room for the {' and '.join(names)}, which json, csv and dez have.",)


def _content(original: bytes | None) -> str | None:
    return None if original is None else score_format(unpacked(original))


def _refusal(to: Format, score: Score, layers: Sequence[Analysis], original: bytes | None) -> str:
    formats = available_formats(score, layers, original)
    own = [name for name, into_original in formats.items() if into_original]
    others = ", ".join(name for name in formats if name not in own)
    way_out = f"Ask for {' or '.join(own)} to keep its notation, or for" if own else "Ask for"
    source = _FILE_NAMES[to.content or ""]
    return (
        f"{to.name} puts the labels into {source}, and this score did not come from one. "
        f"{way_out} one of {others}."
    )
