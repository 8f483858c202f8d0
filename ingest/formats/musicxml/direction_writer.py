"""Tempo marks and jumps in MusicXML: what is printed, with the `<sound>` that plays it."""

from ingest.notation.directions import Direction
from scoregraph.elements import Element, child
from scoregraph.model.marks import Mark


def write_tempo(bar: Element, mark: Mark, offset: int) -> None:
    """`offset` is in ticks from where the element comes to stand."""
    direction = child(bar, "direction", placement="above")
    child(child(direction, "direction-type"), "words", mark.text, font__weight="bold")
    if offset:
        child(direction, "offset", offset, sound="yes")
    child(direction, "staff", 1)
    if mark.quarters_per_minute:
        child(direction, "sound", tempo=f"{mark.quarters_per_minute:.15g}")


def write_direction(bar: Element, sign: Direction) -> None:
    """A segno or a coda is named after its measure's position, so that several are told apart."""
    direction = child(bar, "direction", placement="above")
    kind = child(direction, "direction-type")
    if sign.opens:
        child(kind, sign.jump)
    else:
        child(kind, "words", sign.words, justify="right", font__style="italic")
    child(direction, "staff", 1)
    segno, coda = f"segno{sign.target}", f"coda{sign.target}"
    sounds = {
        "segno": {"segno": segno},
        "coda": {"coda": coda},
        "to coda": {"tocoda": coda},
        "fine": {"fine": "yes"},
        "da capo": {"dacapo": "yes"},
        "dal segno": {"dalsegno": segno},
    }
    child(direction, "sound", **sounds[sign.jump])
