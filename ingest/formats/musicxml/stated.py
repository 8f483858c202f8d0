"""MusicXML's `<figured-bass>`, and the chord symbol of a `<harmony>`."""

from ingest.building.figure_text import parse_row
from ingest.building.labels import row_of_colour
from ingest.building.stated import DERIVED, DERIVED_COLOUR, Row
from ingest.files.text import number
from ingest.files.xml import Element, text_at
from scoregraph.errors import InputError
from scoregraph.theory.pitch import accidental, class_name, tpc_of
from scoregraph.theory.symbols import DEGREES, NO_CHORD, is_symbol, parse_symbol

MODEL_FOOTNOTE = "model"

SUFFIXES = {
    "major": "", "minor": "m", "augmented": "+", "diminished": "dim", "dominant": "7",
    "major-seventh": "maj7", "minor-seventh": "m7", "diminished-seventh": "dim7",
    "augmented-seventh": "+7", "half-diminished": "m7b5", "major-minor": "mmaj7",
    "major-sixth": "6", "minor-sixth": "m6", "dominant-ninth": "9", "major-ninth": "maj9",
    "minor-ninth": "m9", "dominant-11th": "11", "major-11th": "maj11", "minor-11th": "m11",
    "dominant-13th": "13", "major-13th": "maj13", "minor-13th": "m13",
    "suspended-second": "sus2", "suspended-fourth": "sus4", "power": "5", "pedal": "5(no5)",
    "Neapolitan": "", "Italian": "7(no5)", "French": "7(b5)", "German": "7", "Tristan": "m7b5",
    # These are not in the standard, but music21 and Wikifonia write them.
    "dominant-seventh": "7", "half-diminished-seventh": "m7b5", "minor-major": "mmaj7",
    "minor-major-seventh": "mmaj7", "augmented-major-seventh": "+maj7", "augmented-ninth": "9(#5)",
    "augmented-dominant-ninth": "9(#5)", "suspended-fourth-seventh": "7sus4",
    "seventh-flat-five": "7(b5)",
}  # fmt: skip
"""What each `<kind>` is after the root of a symbol."""

_SIGNS = {
    "sharp": "#", "flat": "b", "natural": "n", "double-sharp": "##", "sharp-sharp": "##",
    "flat-flat": "bb", "double-flat": "bb", "plus": "+", "cross": "+", "slash": "/",
    "back-slash": "\\", "backslash": "\\", "vertical": "|",
}  # fmt: skip


def is_derived(element: Element) -> bool:
    """Whether a `<harmony>` or a `<figured-bass>` is marked as showing an analysis."""
    note, colour = text_at(element, "footnote"), element.get("color", "")
    is_coloured = row_of_colour(colour) or colour.upper()[-6:] == DERIVED_COLOUR[1:]
    return bool(is_coloured) or note.partition(",")[0] in (MODEL_FOOTNOTE, DERIVED)


def figure_rows(figured_bass: Element) -> tuple[Row, ...]:
    """From the top down."""
    return tuple(map(_row, figured_bass.iterfind("figure")))


def _row(figure: Element) -> Row:
    prefix, digits, suffix = (text_at(figure, tag) for tag in ("prefix", "figure-number", "suffix"))
    before, after = _SIGNS.get(prefix, prefix), _SIGNS.get(suffix, suffix)
    if before in ("/", "\\", "|"):
        before, after = after, before
    extend = figure.find("extend")
    row = parse_row(before + digits + after, line=extend is not None)
    ends_here = extend is not None and extend.get("type") == "stop"
    return Row(row.figures) if row.figures and ends_here else row


def root_name(harmony: Element) -> str:
    """Such as `Bb`. Empty if the `<harmony>` has no root, or hides it."""
    step = harmony.find("root/root-step")
    return "" if step is None or step.get("text") == "" else _note_name(harmony, "root")


def _note_name(harmony: Element, tag: str) -> str:
    alter = round(number(text_at(harmony, f"{tag}/{tag}-alter") or "0"))
    if abs(alter) > 2:
        raise InputError(f"a {tag} cannot be altered by {alter}.")
    return class_name(tpc_of(text_at(harmony, f"{tag}/{tag}-step"), alter))


def harmony_symbol(harmony: Element) -> str | None:
    """The symbol as it is printed, if that says what its kind and degrees do, or else by these.

    `None` for a `<harmony>` that is no chord symbol.
    """
    kind, element = text_at(harmony, "kind"), harmony.find("kind")
    shown = "" if element is None else element.get("text", "")
    if kind in ("none", "other") and not root_name(harmony) and is_symbol(shown):
        return shown
    if kind == "none":
        return NO_CHORD
    if harmony.find("root") is None:
        return None
    root = _note_name(harmony, "root")
    printed = root + (f"({shown})" if shown[:1] in ("b", "#") else shown)
    if kind in SUFFIXES:
        text = _with_degrees(root + SUFFIXES[kind], harmony)
    else:
        text = _with_degrees(printed if shown or kind == "other" else root + kind, harmony)
    if shown and is_symbol(printed) and _tones(printed) == _tones(text):
        text = printed
    bass = _bass(harmony, text)
    return text if bass in ("", root) else f"{text}/{bass}"


def _tones(text: str) -> tuple[int, ...]:
    symbol = parse_symbol(text)
    return () if symbol is None else (symbol.root, *sorted(symbol.tones))


def _with_degrees(text: str, harmony: Element) -> str:
    changes = [_change(degree, text) for degree in harmony.iterfind("degree")]
    return f"{text}({','.join(changes)})" if changes else text


def _change(degree: Element, chord: str) -> str:
    """An added degree counts from a dominant chord, and an altered one from what the kind has."""
    value, kind = int(text_at(degree, "degree-value")), text_at(degree, "degree-type")
    alter = round(number(text_at(degree, "degree-alter") or "0"))
    if value not in DEGREES or abs(alter) > 1:
        raise InputError(f"no chord has the degree {value}, altered by {alter}.")
    if kind == "subtract":
        return f"no{value}"
    root, *tones = _tones(chord)
    gaps = [tone - root - DEGREES[value] for tone in tones]
    own = next((gap // 7 for gap in gaps if gap % 7 == 0), None)
    if kind == "alter":
        return accidental(max(-1, min(alter + (own or 0), 1))) + str(value)
    return ("" if alter and own is None else "add") + accidental(alter) + str(value)


def _bass(harmony: Element, text: str) -> str:
    if harmony.find("bass") is not None:
        return _note_name(harmony, "bass")
    inversion, symbol = text_at(harmony, "inversion"), parse_symbol(text)
    if symbol and inversion.isdecimal() and int(inversion) < len(symbol.tones):
        return class_name(symbol.tones[int(inversion)])
    return ""
