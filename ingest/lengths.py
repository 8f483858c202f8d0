"""Refusing longer texts, and more of them, than any music has."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ingest.results import Reading
from scoregraph.errors import InputError
from scoregraph.limits import MAX_MARKS, MAX_NAME, MAX_REMARK, MAX_STAVES, MAX_SYLLABLES, MAX_VERSES
from scoregraph.model.analysis import Analysis, Harmony, Occurrence, PieceLabel, Segment
from scoregraph.model.catalog import Entry
from scoregraph.model.score import Score

_NAMING_FIELDS = {
    "work", "movement", "movement_number", "subtitle", "opus", "catalogue", "date", "lyricist",
    "arranger", "editor", "translator", "publisher",
}  # fmt: skip
"""Of a score's metadata, those that the catalogue lists."""


def check_texts(reading: Reading, entry: Entry) -> None:
    """Of a score, of its own labels, and of the manifest's row that describes it."""
    score = reading.score
    _check("the title", [entry.title or score.title])
    _check("the composer", [entry.composer or score.composer])
    _check("the name of the corpus", [entry.corpus])
    _check("a cell of the manifest", [entry.work, *entry.labels, *entry.labels.values()])
    _check("the name of a field of the header", score.metadata)
    for name, text in score.metadata.items():
        _check(f"the field {name!r}", [text], MAX_NAME if name in _NAMING_FIELDS else MAX_REMARK)
    _check("the name of a part", (x for part in score.parts for x in (part.id, part.name)))
    _check("a measure's number", (x for m in score.measures for x in (m.number, m.ending)))
    _check("a syllable or a sign", (mark.text for mark in score.marks))
    check_labels(reading.annotations)
    _check_numbers(score)


def _check_numbers(score: Score) -> None:
    sung = Counter((x.note, x.onset_ticks) for x in score.marks if x.kind == "lyric")
    staves = set(zip(score.notes.part.tolist(), score.notes.staff.tolist(), strict=True))
    counts = {
        "verses on one note": (max(sung.values(), default=0), MAX_VERSES),
        "syllables": (sung.total(), MAX_SYLLABLES),
        "rests and signs": (len(score.marks), MAX_MARKS),
        "staves": (len(staves), MAX_STAVES),
    }
    for what, (count, most) in counts.items():
        if count > most:
            raise InputError(f"the score has {count:,} {what}, and the limit is {most:,}.")


def check_labels(layers: Sequence[Analysis]) -> None:
    """Of the labels that are free text, and of their authors."""
    _check("the analyst's name", (layer.author for layer in layers))
    items = (item for layer in layers for item in layer.items)
    _check("a label", (x.label for x in items if isinstance(x, Harmony | Segment | PieceLabel)))
    _check("a motif's name", (x.motif for layer in layers for x in layer.of(Occurrence)))


def _check(what: str, texts: Iterable[str | None], most: int = MAX_NAME) -> None:
    for text in texts:
        if text and len(text) > most:
            raise InputError(
                f"{what} ({text[:20]!r}…) has {len(text):,} characters, and the limit is {most:,}."
            )
