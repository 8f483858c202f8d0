"""A model's harmonies, put in the terms of the figures and chord symbols over which they stand."""

from collections.abc import Sequence
from dataclasses import replace

from learners.data.realisation import Realisation
from learners.data.stacks import Stack
from scoregraph.model.analysis import Alternative, Harmony
from scoregraph.model.harmonies import overlapping, parse_harmony
from scoregraph.model.ranges import TimeRange
from scoregraph.theory.changes import Change, joined, scale_tone
from scoregraph.theory.chords import Chord
from scoregraph.theory.figured_bass import step_above
from scoregraph.theory.numerals import numeral_of, shown
from scoregraph.theory.parser import STORED
from scoregraph.theory.symbol_chords import symbol_changes, symbol_chord
from scoregraph.theory.symbols import Symbol, parse_symbol


def as_stated(harmonies: Sequence[Harmony], realisation: Realisation) -> list[Harmony]:
    """For the time that the `harmonies` cover. A symbol gets one numeral, and N.C. none."""
    found = [part for span in realisation.open_ranges for part in _cut(harmonies, span)]
    for stack in realisation.stacks:
        if stack.figures:
            span = (stack.onset_ticks, stack.offset_ticks)
            touched = overlapping(found, *span)
            found[touched] = [x for old in found[touched] for x in _over_figures(old, stack)]
    for item in realisation.symbols:
        heard = _cut(harmonies, (item.onset_ticks, item.offset_ticks))
        if heard and (symbol := parse_symbol(item.text)):
            found.append(_under_symbol(symbol, heard))
    return sorted(found, key=lambda harmony: harmony.onset_ticks)


def _cut(harmonies: Sequence[Harmony], span: TimeRange) -> list[Harmony]:
    """What holds of them within a span."""
    parts = []
    for harmony in harmonies[overlapping(harmonies, *span)]:
        start, end = max(span[0], harmony.onset_ticks), min(span[1], harmony.offset_ticks)
        if start < end:
            parts.append(replace(harmony, onset_ticks=start, duration_ticks=end - start))
    return parts


def _chord_of(other: Alternative) -> Chord | None:
    harmony = parse_harmony(other.numeral, other.key, STORED)
    return harmony.chord if harmony else None


def _under_symbol(symbol: Symbol, heard: Sequence[Harmony]) -> Harmony:
    """The symbol's chord in the key of the longest harmony that the model has `heard` under it."""
    longest = max(heard, key=lambda harmony: harmony.duration_ticks)
    chord, changes = _named_like(symbol, longest.chord, six_four=longest.six_four)
    others: dict[Chord, Alternative] = {}
    for other in longest.alternatives:
        if (like := _chord_of(other)) and like.root == symbol.root:
            named, own_changes = _named_like(symbol, like, six_four=False)
            text = shown(numeral_of(named), False, own_changes)
            others.setdefault(named, replace(other, numeral=text))
    others.pop(chord, None)
    return Harmony(
        heard[0].onset_ticks,
        heard[-1].offset_ticks - heard[0].onset_ticks,
        chord,
        numeral_of(chord),
        confidence=longest.confidence,
        alternatives=tuple(others.values()),
        changes=changes,
        pedal=symbol.bass if (symbol.bass - chord.bass) % 12 else None,
    )


def _named_like(symbol: Symbol, heard: Chord, *, six_four: bool) -> tuple[Chord, str]:
    """With its changes. It is applied to another key only if the `heard` chord is the same one."""
    target = heard.tonicized_key if six_four or heard.root == symbol.root else heard.key
    chord = replace(symbol_chord(symbol, target), key=heard.key)
    return chord, symbol_changes(symbol, chord)


def _over_figures(harmony: Harmony, stack: Stack) -> list[Harmony]:
    """Without the readings that the figures rule out, and with their suspensions apart."""
    others = tuple(x for x in harmony.alternatives if (c := _chord_of(x)) and _fits(c, stack))
    harmony = replace(harmony, alternatives=others)
    changes = _suspensions(harmony.chord, stack) if _fits(harmony.chord, stack) else ""
    if not changes or harmony.six_four:
        return [harmony]
    (during,) = _cut([harmony], (stack.onset_ticks, stack.offset_ticks))
    return [
        *_cut([harmony], (0, stack.onset_ticks)),
        replace(during, changes=changes),
        *_cut([harmony], (stack.offset_ticks, harmony.offset_ticks)),
    ]


def _fits(chord: Chord, stack: Stack) -> bool:
    return not stack.is_chord or (
        chord.bass == stack.bass.tpc and set(stack.stated_tones) <= set(chord.tones)
    )


def _suspensions(chord: Chord, stack: Stack) -> str:
    """As DCML's changes, which count from the root: 7-6 is `(2)` and then the plain chord."""
    changes = []
    for interval in (*stack.suspensions, *stack.ornaments):
        tone = stack.tones[interval]
        if tone not in chord.tones:
            step = step_above(chord.root, tone)
            alter = (tone - scale_tone(chord.root, step, chord.tonicized_key)) // 7
            if interval == 9:
                changes.append(Change("", alter, step + 7))
            else:
                changes += [Change("+", alter, step), Change("-", 0, step - 1)]
    return joined(changes)
