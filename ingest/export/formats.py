"""The formats that a score and its analyses can be written in."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from ingest.annotations.dcml.writer import to_dcml_table
from ingest.annotations.dezrann.writer import to_dezrann
from ingest.annotations.romantext.writer import to_romantext
from ingest.formats.graphml.writer import to_graphml
from ingest.formats.mei.writer import to_mei
from ingest.formats.midi.writer import to_midi
from ingest.formats.musicxml.writer import to_musicxml
from ingest.formats.note_table.writer import to_note_csv, to_parquet
from scoregraph.errors import InputError
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    ChordSymbol,
    Figures,
    Harmony,
    KeySpan,
    ModalCadence,
    Segment,
    preferred,
)
from scoregraph.model.document import to_document
from scoregraph.model.harmony_as import HarmonyAs, check_harmony_as
from scoregraph.model.score import Score
from scoregraph.model.unfolded import UnfoldedScore, with_written_measures, with_written_notes


@dataclass(frozen=True)
class Format:
    """One that `--to` takes."""

    name: str
    media_type: str
    writer: Callable[[Score, Sequence[Analysis]], str | bytes] | None = None
    """What writes it from the notes and layers alone, if anything does."""
    content: str | None = None
    """Of notation, the format that a file must have, once unpacked, to take the labels."""
    needs: tuple[type, ...] = ()
    """Of a format of labels alone, the items of which a score must have some."""
    all_layers: bool = False
    """Otherwise the format has room for one layer per task, and gets the preferred one."""
    no_room_for: tuple[type, ...] = ()
    """Of a format of numerals, the other labels that it leaves out."""
    harmony_as: HarmonyAs = "numerals"
    """What has been asked for. Notation then has no numerals, and a table has both."""
    motifs: tuple[str, ...] = ()
    """The names of those that have been asked for, in a format that `marks_motifs`."""
    unfold: bool = False
    """Whether the repeats and jumps are to be written out. Notation is then rebuilt."""

    @property
    def marks_motifs(self) -> bool:
        """Whether it shows motifs only on request, since all of them would bury the music."""
        return self.name == "dez" or self.content not in (None, "krn")

    @property
    def is_container(self) -> bool:
        """Whether it is a zip around its `content`."""
        return self.content not in (None, self.name)

    def takes(self, score: Score) -> bool:
        """A performance has no note values, which notation needs."""
        return not self.content or score.notes.onset_seconds is None

    def write(self, score: Score, layers: Sequence[Analysis] = ()) -> bytes:
        """By its `writer`."""
        assert self.writer
        if not self.takes(score):
            raise InputError(
                "this is an unquantized performance, whose times are no note values. If it was "
                "played to the file's beat, read it with a grid, such as --grid 16 for sixteenths."
            )
        data = self.writer(score, layers if self.all_layers else preferred(layers))
        return data.encode(errors="replace") if isinstance(data, str) else data


def _to_json(score: Score, layers: Sequence[Analysis]) -> str:
    document = to_document(score, layers)
    if isinstance(score, UnfoldedScore):
        document["unfolded_from"] = score.written.score_id
        document["measures"] = with_written_measures(score, document["measures"])
        document["notes"] = with_written_notes(score, document["notes"])
    return json.dumps(document, ensure_ascii=False)


_NOT_NUMERALS = (Figures, ChordSymbol, KeySpan)
_ALL = (
    Format("json", "application/json", _to_json, all_layers=True),
    Format("rntxt", "text/plain", to_romantext, needs=(Harmony,), no_room_for=_NOT_NUMERALS),
    Format(
        "tsv",
        "text/tab-separated-values",
        to_dcml_table,
        needs=(Harmony,),
        no_room_for=(*_NOT_NUMERALS, ModalCadence),
    ),
    Format(
        "dez", "application/json", to_dezrann, needs=(Harmony, Cadence, Segment, *_NOT_NUMERALS)
    ),
    Format("musicxml", "application/vnd.recordare.musicxml+xml", to_musicxml, "musicxml"),
    Format("mei", "application/mei+xml", to_mei, "mei"),
    Format("mid", "audio/midi", to_midi),
    Format("csv", "text/csv", to_note_csv),
    Format("parquet", "application/vnd.apache.parquet", to_parquet),
    Format("graphml", "application/graphml+xml", to_graphml),
    Format("mxl", "application/vnd.recordare.musicxml", to_musicxml, "musicxml"),
    Format("mscx", "application/x-musescore+xml", content="mscx"),
    Format("mscz", "application/x-musescore", content="mscx"),
    Format("krn", "text/x-humdrum", content="krn"),
)
FORMATS = {own.name: own for own in _ALL}
_ALIASES = {
    "romantext": "rntxt",
    "dcml": "tsv",
    "dezrann": "dez",
    "xml": "musicxml",
    "midi": "mid",
    "kern": "krn",
}


def format_for(
    name: str,
    *,
    rebuilt: bool = False,
    harmony_as: HarmonyAs = "numerals",
    motifs: str | Iterable[str] = (),
    unfold: bool = False,
) -> Format:
    """The format of a name in any case, or of another name for it such as `xml`."""
    if (found := FORMATS.get(_ALIASES.get(name.lower(), name.lower()))) is None:
        raise InputError(f"There is no format {name!r}. The formats are {', '.join(FORMATS)}.")
    if rebuilt and found.writer is None:
        raise InputError(f"A score is rebuilt as musicxml, mxl or mei, but not as {found.name}.")
    if unfold and found.writer is None:
        raise InputError(
            f"{found.name} is the score's own file, which cannot be unfolded. Ask for musicxml, "
            "mxl or mei, which are rebuilt from the notes."
        )
    check_harmony_as(harmony_as)
    if harmony_as != "numerals" and (found.no_room_for or found.name == "mid"):
        raise InputError(
            f"{found.name} has no room for {harmony_as}. Ask for notation such as musicxml or mei, "
            "or for csv, json or dez."
        )
    motifs = (motifs,) if isinstance(motifs, str) else tuple(motifs)
    if motifs and not found.marks_motifs:
        raise InputError(
            f"Motifs are marked in musicxml, mxl, mei, mscx, mscz and dez, not in {found.name}. "
            "The formats json, csv, parquet and graphml have all of them unasked."
        )
    return replace(found, harmony_as=harmony_as, motifs=motifs, unfold=unfold)
