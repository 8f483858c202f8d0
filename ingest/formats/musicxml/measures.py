"""Which measures of a MusicXML score's parts sound together."""

from collections import defaultdict
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from ingest.building.draft import Draft
from ingest.files.xml import Element

_LACKING = "A part lacks a measure that another has, and rests there"


class PartMeasure(NamedTuple):
    """One measure of one part."""

    position: int
    """Among the score's measures."""
    heading: Element
    """The `<measure>`."""
    content: Element
    """What has the notes: in a timewise score the `<part>`, and else the `<measure>` again."""


def aligned_parts(root: Element, draft: Draft) -> list[tuple[str | None, list[PartMeasure]]]:
    """Each part's id and its measures. The draft gets a remark for those that a part lacks."""
    parts = _partwise(root) if root.tag == "score-partwise" else _timewise(root)
    everywhere = {measure.position for _, measures in parts for measure in measures}
    for _, measures in parts:
        for position in sorted(everywhere - {measure.position for measure in measures}):
            draft.remark(_LACKING, position)
    return parts


def _timewise(root: Element) -> list[tuple[str | None, list[PartMeasure]]]:
    found: dict[str | None, list[PartMeasure]] = defaultdict(list)
    for position, bar in enumerate(root.iterfind("measure")):
        for part in bar.iterfind("part"):
            found[part.get("id")].append(PartMeasure(position, bar, part))
    return list(found.items())


def _partwise(root: Element) -> list[tuple[str | None, list[PartMeasure]]]:
    parts = [(part.get("id"), part.findall("measure")) for part in root.iterfind("part")]
    positions = _positions([[bar.get("number", "") for bar in bars] for _, bars in parts])
    return [
        (name, [PartMeasure(at, bar, bar) for at, bar in zip(own, bars, strict=True)])
        for (name, bars), own in zip(parts, positions, strict=True)
    ]


def _positions(parts: list[list[str]]) -> list[list[int]]:
    """Measures go by their numbers where a part lacks some, and else by their order."""
    in_order = [list(range(len(numbers))) for numbers in parts]
    longest = max(parts, key=len, default=[])
    if all(numbers == longest for numbers in parts):
        return in_order
    equally_long = all(len(numbers) == len(longest) for numbers in parts)
    if equally_long and any((own[0], own[-1]) != (longest[0], longest[-1]) for own in parts):
        return in_order
    if all(map(_rises, parts)):
        known = sorted({int(number) for numbers in parts for number in numbers})
        places = {number: place for place, number in enumerate(known)}
        return [[places[int(number)] for number in numbers] for numbers in parts]
    return [_within(own, longest) or plain for own, plain in zip(parts, in_order, strict=True)]


def _rises(numbers: list[str]) -> bool:
    if not all(number.isdecimal() and len(number) < 10 for number in numbers):
        return False
    return all(int(earlier) < int(later) for earlier, later in pairwise(numbers))


def _within(numbers: list[str], longest: list[str]) -> list[int] | None:
    """Where each number is among those of the longest part, if all of them are."""
    blocks = SequenceMatcher(None, numbers, longest).get_matching_blocks()
    places = [start + index for _, start, size in blocks for index in range(size)]
    return places if len(places) == len(numbers) else None
