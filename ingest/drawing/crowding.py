"""Bounds on what is heaped on one measure, since Verovio's time grows with the square of that.

They lie far above real music, and hold for MusicXML and MEI alike.
"""

import re
from collections import Counter

from scoregraph.elements import Element, remove
from scoregraph.errors import InputError

MAX_VERSES = 30
MAX_EVENTS = 3000
"""Notes and rests in one measure of a part, or in MEI of a voice."""
THINNED = "Where the file heaps up verses, signs or words, only the first of them are drawn."

_MAX_CHARACTERS = 1000
_SPARE, _PER_EVENT = 30, 8
"""A measure keeps so many elements of one kind, and so many more for each note or rest."""
_EVENTS = ("note", "rest", "mRest", "mSpace", "space")
_VERSES = ("lyric", "verse")
_TEXT_SPINE = r"(?:\t\*\*(?:text|silbe))"
_KERN_VERSES = re.compile(f"({_TEXT_SPINE}{{{MAX_VERSES}}})({_TEXT_SPINE}+)")
_CROWDED = f"""//*[local-name() = 'measure'][
    count(.//*) > 100 + 40 * count(.//*[local-name() = 'note'])
    or .//*[*[{MAX_VERSES + 1}]][local-name() = 'note' or local-name() = 'chord']
    or count(.//*) > {MAX_EVENTS}
]"""
"""The measures that are worth a closer look."""


def thin_out(root: Element) -> bool:
    """Take out the verses, signs and words that are past the bounds. Tells whether there were any.

    A measure with too many notes and rests is refused.
    """
    crowded: list[Element] = root.xpath(_CROWDED)  # type: ignore[assignment]
    surplus = [element for measure in crowded for element in _surplus(measure)]
    for element in surplus:
        remove(element)
    wordy: list[Element] = root.xpath(  # type: ignore[assignment]
        f"//text()[string-length() > {_MAX_CHARACTERS}][normalize-space()]/parent::*"
        "[ancestor::*[local-name() = 'measure']]"
    )
    for element in wordy:
        element.text = (element.text or "")[:_MAX_CHARACTERS]
        for part in element:
            part.tail = (part.tail or "")[:_MAX_CHARACTERS]
    return bool(surplus or wordy)


def thin_kern(text: str) -> str:
    """A movement of kern in which Verovio passes over each voice's verses past the bound."""
    return _KERN_VERSES.sub(lambda found: found[1] + "\t**other" * found[2].count("\t"), text)


def _surplus(measure: Element) -> list[Element]:
    """Those of its elements that are past the bounds, without what is inside them."""
    voices = list(measure.iter("{*}layer")) or [measure]
    events = [sum(1 for _ in voice.iter(*(f"{{*}}{tag}" for tag in _EVENTS))) for voice in voices]
    if max(events) > MAX_EVENTS:
        raise InputError(f"a measure has more than {MAX_EVENTS:,} notes and rests.")
    most, seen = _SPARE + _PER_EVENT * sum(events), Counter[str]()
    parents, surplus = [measure], list[Element]()
    for parent in parents:
        verses = 0
        for element in parent:
            tag = str(element.tag).rpartition("}")[2]
            if tag in _VERSES:
                verses += 1
                surplus += [element] if verses > MAX_VERSES else list(element)[_SPARE:]
                continue
            seen[tag] += 1
            (surplus if seen[tag] > most else parents).append(element)
    return surplus
