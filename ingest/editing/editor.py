"""What the editors of all formats do, and how they find the place for a label."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

from ingest.annotations.in_score import Syntax
from ingest.building.draft import Draft, Time
from ingest.building.labels import Anchor, FileLabel
from ingest.building.stated import Stated
from ingest.editing.stated import Addition, MotifName, NewKey
from ingest.editing.xml_text import XmlText
from scoregraph.elements import Element
from scoregraph.model.score import Score


class Movement:
    """One score of a file, with the labels that it has and the places for more."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.score: Score = draft.finish()
        self.labels = draft.timed_labels(self.score)
        self._starts = draft.starts()
        self._anchors: dict[int, list[Anchor]] = defaultdict(list)
        for anchor in draft.anchors:
            self._anchors[anchor.bar].append(anchor)
        self._bars = sorted(bar for bar in self._anchors if bar < len(draft.bars))
        places = {(head.part, head.staff) for head in draft.heads} or {(0, 1)}
        self.top, self.bottom = min(places), max(places)
        """The first and the last staff that have pitched notes, as part and staff."""

    def time(self, ticks: int) -> Time:
        """Ticks of the score in the draft's units."""
        return Fraction(ticks * self.draft.units_per_quarter, self.score.ticks_per_quarter)

    def time_of(self, anchor: Anchor) -> Time:
        """From the start of the movement."""
        return self._starts[min(anchor.bar, len(self.draft.bars))] + anchor.position

    def anchors_near(self, ticks: int, place: tuple[int, int]) -> list[Anchor]:
        """Those of the measure at a time, in the part that is nearest to a place.

        A rest of several measures may have only one element, whose anchors are then given.
        """
        bar = bisect_right(self._starts, self.time(ticks)) - 1
        anchors = self._anchors[self._bars[max(bisect_right(self._bars, bar) - 1, 0)]]
        part = min((anchor.place[0] for anchor in anchors), key=lambda p: abs(p - place[0]))
        return [anchor for anchor in anchors if anchor.place[0] == part]

    def anchors_on_staff(self, ticks: int, place: tuple[int, int]) -> list[Anchor]:
        """Like `anchors_near`, for the nearest staff alone."""
        anchors = self.anchors_near(ticks, place)
        staff = min((anchor.place[1] for anchor in anchors), key=lambda s: abs(s - place[1]))
        return [anchor for anchor in anchors if anchor.place[1] == staff]


class XmlEditor(ABC):
    """A MusicXML, MEI or MuseScore file, opened to change its labels. `read` finds its scores."""

    syntax: Syntax = "plain"
    """That of harmonies, unless the file has some in another."""

    def __init__(self, data: bytes, read: Callable[[Element], list[Draft]]) -> None:
        self._xml = XmlText(data)
        self.drafts = read(self._xml.root)

    def change(
        self, movement: Movement, removed: Sequence[FileLabel], added: Sequence[FileLabel]
    ) -> None:
        """`removed` are among the movement's labels. `added` are in time order."""
        for label in removed:
            # One without an element of its own, such as an end in MEI, goes with its start.
            if label.source is not None:
                self._remove(label.source)
        for label in added:
            self._add(movement, label)

    def change_stated(
        self, movement: Movement, removed: Sequence[Stated], added: Sequence[Addition]
    ) -> None:
        """The same for figures and chord symbols. New keys take the place of all earlier ones."""
        gone = [found.source for found in removed if found.source is not None]
        if any(isinstance(new, NewKey) for new in added):
            gone += filter(self._is_key, _elements_of(movement))
        for element in gone:
            self._remove(element)
        self._add_stated(movement, added)

    def mark_motifs(
        self, movement: Movement, colours: Mapping[Element, str], names: Sequence[MotifName]
    ) -> None:
        """Colour the elements of some heads and add names, in place of an earlier export's."""
        if earlier := list(filter(self._is_motif_name, _elements_of(movement))):
            stale = {self._colour_of(x) for x in earlier}
            heads = (head.source for head in movement.draft.heads if head.source is not None)
            plain = dict.fromkeys(x for x in heads if self._colour_of(x) in stale - {""})
            for element in plain.keys() - colours.keys():
                self._set_colour(element, None)
        for element in earlier:
            self._remove(element)
        for element, colour in colours.items():
            self._set_colour(element, colour)
        self._add_stated(movement, names)

    def data(self) -> bytes:
        """The file with all changes."""
        return self._xml.data()

    def _remove(self, element: Element) -> None:
        self._xml.remove(element)

    def _colour_of(self, element: Element) -> str:
        """Of a head or of words, as `#0072b2`."""
        return next(filter(None, (x.get("color") for x in element.iter("*"))), "").lower()

    def _set_colour(self, head: Element, colour: str | None) -> None:
        if head in self._xml:
            self._xml.set(head, "color", colour and colour.upper())

    @abstractmethod
    def _add(self, movement: Movement, label: FileLabel) -> None: ...

    @abstractmethod
    def _add_stated(self, movement: Movement, added: Sequence[Addition]) -> None: ...

    @abstractmethod
    def _is_key(self, element: Element) -> bool:
        """Whether it is what `_add_stated` makes of a key."""

    @abstractmethod
    def _is_motif_name(self, element: Element) -> bool:
        """The same for the name of a motif."""


def _elements_of(movement: Movement) -> Iterator[Element]:
    """All in its measures."""
    holders = dict.fromkeys(anchor.source.getparent() for anchor in movement.draft.anchors)
    return iter(dict.fromkeys(x for holder in holders for x in holder.iter("*")))


def decimal(value: float | Fraction) -> str:
    """Such as `2` or `1.333333`."""
    return f"{float(value):.6f}".rstrip("0").rstrip(".")
