"""The analysis in a MusicXML part: `<harmony>` for numerals, `<grouping>` for all else."""

import re
from dataclasses import replace

from ingest.annotations.dcml.labels import is_dcml
from ingest.annotations.label_text import NO_CHORD
from ingest.building.labels import MAIN_ROW, SECOND_ROW, FileLabel, Kind, row_of_colour
from ingest.files.xml import Element, text_at
from ingest.formats.musicxml.stated import MODEL_FOOTNOTE, root_name
from scoregraph.model.analysis import LEVELS
from scoregraph.theory.pitch import Key, accidental
from scoregraph.theory.symbols import is_symbol

MODEL_NOTES = {MAIN_ROW: MODEL_FOOTNOTE, SECOND_ROW: f"{MODEL_FOOTNOTE}, second row"}
"""The footnote of a model's label, or the `source` among a grouping's features."""
CAPTION = "analysis"
"""The `<level>` of words that only show what a grouping says."""

_REBUILT_ID = re.compile(r"(harmony|cadence)-\d+")
_DEGREES = ("I", "II", "III", "IV", "V", "VI", "VII")
_RAISED = {"harmonic minor": (7,), "melodic minor": (6, 7)}
_TRIADS: tuple[str, ...] = ("", "6", "64")
_SEVENTHS: tuple[str, ...] = ("7", "65", "43", "2")
_KINDS = {
    "major": ("I", _TRIADS, ""), "minor": ("i", _TRIADS, ""),
    "augmented": ("I+", _TRIADS, ""), "diminished": ("io", _TRIADS, ""),
    "dominant": ("I", _SEVENTHS, ""), "major-seventh": ("IM", _SEVENTHS, ""),
    "minor-seventh": ("i", _SEVENTHS, ""), "diminished-seventh": ("io", _SEVENTHS, ""),
    "augmented-seventh": ("I+", _SEVENTHS, ""), "half-diminished": ("i%", _SEVENTHS, ""),
    "major-minor": ("iM", _SEVENTHS, ""),
    "major-sixth": ("I", _TRIADS, "+6"), "minor-sixth": ("i", _TRIADS, "+6"),
    "dominant-ninth": ("I", _SEVENTHS, "9"), "major-ninth": ("IM", _SEVENTHS, "9"),
    "minor-ninth": ("i", _SEVENTHS, "9"), "dominant-11th": ("I", _SEVENTHS, "11"),
    "major-11th": ("IM", _SEVENTHS, "11"), "minor-11th": ("i", _SEVENTHS, "11"),
    "dominant-13th": ("I", _SEVENTHS, "13"), "major-13th": ("IM", _SEVENTHS, "13"),
    "minor-13th": ("i", _SEVENTHS, "13"), "suspended-second": ("I", _TRIADS, "^2"),
    "suspended-fourth": ("I", _TRIADS, "4"), "power": ("I", _TRIADS, "-3"),
}  # fmt: skip
"""Each kind on the first degree as DCML writes it, with its figures and its changes."""
_NAMED = {"Italian": "It", "French": "Fr", "German": "Ger", "Neapolitan": "N"}


def harmony_label(harmony: Element, signature: Key) -> FileLabel | None:
    """The numeral of a `<harmony>`, or `None` for a chord symbol. `signature` is the part's key."""
    key, kind = None, harmony.find("kind")
    shown = "" if kind is None else kind.get("text", "")
    if harmony.find("numeral") is not None:
        key = _numeral_key(harmony, signature)
        text = _numerals(harmony)
    elif text_at(harmony, "kind") == "other" and (root := root_name(harmony)):
        # MuseScore takes the first letter of `Ger` or `C.I` for a root.
        text = root + shown if is_dcml(root + shown) else harmony.findtext("function") or ""
    elif text_at(harmony, "kind") in ("none", "other"):
        text = (harmony.findtext("function") or "") + shown
    elif harmony.find("root/root-step[@text='']") is not None:
        text = shown
    else:
        text = harmony.findtext("function") or ""
    if not text.strip() or (text.strip() != NO_CHORD and is_symbol(text)):
        return None
    label = FileLabel("harmony", text.strip(), key=key, source=harmony)
    return _marked(label, text_at(harmony, "footnote"), harmony.get("color", ""))


