"""ABC's tempo field, its parts, and the decorations that are jumps."""

import re
from fractions import Fraction

from ingest.building.directions import CODA, SEGNO, Expansion
from ingest.building.draft import Draft
from ingest.building.values import first_number
from ingest.formats.abc.text import plain_text
from ingest.tempo.words import metronome_text

JUMP_WORDS = {
    "segno": SEGNO, "coda": CODA, "fine": "Fine", "dacoda": "To Coda", "D.S.": "D.S.",
    "D.C.": "D.C.", "dacapo": "D.C.", "D.C.alfine": "D.C. al Fine", "D.C.alcoda": "D.C. al Coda",
    "D.S.alfine": "D.S. al Fine", "D.S.alcoda": "D.S. al Coda",
}  # fmt: skip
"""What each decoration prints."""

_BEATS = re.compile(r"((?:\d++/\d++\s*)+)=\s*(\d+)")
_MOST_PARTS = 1000


def tempo_text(field: str, unit: Fraction) -> str:
    """`3/8=60`, `"Adagio"`, and `120` of older files, which counts notes of `unit` quarters."""
    words, rest = re.findall(r'"([^"]*)"', field[:200]), re.sub(r'"[^"]*"', "", field[:200])
    if beats := _BEATS.search(rest):
        beat, count = 4 * sum(map(first_number, beats[1].split())), first_number(beats[2])
    else:
        beat, count = float(unit), first_number(rest.rpartition("=")[2])
    return plain_text(" ".join([*words, metronome_text(beat, count) if count else rest]))


def read_parts(draft: Draft, field: str) -> None:
    """Give the draft the order of a header's `P:`, such as `A2(BC)3`, once it has its measures."""
    starts = {
        found.name: found.bar + (found.position > 0)
        for found in reversed(draft.directions)
        if found.sign == "part"
    }
    if not field or not starts:
        return
    names = _listed(field)
    if not names or not set(names) <= set(starts):
        draft.remark("An order of parts that cannot be read is left out", 0)
        return
    bounds = sorted({*starts.values(), len(draft.bars)})
    stops = dict(zip(bounds, [*bounds[1:], bounds[-1]], strict=True))
    sections = [range(starts[name], stops[starts[name]]) for name in names]
    draft.expansion = Expansion([range(bounds[0]), *sections], with_repeats=True)


def _listed(field: str) -> str:
    """The letters written out, or nothing for a field that is no order."""
    text = re.sub(r"[\s.]", "", field)
    while len(text) <= _MOST_PARTS:
        found = re.search(r"([A-Z])(\d\d?)|\(([A-Z]*)\)(\d?\d?)", text)
        if found is None:
            return text if re.fullmatch("[A-Z]+", text) else ""
        letters = (found[1] or found[3]) * int(found[2] or found[4] or 1)
        text = text[: found.start()] + letters + text[found.end() :]
    return ""
