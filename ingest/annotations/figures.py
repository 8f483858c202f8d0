"""The figures in files as chords. music21 reads the figured bass that our parser lacks."""

import re
from functools import lru_cache
from typing import Any

from scoregraph.model.analysis import Alternative, Harmony
from scoregraph.model.harmonies import as_alternative, parse_harmony
from scoregraph.theory.chords import FRENCH, GERMAN, ITALIAN, QUALITIES, Chord
from scoregraph.theory.numerals import has_numeral, numeral_of
from scoregraph.theory.parser import ROMANTEXT, Convention
from scoregraph.theory.pitch import Key, parse_class
from scoregraph.theory.syntax import DEGREE, plain_signs

_SIXTHS = {"It": (ITALIAN, 6), "Ge": (GERMAN, 6), "Fr": (FRENCH, 2)}
_FALLING_FIGURES = "".join(f"(?:[b#]?{step})?" for step in range(9, 1, -1))
_FIGURED_BASS = re.compile(rf"{DEGREE}[oø+]?{_FALLING_FIGURES}(?:\[\w*#?\d\])*(?:/{DEGREE})*")


def key_of(found: Any) -> Key:
    return Key(parse_class(found.tonic.name), found.mode == "minor")


def harmony_of(numeral: Any) -> Harmony:
    """From a `music21.roman.RomanNumeral`, without its time."""
    key, figure = key_of(numeral.key), numeral.figure
    target = key
    if numeral.secondaryRomanNumeralKey is not None:
        target = key_of(numeral.secondaryRomanNumeralKey)
        # music21 builds an augmented sixth in minor, whatever the key that it is applied to.
        if figure[:2] in _SIXTHS:
            target = Key(target.tonic, figure.split("/")[1].lstrip("b#-").islower())
    if six_four := figure.startswith("Cad"):
        chord = Chord(key, target, target.tonic + 1, "major triad")
    else:
        tones = {parse_class(pitch.name) for pitch in numeral.pitches}
        quality, degree = _SIXTHS.get(figure[:2], ("", 0))
        root = target.tonic + degree if quality else parse_class(numeral.root().name)
        quality = quality or _quality({tone - root for tone in tones}) or numeral.commonName
        bass, members = parse_class(numeral.bass().name) - root, QUALITIES.get(quality, ())[:4]
        inversion = members.index(bass) if bass in members else min(max(numeral.inversion(), 0), 3)
        chord = Chord(key, target, root, quality, inversion)
    name = numeral_of(chord) if has_numeral(chord) else figure
    return Harmony(0, 0, chord, name, six_four, figure)


def _quality(intervals: set[int]) -> str | None:
    """The quality with just these tones, or with these and the fifth."""
    for wanted in (intervals, intervals | {1}):
        for name, tones in QUALITIES.items():
            if set(tones) == wanted and "sixth" not in name:
                return name
    return None


def parse_reading(text: str) -> Alternative | None:
    """A key and a numeral, such as `G: ii6`. `None` for any other text."""
    found = re.fullmatch(r"([A-Ga-g](?:#*|b*)): *(\S+)", plain_signs(text))
    harmony = parse_figure(found[2], Key.parse(found[1])) if found else None
    return as_alternative(harmony) if harmony else None


@lru_cache(maxsize=4096)
def parse_figure(figure: str, key: Key, convention: Convention = ROMANTEXT) -> Harmony | None:
    """`None` for what is no figure."""
    if harmony := parse_harmony(figure, key, convention):
        return harmony
    return _figured_bass(figure, key) if _FIGURED_BASS.fullmatch(figure) else None


def _figured_bass(figure: str, key: Key) -> Harmony | None:
    from music21 import exceptions21, roman
    from music21 import key as keys

    name, mode = str(key), roman.Minor67Default.CAUTIONARY
    try:
        home = keys.Key(name[0] + name[1:].replace("b", "-"))
        return harmony_of(roman.RomanNumeral(figure, home, sixthMinor=mode, seventhMinor=mode))
    except (exceptions21.Music21Exception, ValueError, IndexError, KeyError, AttributeError):
        return None


def key_in_words(tonic: str, mode: str) -> Key:
    """`mode` is a word such as `major`, `min` or `m`. Without one, a small letter is minor."""
    minor = (mode == "m" or mode.lower().startswith("min")) if mode else tonic[0].islower()
    return Key(parse_class(tonic), minor)
