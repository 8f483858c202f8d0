"""Refusing texts that are longer than any that music has."""

from collections.abc import Iterable, Sequence

from ingest.results import Reading
from scoregraph.errors import InputError
from scoregraph.limits import MAX_NAME, MAX_REMARK
from scoregraph.model.analysis import Analysis, Harmony, PieceLabel, Segment
from scoregraph.model.catalog import Entry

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


def check_labels(layers: Sequence[Analysis]) -> None:
    """Of the labels that are free text, and of their authors."""
    _check("the analyst's name", (layer.author for layer in layers))
    items = (item for layer in layers for item in layer.items)
    _check("a label", (x.label for x in items if isinstance(x, Harmony | Segment | PieceLabel)))


def _check(what: str, texts: Iterable[str | None], most: int = MAX_NAME) -> None:
    for text in texts:
        if text and len(text) > most:
            raise InputError(
                f"{what} ({text[:20]!r}…) has {len(text):,} characters, and the limit is {most:,}."
            )
