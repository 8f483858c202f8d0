"""MuseScore's dynamics, tempo marks and other words as MEI."""

from ingest.files.xml import Element, text_at
from ingest.formats.mei.direction_writer import fill_text
from ingest.formats.musescore.notation.events import Conversion, Place
from ingest.formats.musescore.stated import is_derived
from ingest.formats.musescore.timing import C_NATURAL, is_visible
from scoregraph.elements import child
from scoregraph.theory.pitch import class_name

_TAGS = {
    "Dynamic": "dynam", "Tempo": "tempo", "RehearsalMark": "reh", "Fingering": "fing",
    "StaffText": "dir", "SystemText": "dir", "Expression": "dir", "PlayTechAnnotation": "dir",
    "InstrumentChange": "dir", "Marker": "dir", "Jump": "dir",
}  # fmt: skip
_LETTERS = {
    "dynamicPiano": "p", "dynamicMezzo": "m", "dynamicForte": "f", "dynamicRinforzando": "r",
    "dynamicSforzando": "s", "dynamicZ": "z", "dynamicNiente": "n", "space": " ",
    "accidentalFlat": "♭", "accidentalSharp": "♯", "accidentalNatural": "♮",
}  # fmt: skip
_GLYPHS = {
    "metNoteWhole": "\ueca2", "metNoteHalfUp": "\ueca3", "metNoteQuarterUp": "\ueca5",
    "metNote8thUp": "\ueca7", "metNote16thUp": "\ueca9", "metAugmentationDot": "\uecb7",
    "segno": "\ue047", "coda": "\ue048",
}  # fmt: skip
_PEDALS = {"keyboardPedalPed": "down", "keyboardPedalUp": "up"}


def write_words(conversion: Conversion, item: Element, place: Place) -> None:
    """Add a sign to its measure, if it is one that is printed."""
    # What an export has made of an analysis is drawn from the layers.
    if not is_visible(item) or is_derived(item):
        return
    measure, name = conversion.measures[place.measure], str(item.tag)
    at = {"staff": place.staff, "tstamp": conversion.beat(place)}
    if name == "Symbol" and (direction := _PEDALS.get(text_at(item, "name"))):
        child(measure, "pedal", dir=direction, **at)
    elif name == "Breath":
        child(measure, "caesura" if "caesura" in text_at(item, "symbol") else "breath", **at)
    elif name == "Harmony" and item.find("root") is not None:
        child(measure, "harm", _chord_symbol(item), place="above", **at)
    elif name == "FiguredBass":
        figures = child(child(measure, "harm", place="below", **at), "fb")
        for line in item.iterfind("FiguredBassItem"):
            child(figures, "f", _figure(line))
    elif name in _TAGS and (text := _words(item)):
        below = name in ("Dynamic", "Expression") or text_at(item, "style") == "Expression"
        side = text_at(item, "placement") or ("below" if below else "above")
        element = child(measure, _TAGS[name], place=side, **at)
        italic = text_at(item, "italic") == "1" or item.find("text//i") is not None
        upright = name in ("StaffText", "SystemText") and not below and not italic
        fill_text(element, text, style="normal" if upright else None)


def _words(item: Element) -> str:
    kind = text_at(item, "subtype")
    if item.tag == "Dynamic" and kind and kind != "other-dynamics":
        return kind
    return "" if (text := item.find("text")) is None else _plain(text).strip()


def _plain(element: Element) -> str:
    if element.tag == "sym":
        return (_LETTERS | _GLYPHS).get(element.text or "", "")
    inner = (_plain(own) + (own.tail or "") for own in element)
    return ("\n" if element.tag == "br" else element.text or "") + "".join(inner)


def _chord_symbol(harmony: Element) -> str:
    root, bass = (
        class_name(int(tpc) - C_NATURAL).replace("#", "♯").replace("b", "♭") if tpc else ""
        for tpc in (text_at(harmony, "root"), text_at(harmony, "base", "bass"))
    )
    return root + text_at(harmony, "name") + (f"/{bass}" if bass else "")


def _figure(line: Element) -> str:
    signs = {"1": "♭♭", "2": "♭", "3": "♮", "4": "♯", "5": "♯♯", "6": "+", "7": "\\", "8": "/"}
    prefix, suffix = (signs.get(text_at(line, end), "") for end in ("prefix", "suffix"))
    return prefix + text_at(line, "digit") + suffix
