"""Harmonies as the tokens of Humdrum's `**harm`, whose minor scale is the harmonic one."""

from ingest.annotations.labelled import harmony_of_reading
from scoregraph.model.analysis import Harmony
from scoregraph.model.harmonies import own_alternatives
from scoregraph.model.harmony_as import nearest_chord
from scoregraph.theory.chords import FRENCH, GERMAN, ITALIAN, QUALITIES
from scoregraph.theory.dcml import degree_name
from scoregraph.theory.pitch import Key

NO_HARMONY = "r"

_SIXTHS = {ITALIAN: "Lt", GERMAN: "Gn", FRENCH: "Fr"}
_FIFTHS = {1: "", -6: "o", 8: "+"}
_INTERVALS = {5: "M7", -2: "m7", -9: "D7", 2: "M9", -5: "m9"}
"""By their size in fifths."""


def harm_key(key: Key) -> str:
    """Such as `*E-:` or `*f#:`."""
    name = str(key)
    return f"*{name[0]}{name[1:].replace('b', '-')}:"


def harm_token(harmony: Harmony) -> str:
    """Such as `V7b/V`, or `IV[iib]` with an alternative. `**harm` has no suspensions."""
    others = [other for other in own_alternatives(harmony) if other.key == harmony.chord.key]
    if not others:
        return _chord_token(harmony)
    return f"{_chord_token(harmony)}[{_chord_token(harmony_of_reading(others[0]))}]"


def _chord_token(harmony: Harmony) -> str:
    chord = nearest_chord(harmony)
    key, target = chord.key, chord.tonicized_key
    applied = "" if target == key else f"/{_degree(target, key)}"
    if harmony.six_four and len(chord.tones) == 3:
        return f"{'i' if target.minor else 'I'}c{applied}"
    inversion = ("", "b", "c", "d")[chord.inversion]
    if chord.quality in _SIXTHS:
        return _SIXTHS[chord.quality] + inversion + applied
    _, third, fifth, *others = QUALITIES[chord.quality]
    intervals = [_INTERVALS[size] for size in others]
    # A bare 7 is the key's own seventh, but programs disagree on it over a diminished triad.
    if intervals[:1] == ["m7"] and fifth == 1 and _alteration(chord.root - 2, target) == 0:
        intervals[0] = "7"
    degree = _degree(Key(chord.root, minor=third == -3), target)
    return degree + _FIFTHS[fifth] + "".join(intervals) + inversion + applied


def _alteration(tpc: int, key: Key) -> int:
    """Semitones above the note of that letter in the major or harmonic minor scale."""
    is_seventh = (tpc - key.tonic) % 7 == 5
    return (tpc - key.fifths + 1) // 7 - (key.minor and is_seventh)


def _degree(target: Key, key: Key) -> str:
    alteration = _alteration(target.tonic, key)
    signs = "#" * alteration if alteration > 0 else "-" * -alteration
    return signs + degree_name(target, key).lstrip("b#")
