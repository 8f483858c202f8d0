"""The syllables of an MEI note or chord: in `<verse>`s, in bare `<syl>`s, or in its `syl`."""

import re

from ingest.building.verses import Verses, syllable
from ingest.files.xml import Element, text_at

_FIGURES = re.compile(r"[\d\s#bn+\\]+")
"""Files that come from MuseData have their figured bass in `syl`."""


def syllables_of(owner: Element, verses: Verses) -> list[tuple[str, int]]:
    """Each with its verse. One that its word goes on after ends in a hyphen."""
    if lines := [*owner.iterchildren("verse"), *owner.iterchildren("refrain")]:
        sung = [(_text(line), line.get("n") or line.get("label", "")) for line in lines]
    elif next(owner.iterchildren("syl"), None) is not None:
        sung = [(_text(owner), "")]
    elif (words := owner.get("syl")) and not has_figures(owner):
        texts = (syllable(text.rstrip("_"), goes_on=False) for text in words.split("//"))
        sung = [(text, str(number)) for number, text in enumerate(texts, 1)]
    else:
        return []
    named = [(text, name or str(place)) for place, (text, name) in enumerate(sung, 1) if text]
    numbers = verses.numbers([name for _, name in named])
    return [(text, number) for (text, _), number in zip(named, numbers, strict=True)]


def has_figures(owner: Element) -> bool:
    """Whether its `syl` is figured bass."""
    return _FIGURES.fullmatch(owner.get("syl", "").strip()) is not None


def _text(holder: Element) -> str:
    """Syllables that share the note have a space between them."""
    text, goes_on = "", False
    for piece in list(holder.iterchildren("syl")) or holder.findall("volta/syl"):
        if own := text_at(piece, "."):
            text += own if goes_on else f" {own}"
            position = piece.get("wordpos")
            goes_on = position in ("i", "m") if position else piece.get("con") == "d"
    return syllable(text, goes_on=goes_on)
