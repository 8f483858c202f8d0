"""Labels in MEI: a `<harm>` for each numeral, a `<dir>` for a cadence, an `<annot>` for form."""

from collections.abc import Sequence

from ingest.building.labels import MODEL_COLOURS, SECOND_ROW, Anchor, FileLabel
from ingest.building.stated import DERIVED
from ingest.editing.editor import Movement, XmlEditor, decimal
from ingest.editing.stated import Addition, MotifName, NewKey, NewStack, NewSymbol
from ingest.editing.xml_text import tag, text
from ingest.files.xml import Element
from ingest.formats.mei.events import BESIDE, PREDICTED
from ingest.notation.stacks import LINE_FIGURE

_SIGNS = str.maketrans({"b": "♭", "#": "♯", "n": "♮"})


class MeiEditor(XmlEditor):
    """The labels are the last control events of their measures."""

    def _add(self, movement: Movement, label: FileLabel) -> None:
        # One `<annot>` has both the start and the end of a phrase or section.
        if label.kind == "form" and label.text.startswith("end"):
            return
        anchor = movement.anchors_on_staff(label.ticks, label.place)[0]
        measure = anchor.source.getparent()
        prefix, words = self._xml.prefix(measure), text(label.text)
        types: list[str] = [label.kind]
        attributes = _position(movement, anchor, label.ticks)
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

    def _add_stated(self, movement: Movement, added: Sequence[Addition]) -> None:
        # A figure's own line reaches over the later bass notes.
        for new in (x for x in added if not (isinstance(x, NewStack) and x.continues)):
            anchor = movement.anchors_on_staff(new.ticks, new.place)[0]
            measure = anchor.source.getparent()
            prefix, attributes = self._xml.prefix(measure), _position(movement, anchor, new.ticks)
            name, types = "harm", []
            if new.derived:
                types.append(DERIVED)
            if new.predicted:
                types.append(PREDICTED)
            if isinstance(new, NewStack):
                content = tag(f"{prefix}fb", *_figures(movement, anchor, new, prefix))
            else:
                assert isinstance(new, NewSymbol | NewKey | MotifName)
                content = text(new.text)
            if isinstance(new, NewKey):
                name, types = "dir", ["keys", *types]
            elif isinstance(new, MotifName):
                name, types = "dir", ["motif", *types]
            attributes |= {
                "place": "above" if isinstance(new, NewSymbol | MotifName) else "below",
                "type": " ".join(types) or None,
                "n": DERIVED if new.beside else None,
                "color": new.colour,
            }
            self._xml.append(measure, tag(prefix + name, content, **attributes))

    def _is_key(self, element: Element) -> bool:
        return element.tag == "dir" and "keys" in element.get("type", "").split()

    def _is_motif_name(self, element: Element) -> bool:
        is_ours = element.tag == "dir" and (element.text or "").startswith("motif ")
        return is_ours and "motif" in element.get("type", "").split()


def _figures(movement: Movement, anchor: Anchor, stack: NewStack, prefix: str) -> list[str]:
    is_long = stack.last_note_ticks > stack.ticks
    end = _stamp_of_note(movement, anchor, stack.last_note_ticks) if is_long else None
    return [
        tag(
            f"{prefix}f",
            "" if row == LINE_FIGURE else text(row.translate(_SIGNS)),
            extender="true" if is_long or row == LINE_FIGURE else None,
            tstamp2=end,
        )
        for row in stack.rows
    ]


def _position(movement: Movement, anchor: Anchor, ticks: int) -> dict[str, object]:
    staff = anchor.source
    number = staff.get("n") or staff.getparent().findall("staff").index(staff) + 1
    return {"staff": number, "tstamp": _beat(movement, anchor, ticks)}


def _beat(movement: Movement, anchor: Anchor, ticks: int) -> str:
    return decimal(1 + (movement.time(ticks) - movement.time_of(anchor)) / anchor.unit)


def _end(movement: Movement, start: Anchor, ticks: int) -> str:
    """Such as `7m+5`, for the barline after seven more measures of four beats."""
    return _stamp(movement, start, movement.anchors_on_staff(ticks - 1, start.place)[0], ticks)


def _stamp_of_note(movement: Movement, start: Anchor, ticks: int) -> str:
    """The same for a time at which something starts, so that a downbeat is `8m+1`."""
    return _stamp(movement, start, movement.anchors_on_staff(ticks, start.place)[0], ticks)


def _stamp(movement: Movement, start: Anchor, last: Anchor, ticks: int) -> str:
    # A repeat sign inside a `<measure>` makes two bars of it.
    spanned = (a for a in movement.draft.anchors if start.bar <= a.bar <= last.bar)
    measures = {a.bar: a.source.getparent() for a in spanned}
    return f"{len(set(measures.values())) - 1}m+{_beat(movement, last, ticks)}"
