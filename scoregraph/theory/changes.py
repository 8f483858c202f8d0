"""Suspensions and added, altered or omitted notes, in the figures that DCML puts in parentheses.

A figure counts scale steps above the root, in the key that the chord is applied to. `4` stands in
for the third, `^2` and `#2` for the chord tone above them, `+6` is added, `b5` is altered and `-3`
is left out.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from scoregraph.theory.chords import Chord
from scoregraph.theory.pitch import Key, accidental

_CHANGE = re.compile(r"([-+^v]?)(#*|b*)(1\d|\d)")


@dataclass(frozen=True, slots=True)
class Change:
    """One figure, such as `+b9`: its sign, its accidental in semitones, and its step."""

    sign: str
    alter: int
    step: int

    def __str__(self) -> str:
        return f"{self.sign}{accidental(self.alter)}{self.step}"

    def replaces(self, chord_steps: Iterable[int]) -> int | None:
        """The step of the chord tone that this note stands in for, if it is a suspension."""
        if self.sign in ("+", "-") or self.step not in (2, 4, 6):
            return None
        rises = self.sign == "^" or (self.alter > 0 and self.sign != "v")
        step = self.step + 1 if rises else self.step - 1
        return step if step in chord_steps else None


def split_changes(text: str) -> list[Change]:
    """The figures of a text such as `+9#74`, in its order."""
    return [
        Change(sign, semitones(signs), int(step)) for sign, signs, step in _CHANGE.findall(text)
    ]


def are_changes(text: str) -> bool:
    """Whether a text consists of figures and nothing else."""
    return bool(text) and not _CHANGE.sub("", text)


def semitones(accidentals: str) -> int:
    """By how much the sharps and flats in a text raise a note."""
    return accidentals.count("#") - accidentals.count("b")


def scale_tone(root: int, step: int, key: Key) -> int:
    """The note of the major or natural minor scale on a step above a root, which is step 1."""
    lowest = key.fifths - 1
    return lowest + (root + 2 * (step - 1) - lowest) % 7


def changed_tones(chord: Chord, changes: str) -> tuple[list[int], list[int]]:
    """The pitch classes of a chord with its changes, from the bass up, and those that are added."""
    own = dict(zip((1, 3, 5, 7), chord.tones, strict=False))
    kept, added = dict(own), []
    standing_in: dict[int, list[int]] = {step: [] for step in own}
    for change in split_changes(changes):
        natural = own.get(change.step, scale_tone(chord.root, change.step, chord.tonicized_key))
        tone, replaced = natural + 7 * change.alter, change.replaces(own)
        if change.sign == "-":
            kept.pop(change.step, None)
            continue
        if change.step < 2:
            continue
        if change.step == 7 and chord.inversion and change.sign != "+":
            replaced = 1
        if replaced is not None:
            kept.pop(replaced, None)
            standing_in[replaced].insert(0, tone)
        elif change.step in own and change.sign != "+":
            kept[change.step] = tone
        else:
            added.append(tone)
    tones, steps = [], list(own)
    for step in steps[chord.inversion :] + steps[: chord.inversion]:
        if step in kept:
            tones.append(kept[step])
        tones += standing_in[step]
    return tones, added


def in_brackets(chord: Chord, changes: str) -> str:
    """The same notes in RomanText, in which the suspension `4` is `[no3][add4]`."""
    steps = (1, 3, 5, 7)[: len(chord.tones)]
    omitted, others = set(), []
    for change in split_changes(changes):
        name = f"{accidental(change.alter)}{change.step}"
        if change.sign == "-":
            omitted.add(change.step)
        elif change.step in steps and change.sign != "+":
            if change.alter:
                others.append(name)
        elif change.step > 1:
            others.append(f"add{name}")
        if replaced := change.replaces(steps):
            omitted.add(replaced)
    return "".join(f"[{word}]" for word in [*(f"no{step}" for step in sorted(omitted)), *others])


def joined(changes: Iterable[Change]) -> str:
    """Figures from the highest down. A note that is added beside an omitted one suspends it."""
    changes = list(changes)
    omitted = {change.step for change in changes if change.sign == "-"}
    result = []
    for change in sorted(changes, key=lambda change: change.step):
        if change.sign == "-":
            continue
        if change.sign == "+":
            for sign in ("", "^", "v"):
                if replaced := replace(change, sign=sign).replaces(omitted):
                    omitted.remove(replaced)
                    change = replace(change, sign=sign)
                    break
        result.append(change)
    result += [Change("-", 0, step) for step in omitted]
    return "".join(map(str, sorted(result, key=lambda change: -change.step)))
