"""A chord in the two other notations: as a chord symbol, and as figures over a bass note."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from scoregraph.theory.changes import changed_tones, scale_tone
from scoregraph.theory.chords import AUGMENTED_SIXTHS, FRENCH, GERMAN, ITALIAN, QUALITIES, Chord
from scoregraph.theory.figured_bass import abbreviated, step_above
from scoregraph.theory.pitch import Key, accidental, alter_of
from scoregraph.theory.symbols import DEGREES, KIND_OF, symbol_text

_SIXTHS = {ITALIAN: (-10, "no5"), GERMAN: (-10, ""), FRENCH: (-6, "b5")}
"""The lowered sixth degree in fifths above the root, and how a seventh chord on it is changed."""
_PLAIN_QUALITIES = [quality for quality in QUALITIES if quality not in _SIXTHS]


class Difference(NamedTuple):
    """A degree in which a chord differs from a plain one, with its accidental in each."""

    degree: int
    alter: int | None
    """`None` if it is left out."""
    before: int | None
    """`None` if it is added."""


def sounding_tones(chord: Chord, changes: str = "") -> list[int]:
    """The pitch classes of a chord with its changes. The first is its bass."""
    if chord.quality in AUGMENTED_SIXTHS:
        # Their changes count in the key of the dominant.
        chord = replace(chord, tonicized_key=Key(chord.tonicized_key.tonic + 1))
    tones, added = changed_tones(chord, changes)
    return list(dict.fromkeys([*tones, *added, *chord.tones[4:]])) or [chord.root]


def symbol_of(chord: Chord, changes: str = "", pedal: int | None = None) -> str:
    """Such as `G7/B`. A cadential six-four is `C/G`, and a pedal point stands after the slash.

    An augmented sixth is the seventh chord that it sounds like, as on any lead sheet: `Ab7`.
    """
    tones = sounding_tones(chord, changes)
    bass = tones[0] if pedal is None else pedal
    if chord.quality in _SIXTHS:
        interval, change = _SIXTHS[chord.quality]
        root = chord.root + interval
        if bass == root + 10:
            # The augmented sixth above the root is respelled as its minor seventh.
            bass -= 12
        return symbol_text(root, "dominant seventh chord", bass, change)
    if quality := _quality_on(chord.root, tones, KIND_OF):
        return symbol_text(chord.root, quality, bass)
    plain = KIND_OF[chord.quality].tones
    words = difference_words(differences(plain, [tone - chord.root for tone in tones]))
    # Several suspensions are better named as the chord that they make, such as `G7/C`.
    upper = [tone for tone in tones if tone != bass]
    for own in (tones, upper) if len(words) > 1 else ():
        for root in own:
            if quality := _quality_on(root, own, _PLAIN_QUALITIES):
                return symbol_text(root, quality, bass)
    return symbol_text(chord.root, chord.quality, bass, ",".join(words))


def _quality_on(root: int, tones: Collection[int], qualities: Iterable[str]) -> str | None:
    intervals = {tone - root for tone in tones}
    return next((x for x in qualities if set(KIND_OF[x].tones) == intervals), None)


def differences(plain: Collection[int], tones: Collection[int]) -> list[Difference]:
    """What makes `tones` of a plain chord, with what goes first. Both count from the root."""
    tones = [tone if tone in plain else _spellable(tone) for tone in tones]
    missing = {_step(tone): _alter(tone) for tone in plain if tone not in tones}
    new = [
        Difference(_degree(_step(tone)), _alter(tone), missing.pop(_step(tone), None))
        for tone in sorted((tone for tone in tones if tone not in plain), key=_step)
    ]
    return [*(Difference(_degree(step), None, alter) for step, alter in missing.items()), *new]


def difference_words(changes: Collection[Difference]) -> list[str]:
    """Such as `b5`, `add9`, `sus4` or `no3`."""
    words = []
    for change in changes:
        name = f"{accidental(change.alter or 0)}{change.degree}"
        if change.alter is None:
            words.append(f"no{name}")
        elif change.before is not None and change.alter:
            words.append(name)
        else:
            words += [f"add{name}"] if change.before is None else [f"no{name}", f"add{name}"]
    if "no3" in words and "add11" in words:
        words = ["sus4", *(word for word in words if word not in ("no3", "add11"))]
    return words


def _degree(step: int) -> int:
    """A symbol counts in thirds, so a second is its ninth."""
    return step if step % 2 else step + 7


def _alter(interval: int) -> int:
    return (interval - DEGREES[_step(interval)]) // 7


def _spellable(interval: int) -> int:
    """A symbol raises or lowers a degree only once, so a doubly altered one is respelled."""
    alter = _alter(interval)
    if abs(alter) < 2:
        return interval
    return _spellable(interval - 12 if alter > 0 else interval + 12)


def _step(interval: int) -> int:
    """The number of an interval that is given in fifths: 1 for a unison, 7 for a seventh."""
    return step_above(0, interval)


def intervals_over(bass: int, tones: Collection[int]) -> dict[int, int]:
    """The tones by the numbers that figures give them. The bass's own octave is 8."""
    found = {8: bass} | {_step(tone - bass): tone for tone in tones if tone != bass}
    if 1 in found:
        found[8] = found.pop(1)
    # A second is a dissonance of the bass, and a ninth one of an upper voice over a triad.
    if 2 in found and (3 in found or {4, 5} <= set(found)):
        found[9] = found.pop(2)
    return found


def figures_of(
    bass: int,
    tones: Collection[int],
    fifths: int = 0,
    before: Mapping[int, int] | None = None,
) -> tuple[str, ...]:
    """The figures from the top down, with the customary ones left out: none for a plain triad.

    Args:
        fifths: The key signature. A note outside it has the accidental that it would be given.
        before: The `intervals_over` the same bass of the chord before. What resolves one of
            its dissonances or undoes one of its accidentals is written, as in `4 3`.
    """
    intervals, before = intervals_over(bass, tones), before or {}
    usual = abbreviated([str(step) for step in intervals if step != 8])
    signature = Key.of_signature(fifths, minor=False)
    signed = {
        step
        for step, tone in intervals.items()
        if tone != bass and tone != scale_tone(bass, step, signature)
    }
    signed |= {step for step, tone in intervals.items() if before.get(step, tone) != tone}
    left = set(before) - set(intervals)
    resolving = {step - 1 for step in left & {4, 6, 9}} & set(intervals)
    written = {*map(int, usual), *signed, *resolving}
    if left and not written:
        written = {5, 3}

    def figure(step: int) -> str:
        if step not in signed:
            return str(step)
        sign = accidental(min(max(alter_of(intervals[step]), -2), 2)) or "n"
        return sign if step == 3 and 4 not in written else f"{sign}{step}"

    return tuple(map(figure, sorted(written, reverse=True)))
