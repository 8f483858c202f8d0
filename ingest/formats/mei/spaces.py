"""The length of each `<space>` that has no note value, from the music around it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ingest.building.barlines import Barline
from ingest.building.draft import Head, Sign
from ingest.building.repeats import Repeat
from ingest.files.xml import Element

Item = Head | Sign | Repeat | Barline


@dataclass
class Gap:
    """A space, and what stands between it and the next one."""

    element: Element
    scale: Fraction
    """What the tuplets around it multiply written values by."""
    position: Fraction
    """As if the spaces before it took no time."""
    beside: Fraction
    """The length of the note before it, or else of the one after it."""
    in_beam: bool
    following: list[Item] = field(default_factory=list)
    names: dict[str, Fraction] = field(default_factory=dict)
    """The positions of the following notes and rests, by their ids."""
    length: Fraction = Fraction(0)
    """Once the measure is read."""


@dataclass
class Extent:
    """How much time the notes and rests of a layer take, and the gaps among them."""

    written: Fraction
    gaps: list[Gap]

    @property
    def inner(self) -> list[Gap]:
        """Those that something follows."""
        last = max((i for i, gap in enumerate(self.gaps) if gap.following), default=-1)
        return self.gaps[: last + 1]


def fill_gaps(
    layers: Sequence[Extent], full: Fraction, stamps: Mapping[str, Fraction], *, irregular: bool
) -> Fraction:
    """Move what follows the spaces of one measure. Returns where the last of it ends.

    Args:
        full: The length that the meter asks for.
        stamps: The positions of notes, where a slur or the like has both their id and their beat.
        irregular: Whether the file says that the measure need not fill its meter.
    """
    complete = max((layer.written for layer in layers if not layer.gaps), default=Fraction(0))
    if irregular and not complete:
        complete = min(max(map(_likely_length, layers), default=full), full)
    reached = Fraction(0)
    for layer in filter(lambda layer: layer.inner, layers):
        length = complete if irregular or complete > layer.written else full
        moved = Fraction(0)
        lengths = _lengths(layer, max(length - layer.written, Fraction(0)), stamps)
        for gap, own in zip(layer.inner, lengths, strict=True):
            gap.length, moved = own, moved + own
            for item in gap.following:
                item.position += moved
        reached = max(reached, layer.written + moved)
    return reached


def _likely_length(layer: Extent) -> Fraction:
    return layer.written + sum(gap.beside for gap in layer.inner if gap.position)


def _lengths(layer: Extent, lacking: Fraction, stamps: Mapping[str, Fraction]) -> list[Fraction]:
    """Of the inner gaps. A note whose beat is known settles those before it."""
    lengths: list[Fraction] = []
    inner, used = layer.inner, Fraction(0)
    for index, gap in enumerate(inner, 1):
        shifts = (stamps[name] - own for name, own in gap.names.items() if name in stamps)
        shift = next((shift for shift in shifts if used < shift <= lacking), None)
        if shift is not None:
            lengths += _shares(inner[len(lengths) : index], shift - used)
            used = shift
    gaps, left = inner[len(lengths) :], lacking - used
    may_stop_early = len(inner) < len(layer.gaps) or all(gap.in_beam for gap in gaps)
    if may_stop_early and sum(gap.beside for gap in gaps) <= left:
        return lengths + [gap.beside for gap in gaps]
    return lengths + (_shares(gaps, left) if gaps else [])


def _shares(gaps: Sequence[Gap], total: Fraction) -> list[Fraction]:
    """A gap is as long as the note beside it, and the last that is in no beam takes the rest."""
    loose = [index for index, gap in enumerate(gaps) if not gap.in_beam]
    lengths = [gap.beside for gap in gaps]
    if loose and sum(lengths) - lengths[loose[-1]] >= total:
        beamed = sum(gap.beside for gap in gaps if gap.in_beam)
        share = max(total - beamed, Fraction(0)) / len(loose)
        lengths = [gap.beside if gap.in_beam else share for gap in gaps]
    last = loose[-1] if loose else len(gaps) - 1
    for index in (index for index in range(len(gaps)) if index != last):
        lengths[index] = min(lengths[index], total)
        total -= lengths[index]
    lengths[last] = total
    return lengths
