"""Harmonies from the text of their labels, and what their labels say beside the chord."""

from collections.abc import Sequence
from dataclasses import replace

from scoregraph.model.analysis import Alternative, Harmony
from scoregraph.theory.chords import Chord
from scoregraph.theory.numerals import has_numeral, numeral_of
from scoregraph.theory.parser import ROMANTEXT, Convention, parse_numeral
from scoregraph.theory.pitch import Key
from scoregraph.theory.syntax import split_numeral


def parse_harmony(text: str, key: Key, convention: Convention = ROMANTEXT) -> Harmony | None:
    """A harmony without its time, whose `label` is the text. `None` for text that is no chord."""
    if (found := parse_numeral(text, key, convention)) is None:
        return None
    harmony = Harmony(0, 0, found.chord, numeral_of(found.chord), found.six_four, text)
    return with_changes(harmony, found.changes)


def with_changes(harmony: Harmony, changes: str) -> Harmony:
    """The plain cadential six-four needs no `changes`, so a model's equals a person's."""
    return replace(harmony, changes="" if harmony.six_four and changes == "64" else changes)


def changes_in_label(label: str | None, chord: Chord) -> str:
    """The changes that an annotator's text makes to a chord that is known already."""
    if not label or (numeral := split_numeral(label)) is None:
        return ""
    if "(" in label:
        return numeral.changes
    found = parse_numeral(label, chord.key)
    return found.changes if found and found.chord == chord and has_numeral(chord) else ""


def as_alternative(harmony: Harmony) -> Alternative:
    """The harmony as a person's other reading of a span."""
    return Alternative(harmony.text, harmony.chord.key)


def own_alternatives(harmony: Harmony) -> tuple[Alternative, ...]:
    """The other readings that a person gave, without a model's next best guesses."""
    return tuple(other for other in harmony.alternatives if other.confidence is None)


def pedal_points(harmonies: Sequence[Harmony]) -> list[tuple[int, Harmony, Harmony]]:
    """The pitch class of each pedal point, with the first and the last harmony above it."""
    points: list[tuple[int, Harmony, Harmony]] = []
    for harmony in harmonies:
        if harmony.pedal is None:
            continue
        tpc, first, last = points[-1] if points else (None, harmony, harmony)
        if tpc == harmony.pedal and last.offset_ticks == harmony.onset_ticks:
            points[-1] = (harmony.pedal, first, harmony)
        else:
            points.append((harmony.pedal, harmony, harmony))
    return points
