"""Harmonies from the text of their labels, and what their labels say beside the chord."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

from scoregraph.model.analysis import Alternative, Harmony, Item, Origin, Span, SpanType
from scoregraph.theory.chords import AUGMENTED_SIXTHS, Chord
from scoregraph.theory.numerals import has_numeral, numeral_of
from scoregraph.theory.parser import ROMANTEXT, Convention, parse_numeral
from scoregraph.theory.pitch import Key
from scoregraph.theory.syntax import split_numeral


@lru_cache(maxsize=8192)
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


def transposed(harmony: Harmony, fifths: int) -> Harmony:
    """The same numeral in a key so many fifths higher, without an annotator's other readings."""
    chord = harmony.chord
    key, target = (Key(old.tonic + fifths, old.minor) for old in (chord.key, chord.tonicized_key))
    moved = Chord(key, target, chord.root + fifths, chord.quality, chord.inversion)
    pedal = None if harmony.pedal is None else harmony.pedal + fifths
    return replace(harmony, chord=moved, label=None, alternatives=(), pedal=pedal, pivot=None)


def overlapping(spans: Sequence[Span], start: int, end: int) -> slice:
    """Of spans in their order, those that hold at some time between two times."""
    first = bisect_right(spans, start, key=lambda span: span.offset_ticks)
    return slice(first, bisect_left(spans, end, key=lambda span: span.onset_ticks))


def with_harmony(
    harmonies: Sequence[SpanType], new: SpanType, *, remove: bool = False
) -> list[SpanType]:
    """Harmonies or keys are in order, and stay so.

    Where one is removed, the one before it goes on.
    """
    start, end = new.onset_ticks, new.offset_ticks
    # The one that ends at `start` is among them, since it goes on if its successor is removed.
    touched = overlapping(harmonies, start - 1, end)
    before, after = [], []
    for old in harmonies[touched]:
        if old.onset_ticks < start:
            before.append(replace(old, duration_ticks=(end if remove else start) - old.onset_ticks))
        if old.offset_ticks > end:
            after.append(replace(old, onset_ticks=end, duration_ticks=old.offset_ticks - end))
    middle = [*before, *([] if remove else [new]), *after]
    return [*harmonies[: touched.start], *middle, *harmonies[touched.stop :]]


def in_key(harmony: Harmony, key: Key) -> Harmony:
    """The same sounding chord, named in another key.

    A dominant or an augmented sixth that is foreign to the key stays applied to its old goal.
    """
    chord = harmony.chord
    plain = replace(chord, key=key, tonicized_key=key)
    scale = {*range(key.fifths - 1, key.fifths + 6), key.tonic + 5}
    applied = chord.root - chord.tonicized_key.tonic in (1, 5) or chord.quality in AUGMENTED_SIXTHS
    stays_applied = harmony.six_four or (applied and not scale.issuperset(chord.tones))
    if chord.tonicized_key.tonic == key.tonic:
        stays_applied = False
    renamed = replace(chord, key=key) if stays_applied else plain
    numeral = numeral_of(renamed) if has_numeral(renamed) else harmony.numeral
    return replace(harmony, chord=renamed, numeral=numeral, label=None, alternatives=(), pivot=None)


def with_keys_of(
    harmonies: list[Harmony], keyed: Sequence[Item], checkers: Collection[Origin | None]
) -> list[Harmony]:
    """The harmonies, each named in the key of the `keyed` one that lies over it.

    A model's chord stays the model's. A person's becomes the correction of whoever has set the key,
    unless it is by one of the `checkers`, who have seen it in that key.
    """
    for setting in (item for item in keyed if isinstance(item, Harmony)):
        key, setter = setting.chord.key, setting.origin.author if setting.origin else None
        start, end = setting.onset_ticks, setting.offset_ticks
        for old in harmonies[overlapping(harmonies, start, end)]:
            origin = old.origin or Origin("correction")
            if origin.source == "model":
                origin = replace(origin, author=setter)
            elif old.chord.key == key:
                continue
            elif origin not in checkers:
                origin = Origin("correction", setter)
            onset = max(old.onset_ticks, start)
            length = min(old.offset_ticks, end) - onset
            named = old if old.chord.key == key else in_key(old, key)
            new = replace(named, onset_ticks=onset, duration_ticks=length, origin=origin)
            harmonies = with_harmony(harmonies, new)
    return harmonies
