"""Humdrum's `**harm`: `V7b/V` is the dominant's dominant seventh in first inversion."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ingest.annotations.collector import Collector
from ingest.annotations.endings import AcrossEndings
from ingest.annotations.figures import parse_figure
from scoregraph.model.analysis import Harmony
from scoregraph.model.harmonies import as_alternative
from scoregraph.theory.pitch import Key

_CHORD = re.compile(
    r"([#-]*)([IV]+|[iv]+|N|Lt|Gn|Fr|C)([o+]?)((?:[mMPAD]*\d+)*)([a-d]?)((?:/[#-]*[IViv]+|/N)*)"
)
_NAMES = {"Lt": "It", "Gn": "Ger", "N": "bII"}
_KEY = re.compile(r"\*([A-Ga-g](?:#*|-*))n?:(\w{0,3})\w*")
_MAJOR_MODES, _MINOR_MODES = ("ion", "lyd", "mix"), ("dor", "phr", "aeo", "loc")
_MODAL_ROOTS = {
    "phr": {"II": "-", "vii": "-"},
    "lyd": {"ivo": "#"},
    "mix": {"VII": "-"},
    "loc": {"II": "-", "V": "-", "vii": "-"},
}
"""The triads of a mode that stand on another note than in major or minor, with that accidental."""
_PLAIN_TRIAD = re.compile(r"(?<![#IViv-])(?:[IV]+|[iv]+)[o+]?")


def collect_harm(found: Collector, labels: Sequence[tuple[int, str]]) -> Collector:
    """Give the collector a spine's tokens and keys, which come with their ticks."""
    key, mode = None, ""
    modes = AcrossEndings[str](found.endings if found.keys_return else ())
    for ticks, label in labels:
        key, mode = found.key_at(ticks, key), modes.at(ticks, mode)
        if label.startswith("*"):
            key, mode = _key_and_mode(label)
        elif label.strip("0123456789.") == "r":
            found.chord(ticks, None)
        elif key and (harmony := _harmony(label, key, mode)):
            found.chord(ticks, replace(harmony, label=label))
            for text in filter(None, label.replace("]", "").split("[")[1:]):
                if other := _harmony(text, key, mode):
                    found.alternative(ticks, as_alternative(other))
                else:
                    found.remark("Alternatives that name no chord are left out", ticks)
        else:
            found.unreadable(ticks)
    return found


def _key_and_mode(token: str) -> tuple[Key | None, str]:
    """A mode, as in `*d:dor`, counts as major or minor by its third. `*?:` names no key."""
    if not (found := _KEY.fullmatch(token)):
        return None, ""
    key, mode = Key.parse(found[1]), found[2].lower()
    if mode in _MAJOR_MODES + _MINOR_MODES:
        key = Key(key.tonic, minor=mode in _MINOR_MODES)
    return key, mode


def _harmony(label: str, key: Key, mode: str) -> Harmony | None:
    """In a mode, a triad that its scale has needs no accidental: `VII` in `*G:mix` is on F."""
    applied, slash, degree = re.sub(r"\[.*\]", "", label).rpartition("/")
    signs = _MODAL_ROOTS.get(mode, {})
    degree = _PLAIN_TRIAD.sub(lambda triad: signs.get(triad[0], "") + triad[0], degree)
    figure = _figure(applied + slash + degree)
    return parse_figure(figure, key) if figure else None


def _figure(label: str) -> str | None:
    """The same chord in RomanText."""
    found = _CHORD.fullmatch(re.sub(r"^[\d.]+|[()~;]", "", label))
    if found is None:
        return None
    accidentals, root, fifth, added, letter, targets = found.groups()
    inversion, sixth = "abcd".index(letter or "a"), root in ("Lt", "Gn", "Fr")
    if root == "C":
        return "Cad64" + targets
    if sixth and not letter:
        figure = ""
    elif "7" in added or "9" in added or root in ("Gn", "Fr"):
        if fifth == "o" and "D7" not in added and (root != "vii" or "m7" in added):
            fifth = "ø"
        figure = "9" if "9" in added and not inversion else ("7", "65", "43", "42")[inversion]
        if "m7" in added and root.isupper() and not fifth:
            figure = "d" + figure
        elif "M7" in added and fifth in ("", "+"):
            figure = "M" + figure
    else:
        figure = ("53" if sixth else "", "6", "64", "")[inversion]
    figure += _changes(added, figure)
    text = accidentals + _NAMES.get(root, root) + fifth + figure + targets.replace("/N", "/bII")
    return text.replace("-", "b")


def _changes(added: str, figure: str) -> str:
    """The intervals that the figure does not have, as added notes."""
    steps = [step for step in re.findall(r"1[13]|[2469]", added) if step != figure]
    return f"({''.join(f'+{step}' for step in reversed(steps))})" if steps else ""
