"""MEI's tempo marks, repeat marks, words and expansions."""

from collections.abc import Iterator, Mapping

from ingest.building.directions import CODA, SEGNO, Direction, Expansion, glyph
from ingest.building.draft import Draft, Time
from ingest.building.jump_words import instruction_in
from ingest.building.values import first_number
from ingest.files.xml import Element
from ingest.tempo.words import metronome_in, metronome_text
from scoregraph.elements import XML_ID
from scoregraph.model.meter import Jump, Meter

_SIGNS = {"segno": SEGNO, "coda": CODA}
_JUMPS: dict[str, Jump] = {"daCapo": "da capo", "dalSegno": "dal segno", "fine": "fine"}
_CODES = {"U+E047": SEGNO, "U+E048": CODA}
_DEEPEST, _MOST_SECTIONS = 50, 200_000
"""Beyond these, an expansion names itself or grows without end."""


def read_direction(draft: Draft, event: Element, bar: int, position: Time, meter: Meter) -> None:
    """A `<dir>`, `<reh>`, `<repeatMark>` or `<tempo>`, or the tempo of a `<scoreDef>`.

    A repeat mark's `coda` may be the place to leave for it, so it is read like the printed sign.
    """
    text = "" if event.tag == "scoreDef" else _text(event)
    function = event.get("func", "") if event.tag == "repeatMark" else ""
    if function in _JUMPS:
        draft.directions.append(Direction(bar, position, sign=_JUMPS[function]))
    elif function in _SIGNS and instruction_in(text[:200]).sign != "to coda":
        text = _SIGNS[function]
    if (count := first_number(event.get("mm"))) and metronome_in(text) is None:
        beat = 4 / (first_number(event.get("mm.unit")) or meter.denominator)
        text += " " + metronome_text(beat * (2 - 0.5 ** first_number(event.get("mm.dots"))), count)
    draft.add_words(bar, position, text, is_tempo=event.tag == "tempo")
    microseconds = first_number(event.get("midi.mspb"))
    if rate := 60e6 / microseconds if microseconds else first_number(event.get("midi.bpm")):
        draft.directions.append(Direction(bar, position, playback=rate))


def _text(element: Element) -> str:
    if element.tag == "symbol":
        name = element.get("glyph.name", "")
        return f" {_CODES.get(element.get('glyph.num', '')) or glyph(name)}"
    inner = (_text(own) + (own.tail or "") for own in element)
    return (" " if element.tag == "lb" else element.text or "") + "".join(inner)


def read_expansion(draft: Draft, score: Element, bars: Mapping[Element, range]) -> None:
    """Of several expansions in a section, the first counts. `bars` are those of each measure."""
    if score.find(".//expansion") is None or score.tag != "score":
        return
    named = {element.get(XML_ID): element for element in score.iter("section", "ending", "measure")}
    budget = _MOST_SECTIONS

    def played(element: Element, depth: int) -> Iterator[range]:
        nonlocal budget
        if (budget := budget - 1) < 0 or depth > _DEEPEST:
            raise LookupError
        if element.tag == "measure":
            yield bars[element]
            return
        expansion = element.find("expansion")
        names = [] if expansion is None else expansion.get("plist", "").split()
        inner = [named[name.rpartition("#")[2]] for name in names]
        for own in inner or element.iterchildren("section", "ending", "measure"):
            yield from played(own, depth + 1)

    try:
        draft.expansion = Expansion(list(played(score, 0)))
    except LookupError:
        draft.remark("An <expansion> that cannot be read is left out", 0)
