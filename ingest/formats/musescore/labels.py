"""The analysis in a MuseScore staff: Roman numerals, and hidden text for what they cannot say."""

from dataclasses import replace

from ingest.building.labels import FileLabel, Kind, row_of_colour
from ingest.files.xml import Element, text_at

HIDDEN_TEXTS: dict[Kind, str] = {
    "exact": "Scoregraph harmony: ",
    "cadence": "Scoregraph cadence: ",
    "form": "Scoregraph form: ",
}
"""How the staff texts start that belong to an analysis."""


def staff_label(element: Element) -> FileLabel | None:
    """The label of a `<Harmony>` or a `<StaffText>`. `None` for chord symbols and other words."""
    label = _numeral(element) if element.tag == "Harmony" else _hidden_text(element)
    if label is None or (colour := element.find("color")) is None:
        return label
    row = row_of_colour("".join(f"{int(colour.get(part, 0)):02X}" for part in "rgb"))
    return replace(label, predicted=True, row=row) if row else label


def _numeral(harmony: Element) -> FileLabel | None:
    # Since MuseScore 4.6, the name and the root stand in a `<harmonyInfo>`.
    text = text_at(harmony, "name", "harmonyInfo/name")
    is_nashville = text_at(harmony, "harmonyType") == "2"
    if not text or text == "N.C." or is_nashville or harmony.find(".//root") is not None:
        return None
    return FileLabel("harmony", text, source=harmony)


def _hidden_text(element: Element) -> FileLabel | None:
    text = text_at(element, "text")
    for kind, start in HIDDEN_TEXTS.items():
        if text.startswith(start):
            return FileLabel(kind, text.removeprefix(start), source=element)
    return None
