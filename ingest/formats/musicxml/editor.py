"""Labels in MusicXML: a `<harmony>` for each numeral, and a `<grouping>` for cadences and form.

A numeral is the `text` of a `<kind>` of `none`, after an empty `<function>`. That is valid in every
version, and music21 and Verovio both read it. music21 cannot load a file with a `<numeral>`, and
Verovio shows nothing for the text of a `<function>`.
"""

from collections.abc import Iterator, Sequence

from ingest.annotations.plain_labels import FORM
from ingest.building.labels import MAIN_ROW, MODEL_COLOURS, SECOND_ROW, Anchor, FileLabel
from ingest.editing.editor import Movement, XmlEditor, decimal
from ingest.editing.stated import Addition, MotifName, NewKey, NewStack, NewSymbol
from ingest.editing.xml_text import tag, text
from ingest.files.xml import Element
from ingest.formats.musicxml.labels import CAPTION, MODEL_NOTES
from ingest.formats.musicxml.stated_markup import figured_bass, harmony

_GROUPING_TYPES = {"start": "start", "arrival": "single", "end": "stop"}
_KEY_LEVEL, _MOTIF_LEVEL = f"{CAPTION}: key", f"{CAPTION}: motif"


class MusicXmlEditor(XmlEditor):
    """For partwise and timewise files alike."""

    def _add(self, movement: Movement, label: FileLabel) -> None:
        anchor, offset = _anchor(movement, label.ticks, label.place)
        if label.kind == "harmony":
            elements = [_harmony(label, anchor, offset)]
        else:
            elements = [_grouping(label, offset), _caption(label, offset)]
        for markup in filter(None, elements):
            self._insert(anchor, markup)

    def _add_stated(self, movement: Movement, added: Sequence[Addition]) -> None:
        at_notes: dict[tuple[Element, bool], tuple[Anchor, list[NewStack]]] = {}
        for new in added:
            if isinstance(new, NewStack):
                anchor = _figured_note(movement, new)
                at_notes.setdefault((anchor.source, new.derived), (anchor, []))[1].append(new)
                continue
            anchor, offset = _anchor(movement, new.ticks, new.place)
            staff = new.place[1] if new.place[0] == anchor.place[0] else anchor.place[1]
            if isinstance(new, NewSymbol):
                self._insert(anchor, harmony(new, offset, staff))
            elif isinstance(new, NewKey | MotifName):
                self._insert(anchor, _words(new, offset, staff))
        for anchor, stacks in at_notes.values():
            for markup in _stacks_of_a_note(movement, anchor, stacks):
                self._insert(anchor, markup)

    def _is_key(self, element: Element) -> bool:
        return element.tag == "direction" and element.findtext("level") == _KEY_LEVEL

    def _is_motif_name(self, element: Element) -> bool:
        return element.tag == "direction" and element.findtext("level") == _MOTIF_LEVEL

    def _insert(self, anchor: Anchor, markup: str) -> None:
        if anchor.source.tag == "note":
            self._xml.insert_before(anchor.source, markup)
        else:
            self._xml.append(anchor.source, markup)


def _figured_note(movement: Movement, stack: NewStack) -> Anchor:
    """The last of its staff that has started. A figure has no offset, and so needs that one."""
    time, anchors = movement.time(stack.ticks), movement.anchors_on_staff(stack.ticks, stack.place)
    started = [anchor for anchor in anchors if movement.time_of(anchor) <= time]
    # Of those that start together, the last is in the lowest voice and is no grace note.
    return max(reversed(started), key=movement.time_of) if started else anchors[0]


def _stacks_of_a_note(movement: Movement, anchor: Anchor, stacks: list[NewStack]) -> Iterator[str]:
    """Each lasts until the next, and a blank one fills the time before the first."""
    starts = [movement.time(stack.ticks) for stack in stacks]
    wait = starts[0] - movement.time_of(anchor)
    if wait > 0:
        yield figured_bass(stacks[0], decimal(wait / anchor.unit), is_blank=True)
    ends = [*starts[1:], movement.time(stacks[-1].until_ticks)]
    for stack, start, end in zip(stacks, starts, ends, strict=True):
        is_timed = wait > 0 or len(stacks) > 1
        yield figured_bass(stack, decimal((end - start) / anchor.unit) if is_timed else "")


def _words(new: NewKey | MotifName, offset: str, staff: int) -> str:
    is_key = isinstance(new, NewKey)
    style = {
        "color": new.colour and new.colour.upper(),
        "font_style": "italic" if new.predicted else None,
    }
    return tag(
        "direction",
        tag("direction-type", tag("words", text(new.text), **style)),
        tag("offset", offset, sound="yes") if offset else "",
        tag("footnote", MODEL_NOTES[MAIN_ROW]) if new.predicted else "",
        tag("level", _KEY_LEVEL if is_key else _MOTIF_LEVEL),
        tag("staff", text(staff)),
        placement="below" if is_key else "above",
    )


def _anchor(movement: Movement, ticks: int, place: tuple[int, int]) -> tuple[Anchor, str]:
    """The note that starts with the label or last before it, and the divisions since, if any."""
    time = movement.time(ticks)

    def distance(anchor: Anchor) -> tuple[object, ...]:
        since = time - movement.time_of(anchor)
        return since < 0, abs(since), anchor.place != place

    anchor = min(movement.anchors_near(ticks, place), key=distance)
    since = time - movement.time_of(anchor)
    return anchor, decimal(since / anchor.unit) if since else ""


def _harmony(label: FileLabel, anchor: Anchor, offset: str) -> str:
    staff = label.place[1] if label.place[0] == anchor.place[0] else anchor.place[1]
    return tag(
        "harmony",
        tag("function"),
        tag("kind", "none", text=label.text),
        tag("offset", offset, sound="yes") if offset else "",
        _footnote(label),
        tag("staff", text(staff)),
        type="alternate" if label.row == SECOND_ROW else None,
        placement="below",
        **_style(label),
    )


def _grouping(label: FileLabel, offset: str) -> str:
    name, content, kind = "cadence" if label.kind == "cadence" else "harmony", label.text, "single"
    if label.kind == "form" and (form := FORM.fullmatch(label.text)):
        name, content, kind = form["level"], form["name"] or "", _GROUPING_TYPES[form["event"]]
    return tag(
        "grouping",
        tag("feature", text(content), type=name),
        tag("feature", offset, type="offset") if offset else "",
        tag("feature", MODEL_NOTES[label.row], type="source") if label.predicted else "",
        type=kind,
        number=f"{name}-{label.row}",
    )


def _caption(label: FileLabel, offset: str) -> str:
    """No program draws a grouping, so cadences and the names of sections are shown as words."""
    if label.kind == "cadence":
        words = label.text
    elif label.kind == "form" and label.text.startswith("start section "):
        words = label.text.removeprefix("start section ")
    else:
        return ""
    return tag(
        "direction",
        tag("direction-type", tag("words", text(words), enclosure="rectangle", **_style(label))),
        tag("offset", offset, sound="yes") if offset else "",
        _footnote(label),
        tag("level", f"{CAPTION}: {label.kind}"),
        tag("staff", "1"),
        placement="above",
    )


def _footnote(label: FileLabel) -> str:
    return tag("footnote", MODEL_NOTES[label.row]) if label.predicted else ""


def _style(label: FileLabel) -> dict[str, str]:
    return {"color": MODEL_COLOURS[label.row], "font_style": "italic"} if label.predicted else {}
