"""Chord symbols, such as `Dm7`, `Bb7(b9)` or `C/E`. Pitch classes are as in `pitch.py`."""

import re
from dataclasses import dataclass
from functools import lru_cache

from scoregraph.errors import InputError
from scoregraph.theory.chords import QUALITIES
from scoregraph.theory.pitch import alter_of, class_name, parse_class

NO_CHORD = "N.C."
NO_QUALITY = "no chord"
MAX_SYMBOL = 60
"""Characters."""

DEGREES = {1: 0, 2: 2, 3: 4, 4: -1, 5: 1, 6: 3, 7: -2, 9: 2, 11: -1, 13: 3}
"""In fifths above the root. A plain seventh is minor."""


@dataclass(frozen=True, slots=True)
class Kind:
    """A quality of chord, and the ways to write it after the root. The first is ours."""

    quality: str
    suffixes: tuple[str, ...]
    tones: tuple[int, ...]


def _kind(quality: str, suffixes: str, *tones: int) -> Kind:
    return Kind(quality, tuple(suffixes.split(",")), tones or QUALITIES[quality])


KINDS = (
    _kind("major triad", ",M,maj,Maj,ma"),
    _kind("minor triad", "m,min,mi,-"),
    _kind("diminished triad", "dim,o,°,mb5"),
    _kind("augmented triad", "+,aug,#5,+5"),
    _kind("dominant seventh chord", "7,dom7,dom"),
    _kind("major seventh chord", "maj7,M7,Maj7,ma7,j7,Δ7,Δ,^7,^", 0, 4, 1, 5),
    _kind("minor seventh chord", "m7,min7,mi7,-7"),
    _kind("diminished seventh chord", "dim7,o7,°7"),
    _kind("half-diminished seventh chord", "m7b5,ø7,ø,min7b5,mi7b5,-7b5,m7-5"),
    _kind("augmented seventh chord", "+7,aug7,7#5,7+5,7+"),
    _kind(
        "minor-augmented tetrachord",
        "mmaj7,mM7,mMaj7,minmaj7,mima7,mimaj7,mma7,-maj7,mΔ7,mΔ,m#7,-Δ7,-Δ",
    ),
    _kind("augmented major tetrachord", "+maj7,maj7#5,augmaj7,+M7,M7#5"),
    _kind("dominant-ninth", "9"),
    _kind("flat-ninth pentachord", "7b9,7-9"),
    _kind("major sixth chord", "6,M6,maj6", 0, 4, 1, 3),
    _kind("minor sixth chord", "m6,min6,mi6,-6", 0, -3, 1, 3),
    _kind("six-nine chord", "69", 0, 4, 1, 3, 2),
    _kind("minor six-nine chord", "m69", 0, -3, 1, 3, 2),
    _kind("major ninth chord", "maj9,M9,Maj9,ma9,Δ9", 0, 4, 1, 5, 2),
    _kind("minor ninth chord", "m9,min9,mi9,-9", 0, -3, 1, -2, 2),
    _kind("dominant eleventh chord", "11", 0, 4, 1, -2, 2, -1),
    _kind("major eleventh chord", "maj11,M11,Maj11", 0, 4, 1, 5, 2, -1),
    _kind("minor eleventh chord", "m11,min11,mi11,-11", 0, -3, 1, -2, 2, -1),
    _kind("dominant thirteenth chord", "13", 0, 4, 1, -2, 2, 3),
    _kind("major thirteenth chord", "maj13,M13,Maj13", 0, 4, 1, 5, 2, 3),
    _kind("minor thirteenth chord", "m13,min13,mi13,-13", 0, -3, 1, -2, 2, 3),
    _kind("suspended second chord", "sus2", 0, 2, 1),
    _kind("suspended fourth chord", "sus4,sus", 0, -1, 1),
    _kind("suspended seventh chord", "7sus4,7sus,sus7", 0, -1, 1, -2),
    _kind("power chord", "5", 0, 1),
)
KIND_OF = {kind.quality: kind for kind in KINDS}
_BY_SUFFIX = {suffix: kind for kind in KINDS for suffix in kind.suffixes}
_BY_TONES = {frozenset(kind.tones): kind for kind in KINDS}

_SIGNS = {
    "b": "♭𝄬𝄭\ue260\ued60", "#": "♯𝄰𝄱\ue262\ued62", "": "♮\ue261\ued61", "bb": "𝄫", "##": "𝄪",
    "Δ": "△∆\ue873", "ø": "Ø\ue871", "°": "º\ue870", "+": "\ue872",
    "-": "\N{MINUS SIGN}\N{EN DASH}\ue874",
}  # fmt: skip
"""What files have in place of each of ours, the glyphs of music fonts included."""
_PLAIN = str.maketrans({sign: plain for plain, signs in _SIGNS.items() for sign in signs})
_SYMBOL = re.compile(
    r"(?P<root>[A-G](?:##?|bb?)?)(?P<rest>.*?)(?:/ ?(?P<bass>[A-Ga-g](?:##?|bb?)?))?"
)
_REWRITES = (
    (r"^(m|mi|min|-)?\((2|4|9|11|13)\)", r"\1add\2"),  # C(9)
    (r"(?<=\d)\+(9|11)", r"#\1"),  # C7+9
    (r"[\s(),/]", ""),
    (r"^(7?)4$", r"\1sus4"),  # C74
    (r"(?:^(5)|(?<=\d)(5|9|11|13))[+#]$", r"#\1\2"),  # C7/9+
    (r"(?:^(5)|(?<=\d)(5|9|11|13))[-b]$", r"b\1\2"),  # Cm7/5-
    (r"(6|9|11|13|[jM]7)\+$|(?<=\d)aug$", r"\1#5"),  # C9+
    (r"^(\+|aug)(9|11|13)", r"\2#5"),  # C+9
    (r"^(7sus2|sus27)", "sus2add7"),  # C7sus2
    (r"^sus(9|13)", r"\1sus"),  # Csus9
    (r"^(m|min|-)(maj|M|Δ)(9|11|13)", r"mmaj7add\3"),  # Cm(maj9)
    (r"^(dim|o|°)(maj|M|Δ)7", r"dimadd#7"),  # Cdim(maj7)
)
"""Other ways to write a suffix, and what each stands for."""
_WORDS = re.compile(r"(?i)maj|min|mi|ma(?!dd)|dim|aug|sus|add|omit|alt")
_CHANGE = re.compile(
    r"sus(?P<suspended>[24]?)|alt|(?P<verb>add|no|omit|)(?P<sign>[#+b-]?)(?P<degree>13|11|[1-79])"
)


