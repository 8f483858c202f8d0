"""The meters of a MuseScore file. A staff may have its own, stretched to the score's barlines."""

from collections.abc import Sequence
from fractions import Fraction

from ingest.building.draft import Draft
from ingest.building.values import BAD_VALUE, MAX_METER_TERM
from ingest.files.xml import Element, text_at
from scoregraph.errors import InputError
from scoregraph.model.meter import Meter


def time_signature(time: Element) -> tuple[Meter, Fraction]:
    """The meter of a `<TimeSig>`, and how many of its quarters go in one of the score's."""
    meter = Meter(int(text_at(time, "sigN")), int(text_at(time, "sigD")))
    if max(meter.numerator, meter.denominator) > MAX_METER_TERM:
        raise InputError(f"{meter} is not a time signature.")
    stretch = Fraction(int(text_at(time, "stretchN") or 1), int(text_at(time, "stretchD") or 1))
    if stretch <= 0:
        raise InputError("the stretch of a time signature must be more than 0.")
    return meter, stretch


def read_meters(draft: Draft, staves: Sequence[Sequence[Element]]) -> None:
    """Give each measure the meter of its first staff that is not stretched."""
    stretched: dict[int, Fraction] = {}
    for measures in staves:
        for index, measure in enumerate(measures):
            bar = draft.bar(index)
            if bar.meter or (time := measure.find("voice/TimeSig")) is None:
                continue
            try:
                meter, stretch = time_signature(time)
            except BAD_VALUE:
                draft.remark("A <TimeSig> that cannot be read is left out", index)
                continue
            if stretch == 1:
                bar.meter = meter
            else:
                stretched[index] = meter.quarters / stretch
    current = Meter()
    for index, bar in enumerate(draft.bars):
        quarters = stretched.get(index, current.quarters)
        if bar.meter is None and quarters != current.quarters:
            bar.meter = Meter(quarters.numerator, 4 * quarters.denominator)
        current = bar.meter or current
