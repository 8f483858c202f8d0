"""Which labels a drawing shows, what they say, and whose they are."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ingest.annotations.endings import keys_to_restate
from ingest.annotations.label_text import harmony_texts
from ingest.notation.stacks import stacks_of
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    ChordSymbol,
    Figures,
    Harmony,
    Item,
    KeySpan,
    ModalCadence,
    Origin,
    Segment,
)
from scoregraph.model.harmony_as import HarmonyAs, translated
from scoregraph.model.score import Score
from scoregraph.model.wording import wording
from scoregraph.prose.origins import VERBS
from scoregraph.theory.figured_bass import figures_text

LABELLED = ("harmony", "cadence", "form", "figures", "symbols", "keys")
"""The tasks whose items are drawn."""


@dataclass(frozen=True)
class AnalysisLabel:
    """A numeral, a stack of figures, a chord symbol, a key, a cadence or the name of a section."""

    kind: str
    """The task."""
    id: str
    """The task and the item's position in its layer, as `harmony-3`; `harmony2-3` in a second."""
    ticks: int
    text: str
    """As it is typed, such as `vi = Bb: ii65`."""
    maker: Origin
    row: int = 1
    held: bool = False
    """Whether it began before the drawing, and is repeated at its start."""
    key: str = ""
    """That of a harmony, whether its text names it or not."""
    shown_as: str = ""
    """`symbols` or `figures` for a harmony that is not shown as a numeral."""
    stack: tuple[str, ...] = ()
    """The rows of figures, as in `stacks.py`."""
    note: int | None = None
    """The note at whose staff it stands, if not at the highest or the lowest."""
    part_of: str = ""
    """Of a continuation line or a voice's role, the id of the label that it belongs to."""
    colour: str = ""
    """Of a motif's name. Other labels have that of their origin."""

    @property
    def origin(self) -> str:
        """`annotated`, `corrected` or `predicted`, which decides its style."""
        return VERBS[self.maker.source]

    @property
    def look(self) -> str:
        """How it is set: as the labels of some task are, or as a `role`."""
        return self.shown_as or self.kind

    @property
    def below(self) -> bool:
        """Whether it stands under the music."""
        return self.look in ("harmony", "figures", "keys")


def analysis_labels(
    score: Score,
    layers: Sequence[Analysis],
    start: int,
    end: int,
    *,
    with_held: bool = False,
    harmony_as: HarmonyAs = "numerals",
) -> list[AnalysisLabel]:
    """Those between two times, in ticks. The key and a pedal point are named again at the start.

    `with_held` adds the harmony, chord symbol or key that holds from before the start.
    """
    labels, seen = [], Counter[str]()
    for layer in (layer for layer in layers if layer.task in LABELLED):
        seen[layer.task] += 1
        row = _Row(score, layer, seen[layer.task], translated(score, layer, harmony_as))
        spans = [x for x in row.shown.items if isinstance(x, Harmony | ChordSymbol | KeySpan)]
        holding = [x.onset_ticks for x in spans if x.onset_ticks < start < x.offset_ticks]
        first = holding[-1] if holding and with_held else start
        for label in row.labels(first, end):
            if first <= label.ticks < end:
                labels.append(
                    replace(label, ticks=start, held=True) if label.ticks < start else label
                )
    return labels


@dataclass(frozen=True)
class _Row:
    """The labels of one layer."""

    score: Score
    layer: Analysis
    number: int
    shown: Analysis
    """The layer itself, or its harmonies as symbols or figures."""

    def labels(self, first: int, end: int) -> Iterator[AnalysisLabel]:
        """At least those between two times."""
        if self.shown.task == "figures":
            yield from self._figures()
            return
        numerals = self._numerals(first, end)
        for position, item in enumerate(self.shown.items):
            assert isinstance(item, Harmony | ChordSymbol | KeySpan | Cadence | Segment)
            if not first <= item.onset_ticks < end or not (text := self._text(item, numerals)):
                continue
            label = self._label(position, item.onset_ticks, text)
            if isinstance(item, Harmony):
                label = replace(label, key=str(item.chord.key or ""))
            yield label
            if isinstance(item, ModalCadence) and self.number == 1:
                yield from self._roles(label, item)

    def _label(self, position: int, ticks: int, text: str) -> AnalysisLabel:
        task = self.layer.task
        name = f"{task}{self.number if self.number > 1 else ''}-{position}"
        maker = self.layer.origin_of(self.layer.items[position])
        shown_as = "" if self.shown is self.layer else self.shown.task
        return AnalysisLabel(task, name, ticks, text, maker, self.number, shown_as=shown_as)

    def _numerals(self, first: int, end: int) -> dict[int, str]:
        harmonies = self.shown.of(Harmony)
        # One harmony beyond the end tells whether a pedal point goes on.
        later = [h for h in harmonies if h.onset_ticks >= first]
        shown = later[: sum(h.onset_ticks < end for h in later) + 1]
        return harmony_texts(shown, short=True, restated=keys_to_restate(self.score, harmonies))

    def _text(self, item: Item, numerals: dict[int, str]) -> str:
        match item:
            case Harmony():
                return numerals[item.onset_ticks]
            case ChordSymbol() | KeySpan() | Cadence():
                return wording(item)
            case Segment() if self.number == 1:
                return _section_text(self.layer, item)
        return ""

    def _figures(self) -> Iterator[AnalysisLabel]:
        items = self.shown.of(Figures)
        for stack in stacks_of(self.score, items):
            text = figures_text(items[stack.position].figures)
            label = self._label(stack.position, stack.ticks, text)
            if stack.continues:
                label = replace(label, id=f"{label.id}-line{stack.note}", part_of=label.id)
            # The bass of an analysis may wander between the staves, but its figures stay in line.
            yield replace(label, stack=stack.rows, note=None if label.shown_as else stack.note)

    def _roles(self, label: AnalysisLabel, cadence: ModalCadence) -> Iterator[AnalysisLabel]:
        """Each voice has its role's initial over the note on which it arrives."""
        for note, role in zip(cadence.notes, cadence.roles, strict=False):
            if role:
                yield replace(
                    label,
                    id=f"{label.id}-role{note}",
                    ticks=int(self.score.notes.onset_ticks[note]),
                    text=role[0].upper(),
                    shown_as="role",
                    note=note,
                    part_of=label.id,
                )


def _section_text(layer: Analysis, segment: Segment) -> str:
    """The first section of a part of a sonata form has the part's name before its own."""
    if segment.level != "section":
        return ""
    first = next(x for x in layer.of(Segment) if x.function == segment.function)
    part = segment.function.capitalize() if first is segment else ""
    return ": ".join(filter(None, (part, segment.label)))