def grouping_label(grouping: Element) -> FileLabel | None:
    """What a `<grouping>` says of a cadence or of form, or `None` if it is about other things."""
    features = {found.get("type"): found.text or "" for found in grouping.iterfind("feature")}
    kind: Kind
    if level := next((level for level in LEVELS if level in features), None):
        event = {"start": "start", "stop": "end"}.get(grouping.get("type", ""), "arrival")
        kind, text = "form", f"{event} {level} {features[level]}".strip()
    elif "cadence" in features:
        kind, text = "cadence", features["cadence"].strip()
    elif "harmony" in features:
        kind, text = "exact", features["harmony"].strip()
    else:
        return None
    return _marked(FileLabel(kind, text, source=grouping), features.get("source", ""), "")


def direction_label(direction: Element) -> FileLabel | None:
    """A numeral or a cadence that a rebuilt score has as words, or else a caption."""
    words = direction.find("direction-type/words[@id]")
    if words is None or not (found := _REBUILT_ID.fullmatch(words.get("id", ""))):
        return _caption_label(direction)
    kind: Kind = "harmony" if found[1] == "harmony" else "cadence"
    label = FileLabel(kind, (words.text or "").strip(), source=direction)
    return _marked(label, text_at(direction, "footnote"), "")


def _caption_label(direction: Element) -> FileLabel | None:
    """An empty label for words that show a grouping, so that they go when it goes."""
    kinds: dict[str, Kind] = {f"{CAPTION}: cadence": "cadence", f"{CAPTION}: form": "form"}
    if (kind := kinds.get(direction.findtext("level") or "")) is None:
        return None
    marked = _marked(FileLabel(kind, "", source=direction), text_at(direction, "footnote"), "")
    return replace(marked, predicted=False)


def _marked(label: FileLabel, note: str, colour: str) -> FileLabel:
    noted = next((row for row, own in MODEL_NOTES.items() if own == note), None)
    row = noted or row_of_colour(colour)
    return replace(label, predicted=True, row=row) if row else label


def _numeral_key(harmony: Element, signature: Key) -> Key:
    if (own := harmony.find("numeral/numeral-key")) is None:
        return signature
    minor = "minor" in text_at(own, "numeral-mode")
    return Key.of_signature(int(text_at(own, "numeral-fifths") or 0), minor=minor)


def _numerals(harmony: Element) -> str:
    """V of ii is two chords in one `<harmony>`."""
    chords: list[list[Element]] = []
    for element in harmony:
        if element.tag == "numeral":
            chords.append([])
        if chords:
            chords[-1].append(element)
    return "/".join(_numeral(numeral, details) for numeral, *details in chords)


def _numeral(numeral: Element, details: list[Element]) -> str:
    parts = {element.tag: (element.text or "").strip() for element in details}
    kind, step = parts.get("kind", ""), text_at(numeral, "numeral-root")
    inversion = int(parts["inversion"]) if parts.get("inversion", "").isdecimal() else 0
    if kind in _NAMED:
        figures = _SEVENTHS if kind in ("French", "German") else _TRIADS
        return _NAMED[kind] + (figures[inversion] if 0 < inversion < len(figures) else "")
    form, figures, changes = _KINDS.get(kind, ("", (), ""))
    if step not in list("1234567") or inversion >= len(figures):
        # Without a kind, the printed text is all that there is.
        printed = [numeral.find("numeral-root"), *details]
        return "".join(e.get("text", "") for e in printed if e is not None) or f"{step}?"
    alter = round(float(text_at(numeral, "numeral-alter") or 0))
    alter += int(step) in _RAISED.get(text_at(numeral, "numeral-key/numeral-mode"), ())
    name = _DEGREES[int(step) - 1]
    changes += "".join(_change(element) for element in details if element.tag == "degree")
    text = accidental(alter) + (name.lower() if form[0] == "i" else name) + form[1:]
    return text + figures[inversion] + (f"({changes})" if changes else "")


def _change(degree: Element) -> str:
    sign = {"add": "+", "subtract": "-"}.get(text_at(degree, "degree-type"), "")
    alter = 0 if sign == "-" else round(float(text_at(degree, "degree-alter") or 0))
    return sign + accidental(alter) + text_at(degree, "degree-value")
