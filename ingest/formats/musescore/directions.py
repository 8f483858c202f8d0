"""MuseScore's jumps, markers, tempo marks and other words."""

from ingest.building.directions import END_OF_BAR, Direction, LabelledJump, glyph, labelled_signs
from ingest.building.draft import Draft, Time
from ingest.building.values import first_number
from ingest.files.xml import Element, text_at
from ingest.formats.musescore.timing import is_visible
from ingest.formats.musescore.walk import Walk

WORDS = ("Tempo", "StaffText", "SystemText", "RehearsalMark", "Expression")


def read_words(draft: Draft, element: Element, bar: int, position: Time) -> None:
    """One of the `WORDS`. MuseScore counts a tempo in quarters a second."""
    if is_visible(element):
        draft.add_words(bar, position, _text(element), is_tempo=element.tag == "Tempo")
    if rate := first_number(element.findtext("tempo")):
        draft.directions.append(Direction(bar, position, playback=60 * rate))


def read_jumps(walk: Walk) -> None:
    """These, double bars and the headings in frames, which the first staff carries for all."""
    draft, markers, jumps = walk.draft, list[tuple[int, str]](), list[LabelledJump]()
    for bar, measure in enumerate(walk.staves[0].measures if walk.staves else ()):
        element = measure.element
        markers += [(bar, text_at(marker, "label")) for marker in element.iter("Marker")]
        for jump in element.iter("Jump"):
            labels = (text_at(jump, name) for name in ("jumpTo", "playUntil", "continueAt"))
            jumps.append(LabelledJump(bar, *labels))
            draft.add_words(bar, END_OF_BAR, _text(jump))
            if text_at(jump, "playRepeats") == "1":
                draft.directions.append(Direction(bar, END_OF_BAR, sign="con repetizione"))
        if {"double", "end"} & {x.text for x in element.iterfind("voice/BarLine/subtype")}:
            draft.directions.append(Direction(bar, END_OF_BAR, sign="double bar"))
        frame = element.getprevious()
        if bar and frame is not None and frame.tag != "Measure":
            for heading in frame.iterfind("Text"):
                draft.add_words(bar, 0, _text(heading))
    draft.directions += labelled_signs(markers, jumps)


def _text(element: Element) -> str:
    return "" if (text := element.find("text")) is None else _plain(text)


def _plain(element: Element) -> str:
    if element.tag == "sym":
        return glyph(element.text or "")
    inner = (_plain(own) + (own.tail or "") for own in element)
    return (" " if element.tag == "br" else element.text or "") + "".join(inner)
