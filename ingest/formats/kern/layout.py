"""Which part and staff each spine of a kern movement is."""

import re
from dataclasses import dataclass

from ingest.building.draft import Time

_INSTRUMENTS = {"violn": "Violin", "viola": "Viola", "cello": "Cello", "piano": "Piano"}
_KEYBOARDS = {"*Ipiano", "*Icemba", "*Iorgan", "*Iclavi", "*ICklav"}
TABS = re.compile(r"\t+")


@dataclass
class Spine:
    """A spine, or one branch of it."""

    kind: str
    place: tuple[int, int]
    """Part and staff; for a spine of words or dynamics, those of the notes to its left."""
    track: int
    until: Time = 0
    """When its latest note ends."""
    slashes: bool = False
    next_is_slash: bool = False


def first_spines(header: list[str]) -> tuple[list[Spine], list[str]]:
    """The first spines and the names of the parts, from the interpretations at the top."""
    rows = [TABS.split(line) for line in header if line.startswith("*")]
    split = next((i for i, row in enumerate(rows) if {"*^", "*v", "*-"} & set(row)), len(rows))
    columns = list(
        zip(*(row for row in rows[: max(split, 1)] if len(row) == len(rows[0])), strict=True)
    )
    notes = [i for i in reversed(range(len(columns))) if columns[i][0] == "**kern"]

    def tagged(column: int, pattern: str) -> str:
        return next((m[1] for m in map(re.compile(pattern).fullmatch, columns[column]) if m), "")

    staves = {tagged(column, r"\*staff(\d+)") for column in notes}
    groups: dict[str, list[int]] = {}
    for column in notes:
        keyboard = "keyboard" if _KEYBOARDS & set(columns[column]) else ""
        shared = tagged(column, r"\*part(\d+)") or keyboard
        part = shared if shared and len(staves) == len(notes) else f"#{column}"
        groups.setdefault(part, []).append(column)
    places = {c: (p, s) for p, group in enumerate(groups.values()) for s, c in enumerate(group, 1)}
    names = [
        tagged(group[0], r'\*I"(.+)') or _INSTRUMENTS.get(tagged(group[0], r"\*I([a-z]+)"), "")
        for group in groups.values()
    ]
    spines, place = [], (0, 1)
    for column, tokens in enumerate(columns):
        place = places.get(column, place)
        spines.append(Spine(tokens[0], place, column))
    return spines, names
