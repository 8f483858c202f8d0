"""Humdrum's `**harm`: `V7b/V` is the dominant's dominant seventh in first inversion."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ingest.annotations.collector import Collector
from ingest.annotations.figures import parse_figure
from ingest.results import Annotations
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key

_CHORD = re.compile(
    r"([#-]*)([IV]+|[iv]+|N|Lt|Gn|Fr|C)([o+]?)((?:[mMPAD]*\d+)*)([a-d]?)((?:/[#-]*[IViv]+|/N)*)"
)
_NAMES = {"Lt": "It", "Gn": "Ger", "N": "bII"}


def read_harm(score: Score, labels: Sequence[tuple[int, str]]) -> Annotations:
    found, key = Collector(score), None
    for ticks, label in labels:
        if label.startswith("*"):
            key = Key.parse(label.strip("*:"))
        elif label.strip("0123456789.") == "r":
            found.chord(ticks, None)
        elif key and (figure := _figure(label)) and (harmony := parse_figure(figure, key)):
            found.chord(ticks, replace(harmony, label=label))
        else:
            found.unreadable(ticks)
    return found.finish()


def _figure(label: str) -> str | None:
    """The same chord in RomanText. An alternative in brackets is passed over."""
    found = _CHORD.fullmatch(re.sub(r"^[\d.]+|\[.*\]|[()~;]", "", label))
    if found is None:
        return None
    accidentals, root, fifth, added, letter, targets = found.groups()
    inversion, sixth = "abcd".index(letter or "a"), root in ("Lt", "Gn", "Fr")
    if root == "C":
        return "Cad64" + targets
    if sixth and not letter:
        figure = ""
    elif "7" in added or "9" in added or root in ("Gn", "Fr"):
        fifth = (
            "ø"
            if fifth == "o" and "D7" not in added and (root != "vii" or "m7" in added)
            else fifth
        )
        figure = "9" if "9" in added and not inversion else ("7", "65", "43", "42")[inversion]
        if "m7" in added and root.isupper() and not fifth:
            figure = "d" + figure
    else:
        figure = ("53" if sixth else "", "6", "64", "")[inversion]
    text = accidentals + _NAMES.get(root, root) + fifth + figure + targets.replace("/N", "/bII")
    return text.replace("-", "b")
