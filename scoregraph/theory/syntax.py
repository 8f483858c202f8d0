"""The parts of a Roman numeral, however it is typed: `V6/5`, `♭VI`, `V⁷`, `V4-3`, `V7[no3]/ii`.

This is the one grammar of corrections, search and the readers. `parser` gives the parts their
meaning in a key.
"""

import re
import unicodedata
from dataclasses import dataclass

from scoregraph.theory.changes import Change, are_changes, semitones

DEGREE = r"(?:b*|[#]*)(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"

_SIGNS = str.maketrans({
    "♭": "b", "♯": "#", "𝄫": "bb", "𝄪": "##", "°": "o", "%": "ø", "Ø": "ø", "∅": "ø", "Δ": "M",
    "\N{EN DASH}": "-", "\N{EM DASH}": "-", "\N{MINUS SIGN}": "-", "\N{HYPHEN}": "-",
})  # fmt: skip
_LONGEST = 80
_NUMERAL = re.compile(
    rf"""(?P<degree>Ger|It|Fr|Cad|N|{DEGREE})
    (?P<fifth>[oø+]?)
    (?P<seventh>(?:maj|M|d|m)?)
    (?P<figure>(?:[b#]?\d)+-(?:[b#]?\d)+|\d*)
    (?P<extras>(?:\[(?:(?:no|add)?[b#]*\d\d?)+\]|(?:no|add)[b#]*\d\d?|[b#]+\d\d?|sus[24]?)*)
    (?:\((?P<changes>[^()]+)\))?
    (?P<targets>(?:/(?:N|{DEGREE}))*)""",
    re.VERBOSE | re.ASCII,
)
_EXTRA = re.compile(r"sus([24]?)|(no|add|)([b#]*)(\d\d?)")
_FIGURES = {
    "": "", "53": "53", "6": "6", "63": "6", "64": "64",
    "7": "7", "73": "7", "753": "7", "65": "65", "653": "65", "43": "43", "643": "43",
    "2": "42", "42": "42", "642": "42", "9": "9", "97": "9", "11": "11", "13": "13",
}  # fmt: skip
_SUSPENSIONS = {
    "4": ("", "4"), "54": ("", "4"), "74": ("7", "4"), "754": ("7", "4"),
    "4-3": ("", "4"), "54-3": ("", "4"), "54-53": ("", "4"), "74-3": ("7", "4"),
    "74-73": ("7", "4"), "9-8": ("", "9"), "2-1": ("", "2"), "6-5": ("", "6"), "7-8": ("", "7"),
    "64-53": ("", "64"), "864-753": ("", "64"), "94-83": ("", "94"),
    "7-6": ("6", "2"), "2-3": ("6", "4"),
}  # fmt: skip
"""From figures above the bass to the chord's own figure, and the changes above its root."""
_DASH = r"[-\u2010-\u2014\u2212]"
_BETWEEN_CHORDS = re.compile(
    rf"(?:\s{_DASH}+>?(?=\s)|[\s,→]|(?<=[^\s,/(]){_DASH}>?(?=[b#♭♯]*[A-Zac-z*.?…]))+"
)
"""A dash parts two words if a chord follows it, and not a figure."""


@dataclass(frozen=True, slots=True)
class Numeral:
    """A numeral as it is written, before a key gives it notes."""

    degree: str
    """Such as `V`, `#iv`, `N`, `Ger` or `Cad`."""
    fifth: str
    """`o`, `ø`, `+` or nothing."""
    seventh: str
    """`M` for a major seventh, `d` for a minor one, or nothing."""
    figure: str
    extras: tuple[Change, ...]
    """What RomanText adds, alters or omits."""
    changes: str
    targets: tuple[str, ...]
    """The degrees that it is applied to, as they are written."""


def plain_signs(text: str) -> str:
    """The text without raised digits, musical signs, and slashes between figures."""
    text = unicodedata.normalize("NFKC", text.strip()).translate(_SIGNS)
    return re.sub(r"(?<=\d)/(?=[b#]?\d)", "", text).replace("/o", "ø")


def split_progression(text: str) -> list[tuple[int, str]]:
    """The words of `ii6 V I` or `ii6-V-I`, each with its place in the text. `V4-3` is one."""
    words, start = [], 0
    for gap in _BETWEEN_CHORDS.finditer(text + " "):
        if gap.start() > start:
            words.append((start, text[start : gap.start()]))
        start = gap.end()
    return words


def split_numeral(text: str) -> Numeral | None:
    """`None` for text that is no numeral."""
    if len(text) > _LONGEST:
        return None
    # music21 and Humdrum write a flat as a hyphen.
    text = re.sub(r"(?:^|(?<=/))-+", lambda flats: "b" * len(flats[0]), plain_signs(text))
    # In `IV6b5` the fifth counts from the bass, so it is the chord's seventh.
    text = re.sub(r"(?<=[IViv])6([b#])5", r"65[\g<1>7]", text)
    # A ninth chord has its seventh too, also as `Vb9`.
    text = re.sub(r"(?<=[IViv])(?=[b#]9(?:$|/))", "7", text)
    if not (found := _NUMERAL.fullmatch(text)):
        return None
    if found["figure"] in _FIGURES:
        figure, changes = _FIGURES[found["figure"]], ""
    elif suspension := _suspension(found["figure"]):
        figure, changes = suspension
    else:
        return None
    if found["fifth"] == "ø" and not figure:
        figure = "7"
    if written := found["changes"]:
        suspension = _suspension(written)
        if "-" in written and suspension and not suspension[0]:
            written = suspension[1]
        if not are_changes(written):
            return None
        changes += written
    seventh = {"maj": "M", "m": "d"}.get(found["seventh"], found["seventh"])
    targets = tuple(found["targets"].split("/")[1:])
    return Numeral(
        found["degree"], found["fifth"], seventh, figure, _extras(found["extras"]), changes, targets
    )


def _suspension(text: str) -> tuple[str, str] | None:
    """The accidental of a suspended note is kept, as in `b9-8`."""
    if not (found := _SUSPENSIONS.get(re.sub("[b#]", "", text))):
        return None
    figure, changes = found
    suspended = re.findall(r"[b#]?\d", text.partition("-")[0])[-len(changes) :]
    return figure, "".join(old[:-1] + step for old, step in zip(suspended, changes, strict=True))


def _extras(text: str) -> tuple[Change, ...]:
    extras = []
    for suspended, word, signs, step in _EXTRA.findall(text):
        if step:
            extras.append(
                Change({"no": "-", "add": "+", "": ""}[word], semitones(signs), int(step))
            )
        else:
            extras += [Change("-", 0, 3), Change("+", 0, int(suspended or 4))]
    return tuple(extras)
