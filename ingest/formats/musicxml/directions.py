"""MusicXML's words, signs and `<sound>` values that tell the order and the tempo of playing."""

from ingest.building.directions import CODA, SEGNO, Direction, glyph
from ingest.building.draft import Draft, Time
from ingest.building.values import first_number
from ingest.files.xml import Element, text_at
from ingest.tempo.words import metronome_text
from scoregraph.model.meter import Jump

_SOUNDS: dict[str, Jump] = {
    "segno": "segno", "coda": "coda", "tocoda": "to coda", "fine": "fine", "dacapo": "da capo",
    "dalsegno": "dal segno",
}  # fmt: skip
_VALUES = ("long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th")
_BEATS = {name: 16 / 2**index for index, name in enumerate(_VALUES)}
_DOUBLE_BARS = ("light-light", "light-heavy", "heavy-light", "heavy-heavy")


def read_direction(draft: Draft, direction: Element, bar: int, position: Time) -> None:
    """The pieces of one `<direction>` are one text, as in "D.S. al" and a coda sign."""
    pieces = ["".join(map(_piece, own)) for own in direction.iterfind("direction-type")]
    sound = direction.find("sound")
    has_tempo = sound is not None and "tempo" in sound.attrib
    draft.add_words(bar, position, " ".join(pieces), is_tempo=has_tempo)
    if sound is not None:
        read_sound(draft, sound, bar, position)


def read_sound(draft: Draft, sound: Element, bar: int, position: Time) -> None:
    """What a `<sound>` tells a program to play."""
    if rate := first_number(sound.get("tempo")):
        draft.directions.append(Direction(bar, position, playback=rate))
    for attribute, sign in _SOUNDS.items():
        if (name := sound.get(attribute, "no")) != "no":
            draft.directions.append(Direction(bar, position, sign=sign, name=name))


def read_barline_signs(draft: Draft, barline: Element, bar: int, position: Time) -> None:
    """All but its repeat sign and its ending."""
    if text_at(barline, "bar-style") in _DOUBLE_BARS:
        draft.directions.append(Direction(bar, position, sign="double bar"))
    if barline.find("fermata") is not None:
        draft.directions.append(Direction(bar, position, sign="fermata"))
    if barline.find("repeat[@after-jump='yes']") is not None:
        draft.directions.append(Direction(bar, position, sign="con repetizione"))
    for tag, sign in {"segno": SEGNO, "coda": CODA}.items():
        if barline.find(tag) is not None or barline.get(tag):
            draft.add_words(bar, position, sign)


def _piece(element: Element) -> str:
    if element.get("print-object") == "no":
        return ""
    if element.tag == "words":
        return element.text or ""
    if element.tag == "rehearsal":
        return f" {element.text or ''} "
    if element.tag == "metronome":
        return f" {_metronome(element)} "
    return glyph(element.text or "" if element.tag == "symbol" else str(element.tag))


def _metronome(mark: Element) -> str:
    beat, count = _BEATS.get(text_at(mark, "beat-unit")), first_number(mark.findtext("per-minute"))
    if not beat or not count:
        return ""
    dots = len(mark.findall("beat-unit-dot"))
    return metronome_text(beat * (2 - 0.5**dots), count)
