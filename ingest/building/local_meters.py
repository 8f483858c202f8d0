"""Staves with a meter of their own, such as 12/8 against 4/4, that share the score's barlines."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from ingest.building.draft import Draft, Head, Sign, Time
from scoregraph.model.meter import Meter

Spot = tuple[int, int, int]
"""Measure, part and staff."""


def fit_local_meters(draft: Draft, meters: dict[Spot, Meter]) -> None:
    """Stretch each staff that fills its own meter so that it fills the score's."""
    common = draft.meters()
    local = {
        spot: own
        for spot, own in meters.items()
        if own != common[spot[0]] and own.quarters != common[spot[0]].quarters
    }
    if not local:
        return
    items: dict[Spot, list[Head | Sign]] = defaultdict(list)
    for head in draft.heads:
        items[head.bar, head.part, head.staff].append(head)
    for sign in draft.signs:
        items[sign.bar, *sign.place[:2]].append(sign)
    ratios = {
        spot: common[spot[0]].quarters / own.quarters
        for spot, own in local.items()
        if _end(items[spot]) == own.quarters * draft.units_per_quarter
    }
    for spot, ratio in ratios.items():
        for item in items[spot]:
            item.position, item.duration = item.position * ratio, item.duration * ratio
        draft.bars[spot[0]].length = 0
        draft.remark("A staff in a meter of its own is fitted to the score's barlines", spot[0])
    stretched = {spot[0] for spot in ratios}
    for spot, found in items.items():
        if spot[0] in stretched:
            draft.reach(spot[0], _end(found))
    _move_labels(draft, ratios)


def _end(items: Sequence[Head | Sign]) -> Time:
    return max((item.position + item.duration for item in items), default=0)


def _move_labels(draft: Draft, ratios: dict[Spot, Fraction]) -> None:
    draft.labels = [
        (bar, position * ratios.get((bar, *label.place), 1), label)
        for bar, position, label in draft.labels
    ]
    for found in draft.stated:
        found.position *= ratios.get((found.bar, *found.place), 1)
    for anchor in draft.anchors:
        if ratio := ratios.get((anchor.bar, *anchor.place)):
            anchor.position, anchor.unit = anchor.position * ratio, anchor.unit * ratio
