"""MusicXML: partwise or timewise, plain or compressed as MXL."""

import math
from collections import defaultdict

from ingest.building.draft import Draft
from ingest.files.text import number
from ingest.files.xml import Element, text_at
from ingest.formats.musicxml.part import PartReader

_METADATA = {
    "composer": "identification/creator[@type='composer']",
    "lyricist": "identification/creator[@type='lyricist']",
    "arranger": "identification/creator[@type='arranger']",
    "work": "work/work-title",
    "opus": "work/work-number",
    "movement": "movement-title",
    "movement_number": "movement-number",
    "rights": "identification/rights",
    "source": "identification/source",
}


def read_musicxml(root: Element) -> Draft:
    divisions = {number((found.text or "").strip()) for found in root.iter("divisions")}
    draft = Draft(math.lcm(*(value.numerator for value in divisions if value > 0)))
    draft.metadata = {name: text_at(root, path) for name, path in _METADATA.items()}
    titles = dict.fromkeys(filter(None, (draft.metadata["work"], draft.metadata["movement"])))
    draft.metadata["title"] = ": ".join(titles)
    names = {part.get("id"): text_at(part, "part-name") for part in root.iter("score-part")}
    for index, (part_id, measures) in enumerate(_parts(root)):
        draft.parts.append(names.get(part_id, ""))
        reader = PartReader(draft, index)
        for position, (label, content) in enumerate(measures):
            bar = draft.bar(position)
            bar.number = bar.number or label
            reader.read_measure(position, content)
    return draft


def _parts(root: Element) -> list[tuple[str | None, list[tuple[str, Element]]]]:
    """Each part's id, and the number and content of its measures."""
    if root.tag == "score-partwise":
        return [
            (part.get("id"), [(bar.get("number", ""), bar) for bar in part.iterfind("measure")])
            for part in root.iterfind("part")
        ]
    bars = root.findall("measure")
    found: dict[str | None, dict[int, Element]] = defaultdict(dict)
    for position, bar in enumerate(bars):
        for part in bar.iterfind("part"):
            found[part.get("id")][position] = part
    empty = root.makeelement("part")
    return [
        (name, [(bar.get("number", ""), content.get(i, empty)) for i, bar in enumerate(bars)])
        for name, content in found.items()
    ]
