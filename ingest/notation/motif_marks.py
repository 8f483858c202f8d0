"""Which motifs are marked in notation, and in which colours. None are unless they are asked for."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ingest.notation.analysis_labels import AnalysisLabel
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Occurrence, Origin, preferred
from scoregraph.model.motifs import motifs_of

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d8c800", "#6a3d9a", "#777777", "#56b4e9")
"""By rank, also on the page, which keeps red for what is selected or found.

Most are Okabe and Ito's, which the colour-blind tell apart too.
"""
ALL = "all"
"""Stands for every motif, unless a person has given one this name."""

_ROWS = 16
"""Of names above one staff."""


@dataclass(frozen=True)
class MotifMarks:
    """Some of the motifs that count."""

    layer: Analysis
    """With only their occurrences."""
    remark: str | None = None
    """If a name was asked for that no motif has."""

    @cached_property
    def colours(self) -> dict[str, str]:
        """By name. A colour comes twice only among more motifs than there are colours."""
        colours: dict[str, str] = {}
        for name, own in motifs_of(self.layer.items).items():
            first = (own[0].rank - 1) % len(COLOURS)
            turn = COLOURS[first:] + COLOURS[:first]
            colours[name] = next((x for x in turn if x not in colours.values()), turn[0])
        return colours

    @cached_property
    def note_colours(self) -> dict[int, str]:
        """A note of several motifs has the colour of the one that ranks first."""
        colours, motifs = self.colours, motifs_of(self.layer.items)
        occurrences = (x for own in reversed(motifs.values()) for x in own)
        return {note: colours[x.motif] for x in occurrences for note in x.notes}

    def labels(self, start: int, end: int) -> list[AnalysisLabel]:
        """The motif's name over the first note of each occurrence between two times."""
        colours = self.colours
        rows = {name: 1 + number % _ROWS for number, name in enumerate(colours)}
        return [
            AnalysisLabel(
                "motifs",
                f"motifs-{position}",
                x.onset_ticks,
                x.motif,
                self.layer.origin_of(x),
                rows[x.motif],
                note=x.notes[0],
                colour=_darker(colours[x.motif]),
            )
            for position, x in enumerate(self.layer.of(Occurrence))
            if start <= x.onset_ticks < end
        ]

    def makers(self, start: int = 0, end: float = math.inf) -> list[tuple[str, Origin]]:
        """For `task_lines`: whose the occurrences between two times are, and whose their names."""
        shown = [
            x for x in self.layer.of(Occurrence) if x.onset_ticks < end and x.offset_ticks > start
        ]
        origins = [self.layer.origin_of(x) for x in shown]
        people = [x.named_by for x in shown] + [x.author for x in origins if x.source == "model"]
        origins += [Origin("correction", name) for name in people if name]
        return [("motifs", origin) for origin in origins]


def _darker(colour: str) -> str:
    """Thin letters in yellow could not be read."""
    return "#" + bytes(round(0.7 * part) for part in bytes.fromhex(colour[1:])).hex()


def motif_marks(layers: Sequence[Analysis], names: Iterable[str]) -> MotifMarks:
    """Those with these names."""
    counting = (layer for layer in preferred(layers) if layer.task == "motifs")
    layer = next(counting, Analysis("motifs", "model", ()))
    known, asked = list(motifs_of(layer.items)), list(names)
    if ALL in asked and ALL not in known and known:
        asked = [*known, *(name for name in asked if name != ALL)]
    remark = None
    if missing := [name for name in asked if name not in known]:
        first = f"Its first are {', '.join(known[:10])}." if known else "It has none."
        remark = f"The score has no motif {missing[0][:60]!r}. {first}"
    items = tuple(x for x in layer.of(Occurrence) if x.motif in asked)
    return MotifMarks(replace(layer, items=items), remark)


def drawn_motifs(layers: Sequence[Analysis], names: str | Iterable[str]) -> MotifMarks | None:
    """The same for a figure, which is refused if it would lack one. None without names."""
    if not (names := [names] if isinstance(names, str) else list(names)):
        return None
    if (marks := motif_marks(layers, names)).remark:
        raise InputError(marks.remark)
    return marks
