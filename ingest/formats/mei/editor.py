"""Labels in MEI: a `<harm>` for each numeral, a `<dir>` for a cadence, an `<annot>` for form."""

from ingest.building.labels import MODEL_COLOURS, SECOND_ROW, Anchor, FileLabel
from ingest.editing.editor import Movement, XmlEditor, decimal
from ingest.editing.xml_text import tag, text
from ingest.formats.mei.events import BESIDE, PREDICTED


class MeiEditor(XmlEditor):
    """The labels are the last control events of their measures."""

    def _add(self, movement: Movement, label: FileLabel) -> None:
        # One `<annot>` has both the start and the end of a phrase or section.
        if label.kind == "form" and label.text.startswith("end"):
            return
        anchor = movement.anchors_on_staff(label.ticks, label.place)[0]
        staff, measure = anchor.source, anchor.source.getparent()
        prefix, words = self._xml.prefix(measure), text(label.text)
        types: list[str] = [label.kind]
        attributes = {
            "staff": staff.get("n") or measure.findall("staff").index(staff) + 1,
            "tstamp": _beat(movement, anchor, label.ticks),
        }
        if label.kind == "form":
            event, _, rest = label.text.partition(" ")
            name, words = "annot", text(rest)
            if event == "arrival":
                types.append("arrival")
            if label.until_ticks is not None:
                attributes["tstamp2"] = _end(movement, anchor, label.until_ticks)
        elif label.kind == "exact":
            name, types = "annot", ["harmony"]
        else:
            name = "harm" if label.kind == "harmony" else "dir"
            attributes["place"] = "below" if label.kind == "harmony" else "above"
            # Verovio gives each `n` a line of its own, apart from figured bass and chord symbols.
            attributes["n"] = f"{label.kind}{label.row}"
            if label.predicted:
                colour = MODEL_COLOURS[label.row]
                words = tag(f"{prefix}rend", words, color=colour, fontstyle="italic")
        if label.predicted:
            types += [PREDICTED, BESIDE] if label.row == SECOND_ROW else [PREDICTED]
        self._xml.append(measure, tag(prefix + name, words, type=" ".join(types), **attributes))


def _beat(movement: Movement, anchor: Anchor, ticks: int) -> str:
    return decimal(1 + (movement.time(ticks) - movement.time_of(anchor)) / anchor.unit)


def _end(movement: Movement, start: Anchor, ticks: int) -> str:
    """Such as `7m+5`, for the barline after seven more measures of four beats."""
    last = movement.anchors_on_staff(ticks - 1, start.place)[0]
    # A repeat sign inside a `<measure>` makes two bars of it.
    spanned = (a for a in movement.draft.anchors if start.bar <= a.bar <= last.bar)
    measures = {a.bar: a.source.getparent() for a in spanned}
    return f"{len(set(measures.values())) - 1}m+{_beat(movement, last, ticks)}"