@dataclass(frozen=True, slots=True)
class Symbol:
    """What a chord symbol says. Added, altered and omitted notes are in its `tones`."""

    root: int
    quality: str
    bass: int
    """The root, unless it is a slash chord."""
    tones: tuple[int, ...]


@lru_cache(maxsize=4096)
def parse_symbol(text: str) -> Symbol | None:
    """None for N.C., where no chord is played."""
    if re.sub(r"[\s.]", "", _plain(text)).upper() in ("NC", "NOCHORD"):
        return None
    found = _parts(text)
    rest = _plain_suffix(found["rest"])
    fitting = (x for x in _BY_SUFFIX if rest.startswith(x) and not _CHANGE.sub("", rest[len(x) :]))
    if (suffix := max(fitting, key=len, default=None)) is None:
        raise _no_symbol(text)
    kind, changes = _BY_SUFFIX[suffix], rest.removeprefix(suffix)
    tones = list(kind.tones)
    for change in _CHANGE.finditer(changes):
        tones = _changed(tones, change)
    root = parse_class(found["root"])
    bass = parse_class(found["bass"]) if found["bass"] else root
    tones = list(dict.fromkeys(tones))
    return Symbol(root, _quality(kind, tones), bass, tuple(root + tone for tone in tones))


def _plain_suffix(suffix: str) -> str:
    suffix = _WORDS.sub(lambda word: word[0].lower(), suffix)
    for pattern, plain in _REWRITES:
        suffix = re.sub(pattern, plain, suffix)
    return suffix


def _quality(kind: Kind, tones: list[int]) -> str:
    """One chord has one quality, however it is written: `7(add9)` is `9`, and `9sus` is no `9`."""
    if same := _BY_TONES.get(frozenset(tones)):
        return same.quality
    has_third = any((tone - DEGREES[3]) % 7 == 0 for tone in tones)
    if not has_third and DEGREES[4] in tones:
        return _BY_SUFFIX["7sus4" if DEGREES[7] in tones else "sus4"].quality
    return kind.quality


def is_symbol(text: str) -> bool:
    """Whether `parse_symbol` reads it."""
    try:
        parse_symbol(text)
    except InputError:
        return False
    return True


def transposed_symbol(text: str, fifths: int) -> str:
    """The same text in our signs, on another root and bass. No symbol is an `InputError`."""
    if (symbol := parse_symbol(text)) is None or not fifths:
        return " ".join(text.translate(_PLAIN).split())
    root, bass = (_plain_name(note + fifths) for note in (symbol.root, symbol.bass))
    return root + _parts(text)["rest"] + (f"/{bass}" if bass != root else "")


def split_symbol(text: str) -> tuple[str, str, str]:
    """The root, what follows it, and the bass as they are written. N.C. has only the second."""
    found = _SYMBOL.fullmatch(text.strip().replace("♭", "b").replace("♯", "#"))
    return (found["root"], found["rest"], found["bass"] or "") if found else ("", text, "")


def _plain_name(tpc: int) -> str:
    """One that would have a double accidental is respelled."""
    while abs(alter := alter_of(tpc)) > 1:
        tpc -= 12 if alter > 0 else -12
    return class_name(tpc)


def _parts(text: str) -> re.Match[str]:
    if len(text) > MAX_SYMBOL or not (found := _SYMBOL.fullmatch(_plain(text))):
        raise _no_symbol(text)
    return found


def _plain(text: str) -> str:
    """In our signs, and without the parentheses of an optional chord."""
    text = text.translate(_PLAIN).strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]") else text


def symbol_text(root: int, quality: str, bass: int | None = None, changes: str = "") -> str:
    """`F#m7/A`. `changes`, such as `b9` or `add9`, stand in brackets."""
    text = class_name(root) + KIND_OF[quality].suffixes[0] + (f"({changes})" if changes else "")
    return text if bass in (None, root) else f"{text}/{class_name(bass)}"


def _changed(tones: list[int], change: re.Match[str]) -> list[int]:
    """Tones on one letter lie seven fifths apart."""
    if change[0] == "alt":
        return [tone for tone in tones if tone != DEGREES[5]]
    natural = DEGREES[int(change["degree"] or change["suspended"] or 4)]
    new = natural + {"#": 7, "+": 7, "b": -7, "-": -7}.get(change["sign"], 0)
    if change["verb"] == "add":
        return [*tones, new]
    gives_way = DEGREES[3] if change[0].startswith("sus") else natural
    # A chord may have both the flat and the sharp ninth.
    kept = [tone for tone in tones if (tone - gives_way) % 7 or abs(tone - new) == 14]
    return kept if change["verb"] in ("no", "omit") else [*kept, new]


def _no_symbol(text: str) -> InputError:
    return InputError(f"{text[:40]!r} is no chord symbol such as Dm7, Bb7(b9), C/E or N.C.")
