"""The analysis in a MuseScore staff: Roman numerals, and hidden text for what they cannot say."""

from dataclasses import replace

from ingest.annotations.dcml.labels import is_dcml
from ingest.annotations.label_text import NO_CHORD
from ingest.building.labels import FileLabel, Kind, row_of_colour
from ingest.files.xml import Element, text_at
from ingest.formats.musescore.stated import NASHVILLE, colour_of, harmony_symbol
from scoregraph.theory.symbols import is_symbol

HIDDEN_TEXTS: dict[Kind, str] = {
    "exact": "Scoregraph harmony: ",
    "cadence": "Scoregraph cadence: ",
    "form": "Scoregraph form: ",
}
"""How the staff texts start that belong to an analysis."""


def staff_label(element: Element) -> FileLabel | None:
    """The label of a `<Harmony>` or a `<StaffText>`. `None` for chord symbols and other words."""
    label = _numeral(element) if element.tag == "Harmony" else _hidden_text(element)
    if label is None:
        return None
    row = row_of_colour(colour_of(element))
    return replace(label, predicted=True, row=row) if row else label


def _numeral(harmony: Element) -> FileLabel | None:
    # Since MuseScore 4.6, the name and the root stand in a `<harmonyInfo>`.
    text = text_at(harmony, "name", "harmonyInfo/name")
    kind = text_at(harmony, "harmonyType")
    if harmony.find(".//root") is not None:
        # MuseScore takes the first letter of `Ger` or `C.I` for a root.
        text = harmony_symbol(harmony) if text else ""
        return FileLabel("harmony", text, source=harmony) if is_dcml(text) else None
    if not text or kind == NASHVILLE or (text != NO_CHORD and is_symbol(text)):
        return None
    return FileLabel("harmony", text, source=harmony)


def _hidden_text(element: Element) -> FileLabel | None:
    text = text_at(element, "text")
    for kind, start in HIDDEN_TEXTS.items():
        if text.startswith(start):
            return FileLabel(kind, text.removeprefix(start), source=element)
    return None
